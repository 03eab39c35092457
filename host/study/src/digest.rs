//! The bytes from which a step's hash is made. Stored runs are checked against that hash, so they
//! must never change.
//!
//! They are postcard's. Grants and messages are written by hand, which takes a fifth of the time.

use std::cell::RefCell;

use serde::Serialize;
use twox_hash::XxHash3_128;
use wasmfed_contract::{Callback, Envelope, FederateHandle, HandleValue, Interaction, Reflection};
use wasmfed_rti::{Moment, Sent};

/// The places of some cases in [`Callback`].
const REFLECTION: u8 = 13;
const INTERACTION: u8 = 14;
const GRANT: u8 = 31;

/// Appends a value in postcard's form.
pub(crate) fn encode(buffer: &mut Vec<u8>, value: &impl Serialize) {
    postcard::to_io(value, buffer).expect("it is plain data");
}

/// From this size on, a value is hashed where it lies instead of being copied first.
const LARGE: usize = 2048;

pub(crate) struct Transcript {
    /// What came before `bytes`, if that included a large value.
    earlier: Option<Box<XxHash3_128>>,
    bytes: Vec<u8>,
}

impl Transcript {
    const EMPTY: Self = Self { earlier: None, bytes: Vec::new() };

    /// Hashes what `write` writes.
    #[inline]
    pub fn hash(write: impl FnOnce(&mut Self)) -> u128 {
        thread_local! {
            static ROOM: RefCell<Transcript> = const { RefCell::new(Transcript::EMPTY) };
        }
        ROOM.with_borrow_mut(|transcript| {
            transcript.bytes.clear();
            write(transcript);
            let Some(mut hasher) = transcript.earlier.take() else {
                return XxHash3_128::oneshot(&transcript.bytes);
            };
            hasher.write(&transcript.bytes);
            hasher.finish_128()
        })
    }

    /// Who stepped when, what it received and recorded, and what it sent.
    #[inline]
    pub fn step<'a>(
        &mut self,
        (federate, moment): (FederateHandle, Moment),
        batch: &[Callback],
        metrics: &[(String, f64)],
        sent: impl Iterator<Item = Sent<'a>>,
    ) {
        self.number(federate.into());
        self.number(moment.time().to_bits());
        self.bytes.push(moment.phase() as u8);
        self.number(moment.round().into());
        self.number(batch.len() as u64);
        batch.iter().for_each(|callback| self.callback(callback));
        self.number(metrics.len() as u64);
        for (name, value) in metrics {
            self.counted(name.as_bytes());
            self.real(*value);
        }
        sent.for_each(|message| self.option(Some(message), Self::sent));
        self.option(None, Self::sent);
    }

    #[inline]
    pub fn raw(&mut self, bytes: &[u8]) {
        match bytes.len() {
            0 => {}
            LARGE.. => self.large(bytes),
            _ => self.bytes.extend_from_slice(bytes),
        }
    }

    #[inline(never)]
    fn large(&mut self, bytes: &[u8]) {
        let hasher = self.earlier.get_or_insert_default();
        hasher.write(&self.bytes);
        hasher.write(bytes);
        self.bytes.clear();
    }

    fn callback(&mut self, callback: &Callback) {
        match callback {
            Callback::TimeAdvanceGrant(time) => {
                self.bytes.push(GRANT);
                self.real(*time);
            }
            Callback::ReflectAttributeValues(update) => self.update(update),
            Callback::ReceiveInteraction(sent) => self.interaction(sent),
            other => encode(&mut self.bytes, other),
        }
    }

    fn sent(&mut self, message: Sent<'_>) {
        match message {
            Sent::Update(update) => self.update(update),
            Sent::Interaction(sent) => self.interaction(sent),
            Sent::Deletion(_) => self.callback(&message.into()),
        }
    }

    fn update(&mut self, Reflection { object, values, tag, envelope }: &Reflection) {
        self.bytes.push(REFLECTION);
        self.number(*object);
        self.message(values, tag, envelope);
    }

    fn interaction(&mut self, sent: &Interaction) {
        let Interaction { interaction_class, target, values, tag, envelope } = sent;
        self.bytes.push(INTERACTION);
        self.number((*interaction_class).into());
        self.option(*target, Self::number);
        self.message(values, tag, envelope);
    }

    #[inline]
    fn message(&mut self, values: &[HandleValue], tag: &[u8], envelope: &Envelope) {
        self.number(values.len() as u64);
        for HandleValue { handle, value } in values {
            self.number((*handle).into());
            self.counted(value);
        }
        self.counted(tag);
        let Envelope { producer, time, sent_order, received_order, retraction } = *envelope;
        self.number(producer.into());
        self.option(time, Self::real);
        self.bytes.extend_from_slice(&[sent_order as u8, received_order as u8]);
        self.option(retraction, Self::number);
    }

    #[inline(always)]
    fn option<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.bytes.push(value.is_some().into());
        if let Some(value) = value {
            write(self, value);
        }
    }

    #[inline(always)]
    fn counted(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.raw(bytes);
    }

    #[inline(always)]
    fn real(&mut self, value: f64) {
        self.bytes.extend_from_slice(&value.to_le_bytes());
    }

    /// Seven bits to a byte, the lowest first. The top bit says that more follow.
    #[inline(always)]
    fn number(&mut self, value: u64) {
        if value < 0x80 { self.bytes.push(value as u8) } else { self.long_number(value) }
    }

    fn long_number(&mut self, value: u64) {
        let len = value.ilog2() as usize / 7 + 1;
        let bytes: [u8; 10] = std::array::from_fn(|n| (value >> (7 * n)) as u8 | 0x80);
        let end = self.bytes.len() + len;
        self.bytes.extend_from_slice(&bytes);
        self.bytes.truncate(end);
        self.bytes[end - 1] &= 0x7f;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use wasmfed_contract::OrderType;
    use wasmfed_rti::Phase;

    use super::*;

    #[test]
    fn it_hashes_what_postcard_would_write() {
        let edges = (0..64).flat_map(|bit| [(1_u64 << bit) - 1, 1 << bit]).chain([u64::MAX]);
        for (n, big) in edges.enumerate() {
            let (small, time) = (big as u32, big as f64);
            let orders = [OrderType::Receive, OrderType::Timestamp];
            let envelope = Envelope {
                producer: small,
                time: (n % 3 > 0).then_some(time),
                sent_order: orders[n % 2],
                received_order: orders[n / 2 % 2],
                retraction: (n % 5 > 1).then_some(big),
            };
            let value = HandleValue { handle: small, value: vec![7; n * n].into() };
            let (values, tag) = (vec![value; n % 4], vec![9; n].into());
            let update = Reflection { object: big, values, tag, envelope };
            let Reflection { values, tag, .. } = update.clone();
            let (interaction_class, target) = (small, (n % 2 > 0).then_some(big));
            let interaction = Interaction { interaction_class, target, values, tag, envelope };
            let (update, interaction) = (Arc::new(update), Arc::new(interaction));
            let sent = [Sent::Update(&update), Sent::Interaction(&interaction)];
            let batch = [
                Callback::Joined(time),
                Callback::ReflectAttributeValues(update.clone()),
                Callback::ReceiveInteraction(interaction.clone()),
                Callback::TimeAdvanceGrant(time),
            ];
            let moment = Moment::start_of(time, [Phase::Open, Phase::Closing][n % 2]);
            let metrics = vec![("cost".to_owned(), -time); n % 3];

            let hash = Transcript::hash(|transcript| {
                transcript.step((small, moment), &batch, &metrics, sent.into_iter());
            });
            let sent = [Some(&batch[1]), Some(&batch[2]), None];
            let expected = postcard::to_stdvec(&(small, moment, &batch[..], metrics, sent));
            assert_eq!(hash, XxHash3_128::oneshot(&expected.unwrap()));
        }
    }
}
