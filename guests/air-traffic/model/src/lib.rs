//! An airport with one runway. Aircraft land, are turned round, and queue to take off again.
//!
//! A late aircraft takes its delay to the next airport, where the timetable's slack absorbs some.

use std::{collections::BTreeSet, f64::consts::TAU, ops::Range};

use wasmfed_sdk::{map::Point, prelude::*};

fom!("../air-traffic.xml");
federate!(run);

/// Logical time, in whole minutes.
type Minute = u32;

const FLIGHT_TIME: Range<Minute> = 45..135;
/// The first take-offs are spread over so many minutes.
const MORNING: Minute = 160;
/// A take-off counts as late if it is more than this behind the timetable.
const TOLERANCE: Minute = 15;
/// On the map the airports lie on a circle with a radius of so many kilometres.
const RADIUS: f64 = 400.0;

async fn run(mut federate: Federate) -> Result {
    let mut airport = Airport::open()?;
    federate.regulate_and_constrain(FLIGHT_TIME.start.into()).await?;
    loop {
        let limit = airport.next_take_off()?.map_or(f64::INFINITY, f64::from);
        let events = federate.with_state(&airport).next_message(limit).await?;
        let now = federate.time() as Minute;
        for arrival in events.iter().filter_map(Event::interaction) {
            airport.turn_round(arrival.values()?, now)?;
        }
        if airport.next_take_off()?.is_some_and(|time| time <= now) {
            airport.take_off(now)?;
        }
    }
}

/// It keeps no total of its delays, which would tell its clones apart for ever.
#[derive(Canonical)]
struct Airport {
    place: Point,
    /// The other airports.
    destinations: Vec<(Region, Point)>,
    departures: BTreeSet<Departure>,
    last_take_off: Minute,
}

/// The first to be ready is the first to go.
#[derive(Canonical, PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    ready: Minute,
    due: Minute,
    aircraft: u32,
}

impl Airport {
    fn open() -> Result<Self> {
        let identity = rti::get_identity();
        let airports = rti::get_federates_of_type(&identity.federate_type).len() as u32;
        if airports < 2 {
            return Err("air traffic needs two airports or more".into());
        }
        let dimension = Dimension::named("Destination")?;
        let address =
            |airport: u32| Region::new(&[(dimension, airport.into()..(airport + 1).into())]);
        let place = |airport: u32| {
            let (sine, cosine) = (TAU * f64::from(airport) / f64::from(airports)).sin_cos();
            Point { x: RADIUS * sine, y: RADIUS * cosine }
        };
        map::positions("airports", [place(identity.index)], &[])?;
        Arrival::publish()?;
        Arrival::subscribe_in(&[address(identity.index)?])?;

        let fleet = (0..parameter("aircraft")?).map(|number: u32| {
            let due = Random::stream().below(MORNING);
            Departure { ready: due, due, aircraft: number * airports + identity.index }
        });
        let others = (0..airports).filter(|&airport| airport != identity.index);
        Ok(Self {
            place: place(identity.index),
            destinations: others.map(|it| Ok((address(it)?, place(it)))).collect::<Result<_>>()?,
            departures: fleet.collect(),
            last_take_off: 0,
        })
    }

    fn turn_round(&mut self, Arrival { aircraft, due }: Arrival, now: Minute) -> Result {
        let turnaround: Minute = parameter("turnaround")?;
        let due = due + turnaround + parameter::<Minute>("slack")?;
        self.departures.insert(Departure { ready: due.max(now + turnaround), due, aircraft });
        Ok(())
    }

    fn next_take_off(&self) -> Result<Option<Minute>> {
        let capacity @ 1..=60 = parameter::<u32>("capacity")? else {
            return Err("parameter `capacity` must be from 1 to 60".into());
        };
        let runway_free = self.last_take_off + Minute::div_ceil(60, capacity);
        // A capacity that has just risen may have freed the runway in the past.
        let now = rti::query_logical_time() as Minute;
        Ok(self.departures.first().map(|first| first.ready.max(runway_free).max(now)))
    }

    fn take_off(&mut self, now: Minute) -> Result {
        let Some(Departure { due, aircraft, .. }) = self.departures.pop_first() else {
            return Ok(());
        };
        self.last_take_off = now;
        if now - due > TOLERANCE {
            record("late_by", now - due)?;
            record("late_at", now)?;
        }
        // Delays change the order of take-offs, so the stream would give flights each other's routes.
        let mut route = Random::keyed(aircraft.into(), due.into());
        let (destination, place) =
            self.destinations[route.below(self.destinations.len() as u32) as usize];
        let flight_time = FLIGHT_TIME.start + route.below(FLIGHT_TIME.len() as u32);
        let arrival = f64::from(now + flight_time);
        Arrival { aircraft, due: due + flight_time }.send_in(&[destination], arrival)?;
        map::trip("flights", self.place, place, arrival, Some((now - due).into()))
    }
}
