//! Shops that each ship something every day, written as plain callbacks. The first decides how much.
//!
//! On `stocktaking_day` they forget all that the decision has changed.

use wasmfed_sdk::{prelude::*, rti::DecisionOption};

fom!("../../../guest-sdk/rust/tests/sdk/shop.xml");
federate!(impl Shop);

const LAST_DAY: f64 = 10.0;

#[derive(Canonical)]
struct Shop {
    size: i32,
    /// The sizes of the shipments. Its spare room keeps the memories of two clones apart.
    received: Vec<i32>,
}

impl Reactor for Shop {
    fn join() -> Result<Self> {
        Shipment::publish()?;
        Shipment::subscribe()?;
        rti::enable_time_constrained()?;
        Ok(Self { size: 1, received: Vec::new() })
    }

    fn handle(&mut self, event: Event) -> Result {
        if let Some(shipment) = event.interaction::<Shipment>() {
            self.received.push(shipment.values()?.size);
            record("received", self.received.iter().sum::<i32>())?;
        }
        match *event.callback() {
            Callback::TimeConstrainedEnabled(_) => rti::enable_time_regulation(1.0)?,
            Callback::TimeAdvanceGrant(5.0) if rti::get_identity().index == 0 => {
                let option = |name: &str| DecisionOption { name: name.into(), probability: None };
                rti::decide("size", None, &[option("1"), option("100")])?;
            }
            Callback::TimeAdvanceGrant(LAST_DAY) => {
                rti::resign_federation_execution(rti::ResignAction::NoAction)?;
            }
            Callback::Decided(ref choice) => {
                self.size = choice.chosen.parse().map_err(|_| "an option is a number")?;
                self.ship()?;
            }
            Callback::TimeRegulationEnabled(_) | Callback::TimeAdvanceGrant(_) => self.ship()?,
            _ => {}
        }
        Ok(())
    }
}

impl Shop {
    fn ship(&mut self) -> Result {
        let today = rti::query_logical_time();
        if today == parameter::<f64>("stocktaking_day")? {
            self.size = 1;
            self.received.clear();
        }
        let tomorrow = today + 1.0;
        Shipment { size: self.size }.send(tomorrow)?;
        Ok(rti::time_advance_request(tomorrow)?)
    }
}
