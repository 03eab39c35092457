//! The roles that load the RTI. `tools/bench/peers/helics.c` does the same work.

use wasmfed_sdk::prelude::*;

use crate::Channel;

/// Advances in steps of 1, in lockstep with the others.
pub async fn tick(mut federate: Federate, steps: u32) -> Result {
    federate.regulate_and_constrain(1.0).await?;
    let mut tally = Tally::default();
    for step in 1..=steps {
        federate.advance_to(step.into()).await?;
        tally.add(federate.time() as u32);
    }
    tally.record()
}

/// One of two that answer each other's updates, until each has received `steps`.
pub async fn rally(mut federate: Federate, steps: u32) -> Result {
    Channel::publish()?;
    Channel::subscribe()?;
    let own = Channel::register()?;
    federate.regulate_and_constrain(1.0).await?;

    let (mut ball, mut tally) = (blank_payload()?, Tally::default());
    let serves = rti::get_identity().index == 0;
    if serves {
        own.update(numbered(&mut ball, 1), 1.0)?;
    }
    while tally.count < steps {
        for event in federate.next_message(2.0 * f64::from(steps)).await? {
            let Some(update) = event.reflection::<Channel>() else { continue };
            let number = tally.add_payload(&update.values()?.payload);
            if number < 2 * steps {
                own.update(numbered(&mut ball, number + 1), federate.time() + 1.0)?;
            }
        }
    }
    // Resigning deletes the object, so its last update must have arrived.
    federate.advance_to(federate.time() + 2.0).await?;
    tally.record()
}

/// Updates each of its objects in every step.
pub async fn send(mut federate: Federate, steps: u32) -> Result {
    Channel::publish()?;
    let channels = (0..parameter::<u32>("objects")?).map(|_| Channel::register());
    let channels = channels.collect::<Result<Vec<_>>>()?;
    federate.regulate_and_constrain(1.0).await?;

    let (mut values, mut sent) = (blank_payload()?, 0);
    for time in (1..=steps).map(f64::from) {
        for channel in &channels {
            sent += 1;
            channel.update(numbered(&mut values, sent), time)?;
        }
        federate.advance_to(time).await?;
    }
    Ok(())
}

/// Decodes every update.
pub async fn receive(mut federate: Federate, steps: u32) -> Result {
    Channel::subscribe()?;
    federate.regulate_and_constrain(1.0).await?;
    let mut tally = Tally::default();
    for step in 1..=steps {
        for event in federate.advance_to(step.into()).await? {
            if let Some(update) = event.reflection::<Channel>() {
                tally.add_payload(&update.values()?.payload);
            }
        }
    }
    tally.record()
}

fn blank_payload() -> Result<Channel> {
    Ok(Channel { payload: (0..parameter::<u32>("bytes")?).map(|place| place as u8).collect() })
}

/// Writes the number at both ends of the payload.
fn numbered(values: &mut Channel, number: u32) -> &Channel {
    *values.payload.first_chunk_mut().expect("`bytes` is at least 8") = number.to_le_bytes();
    *values.payload.last_chunk_mut().expect("`bytes` is at least 8") = number.to_be_bytes();
    values
}

/// What has arrived. The checksum depends on the order.
#[derive(Default)]
struct Tally {
    count: u32,
    checksum: u32,
}

impl Tally {
    fn add(&mut self, word: u32) {
        self.count += 1;
        self.checksum = (self.checksum ^ word).wrapping_mul(0x0100_0193).rotate_left(5);
    }

    /// Adds the payload's length and both its ends, and returns its number.
    fn add_payload(&mut self, payload: &[u8]) -> u32 {
        let head = payload.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes));
        let tail = payload.last_chunk().map_or(0, |&bytes| u32::from_be_bytes(bytes));
        self.add(head.wrapping_add(tail.rotate_left(16)).wrapping_add(payload.len() as u32));
        head
    }

    fn record(&self) -> Result {
        record("count", self.count)?;
        record("checksum", self.checksum)
    }
}
