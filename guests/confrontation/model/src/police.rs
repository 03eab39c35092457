//! Moves the line of police as the parameters say, and tells the sectors where it is.

use confrontation_kernel::{Cordon, Orders, Street};
use wasmfed_sdk::prelude::*;

use crate::{Line, wire::on_map};

const MOST_OFFICERS: usize = 1000;

pub async fn run(mut federate: Federate, street: Street) -> Result {
    Line::publish()?;
    let mut cordon = Cordon::default();
    for frame in street.frames() {
        let advance = parameter("advance_from")?..parameter::<f64>("advance_until")?;
        let officers = parameter("officers")?;
        if officers > MOST_OFFICERS {
            return Err(format!("the line has at most {MOST_OFFICERS} officers").into());
        }
        let is_advancing = advance.contains(&street.units_at(frame));
        cordon.advance(&street, Orders { officers, is_advancing });
        if frame % street.frames_in_unit() == 0 {
            map::positions("police", cordon.officers().iter().copied().map(on_map), &[])?;
        }
        let next = Street::seconds_at(frame + 1);
        Line::from(&cordon).send(next)?;
        federate.advance_to(next).await?;
    }
    Ok(())
}
