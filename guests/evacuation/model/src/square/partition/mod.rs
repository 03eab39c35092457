//! A sixth of the square, with its pedestrian agents, its passage and perhaps a gate.

mod border;
mod wire;

use evacuation_kernel::{
    dice::Dice,
    floor::{Floor, MARGIN},
    party::Party,
    route::Outlook,
    site::{DOORWAY, FIRE, GATES, PARTITIONS, PASSAGES, SQUARE, UNDERPASSES},
    walker::{self, Company, Walker},
};
use wasmfed_sdk::prelude::*;

use self::border::Border;
use super::{census, fire::UNSAFE};
use crate::{
    Barrier, Crossing, Danger, Departure, Fate, Inflow, Outflow, bounded,
    clock::{Clock, PAVEMENT_TIME, RECORDS, SECOND, STEP},
    ground::{Dots, region},
    place_among,
};

/// The map's layer for each kind of company.
const LAYERS: [(Company, &str); 4] = [
    (Company::Alone, "individuals"),
    (Company::Friends, "friends"),
    (Company::Relatives, "relatives"),
    (Company::Tourists, "tourists"),
];

pub async fn run(mut clock: Clock) -> Result {
    let mut partition = Partition::new(place_among(PARTITIONS.len())?)?;
    let mut layers = LAYERS.map(|(company, layer)| (company, Dots::on(layer)));
    let mut moves = 0.0;
    loop {
        let walkers = &partition.walkers;
        if clock.is_at_frame()? {
            for (company, dots) in &mut layers {
                dots.draw(
                    walkers.iter().filter(|it| it.company == *company).map(|it| it.position),
                )?;
            }
        }
        if clock.is_at(RECORDS) {
            record("people", walkers.len() as u32)?;
            record("taken_over", partition.border.taken_over)?;
            record("moves", moves)?;
        }
        moves += walkers.len() as f64;

        let is_idle = walkers.is_empty();
        partition.step(&mut clock).await?;
        for event in clock.step(is_idle).await? {
            partition.receive(&event)?;
        }
    }
}

struct Partition {
    /// Its place among the partitions, and its passage's among the passages.
    place: usize,
    walkers: Vec<Walker>,
    floor: Floor,
    border: Border,
    party: Party,
    outlook: Outlook,
    lethal_radius: f32,
    /// Where the passage leads, unless it is an underpass.
    crosswalk: Option<Region>,
}

impl Partition {
    fn new(place: usize) -> Result<Self> {
        let (area, passage) = (PARTITIONS[place], PASSAGES[place]);
        let here = [region(area)?];
        Outflow::subscribe_in(&here)?;
        Danger::subscribe_in(&here)?;
        Inflow::publish()?;
        Departure::publish()?;
        let crosswalk = (place >= UNDERPASSES).then(|| region(passage.crosswalk())).transpose()?;
        if crosswalk.is_some() {
            Barrier::subscribe()?;
            Crossing::publish()?;
        }
        let mut partition = Self {
            place,
            walkers: Vec::new(),
            floor: Floor::of_square(area.grown(border::SIGHT)),
            border: Border::around(area)?,
            party: Party::default(),
            outlook: Outlook::default(),
            lethal_radius: 0.0,
            crosswalk,
        };
        partition.floor.set_walkable(passage.strip(0.0, DOORWAY), true);
        partition.set_passage(crosswalk.is_none());
        Ok(partition)
    }

    fn receive(&mut self, event: &Event) -> Result {
        if let Some(walker) = self.border.receive(event)? {
            self.floor.enter(walker.position);
            self.walkers.push(walker);
        } else if let Some(outflow) = event.interaction::<Outflow>() {
            let Outflow { gate, people } = outflow.values()?;
            (0..people).try_for_each(|_| self.create_agent(gate.into()))?;
        } else if let Some(barrier) = event.interaction::<Barrier>() {
            self.set_passage(barrier.values()?.is_open);
        } else if let Some(danger) = event.interaction::<Danger>() {
            let Danger { burns, lethal_radius } = danger.values()?;
            self.outlook.danger = burns.then_some(UNSAFE);
            self.lethal_radius = if burns { lethal_radius } else { 0.0 };
        }
        Ok(())
    }

    fn create_agent(&mut self, gate: usize) -> Result {
        let (id, dice) = (self.border.register()?, Dice(Random::stream().bits()));
        let walker = self.party.emerge(id, GATES[gate], &mut self.floor, self.outlook, dice);
        self.walkers.push(walker.ok_or("there is no room outside a gate")?);
        Ok(())
    }

    fn set_passage(&mut self, is_open: bool) {
        self.floor.set_walkable(PASSAGES[self.place].strip(DOORWAY, DOORWAY + MARGIN), is_open);
    }

    /// Moves everybody to where they will be at the next step, and passes on those who leave.
    async fn step(&mut self, clock: &mut Clock) -> Result {
        if clock.is_at(SECOND) {
            self.decide()?;
        }
        self.border.seen.iter().for_each(|&(_, position)| self.floor.enter(position));
        walker::step(&mut self.walkers, &mut self.floor);
        self.border.seen.drain(..).for_each(|(_, position)| self.floor.leave(position));

        self.border.await_ownership(&mut clock.federate).await;
        if clock.is_at(SECOND) {
            self.remove_within(clock)?;
        }
        self.remove_beyond(clock)
    }

    fn decide(&mut self) -> Result {
        let closed = bounded("closed", 0..=UNDERPASSES as u32)?;
        self.outlook.closed = (closed as usize).checked_sub(1);
        if self.crosswalk.is_none() {
            self.set_passage(self.outlook.closed != Some(self.place));
        }
        walker::decide(&mut self.walkers, &mut self.border.seen, self.outlook);
        Ok(())
    }

    /// Removes those who go back into the assembly area, and those whom the fire has caught.
    fn remove_within(&mut self, clock: &Clock) -> Result {
        let gate = |walker: &Walker| walker.route.gate_reached(walker.position);
        let is_caught = |walker: &Walker| walker.position.distance(FIRE) < self.lethal_radius;
        let mut perished = 0;
        for walker in self.walkers.extract_if(.., |it| gate(it).is_some() || is_caught(it)) {
            self.floor.leave(walker.position);
            self.border.delete(walker.id, clock)?;
            match gate(&walker) {
                Some(gate) => _ = Inflow { gate: gate as u8 }.send(clock.after(SECOND))?,
                None => perished += 1,
            }
        }
        census::report(clock, Fate::Fire, perished)
    }

    /// Removes those who have stepped out of the area, and shows those near its border.
    fn remove_beyond(&mut self, clock: &Clock) -> Result {
        let (area, doorway) = (PARTITIONS[self.place], PASSAGES[self.place].strip(0.0, DOORWAY));
        let is_beyond = |at| !area.contains(at) && !doorway.contains(at);
        let mut underground = 0;
        for walker in self.walkers.extract_if(.., |it| is_beyond(it.position)) {
            self.floor.leave(walker.position);
            if SQUARE.contains(walker.position) {
                self.border.hand_over(&walker, clock)?;
                continue;
            }
            self.border.delete(walker.id, clock)?;
            let crossing = Crossing { x: walker.position.x, pace: walker.pace };
            match self.crosswalk {
                Some(at) => _ = crossing.send_in(&[at], clock.after(STEP + PAVEMENT_TIME))?,
                None => underground += 1,
            }
        }
        self.border.show(&self.walkers, clock)?;
        census::report(clock, Fate::Underpass, underground)
    }
}
