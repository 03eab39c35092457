//! The manager opens and closes the restaurant, decides how many chefs work, and keeps the books.

use wasmfed_sdk::prelude::*;

use crate::{Closing, Place, READY_TO_RESIGN, READY_TO_RUN, Serving, Staffing, open};

pub async fn run(federate: &mut Federate) -> Result {
    Staffing::publish()?;
    Closing::publish()?;
    Serving::subscribe_only(&[Serving::PLACE])?;
    for point in [READY_TO_RUN, READY_TO_RESIGN] {
        rti::register_federation_synchronization_point(point, &[], &[])?;
    }
    open(federate).await?;

    let mut chefs = parameter("opening_chefs")?;
    Staffing { chefs }.send(federate.time() + 1.0)?;
    let (mut profit, mut is_rush) = (0.0, false);
    loop {
        let next = federate.time() + 1.0;
        if !is_rush && federate.time() >= parameter("rush_time")? {
            is_rush = true;
            chefs = federate.decide("chefs", &[2, 4, 6]).await?;
            Staffing { chefs }.send(next)?;
        }
        let closes = next >= parameter("closing_time")?;
        if closes {
            Closing {}.send(next)?;
        }

        for event in federate.advance_to(next).await? {
            let Some(update) = event.reflection::<Serving>() else { continue };
            let mut serving = Serving::default();
            update.apply_to(&mut serving)?;
            match serving.place {
                Place::Counter => profit -= parameter::<f64>("ingredients")?,
                Place::Table => profit += parameter::<f64>("price")?,
                Place::Boat | Place::Bin => {}
            }
        }
        profit -= f64::from(chefs) * parameter::<f64>("wage")?;
        record("profit", profit)?;
        if closes {
            return Ok(());
        }
    }
}
