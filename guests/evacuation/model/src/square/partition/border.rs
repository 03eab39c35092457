//! Pedestrians as HLA objects: regions show them across a border, and ownership follows them over.
//!
//! A partition subscribes to its area and a margin around it. Its area is cut into an interior,
//! which lies in nobody else's margin, and strips along the borders; each pedestrian's attributes
//! have the region of the piece that it is in. One who steps over is updated in full and divested.
//! The partition that sees it on its own ground acquires it.

use std::{collections::BTreeMap, mem};

use evacuation_kernel::{
    geometry::{Rectangle, Vector},
    site::{DOORWAY, SQUARE},
    walker::Walker,
};
use wasmfed_sdk::{Member, prelude::*};

use super::wire;
use crate::{
    Pedestrian,
    clock::{Clock, STEP},
    ground::region,
};

/// How far a partition sees into its neighbours.
pub const SIGHT: f32 = 3.0;
const ATTRIBUTES: &[Member<Pedestrian>] = &[Pedestrian::POSITION, Pedestrian::MIND];

pub struct Border {
    area: Rectangle,
    interior: (Rectangle, Region),
    strips: Vec<(Rectangle, Region)>,
    /// The region of each owned pedestrian that is not in the interior's. One that has just been
    /// acquired has none.
    outliers: BTreeMap<u64, Option<Region>>,
    /// How many acquisitions the RTI has yet to confirm.
    awaited: u32,
    /// The ids and the present positions of those in the margin.
    pub seen: Vec<(u64, Vector)>,
    pub taken_over: u32,
}

impl Border {
    pub fn around(area: Rectangle) -> Result<Self> {
        Pedestrian::publish()?;
        Pedestrian::subscribe_in(ATTRIBUTES, &[region(area.grown(SIGHT))?])?;
        // The RTI confirms an acquisition between two grants.
        rti::enable_asynchronous_delivery()?;

        // The square's own walls need no strip, and the interior takes in their doorways.
        let cuts = |axis: fn(Vector) -> f32| {
            let inset = |edge, wall| if axis(edge) == axis(wall) { -DOORWAY } else { SIGHT };
            let (low, high) = (axis(area.low), axis(area.high));
            let inner = [low + inset(area.low, SQUARE.low), high - inset(area.high, SQUARE.high)];
            [inner, [low, inner[0]], [inner[1], high]].into_iter().filter(|it| it[0] < it[1])
        };
        let pieces =
            cuts(|it| it.x).flat_map(|x| cuts(|it| it.y).map(move |y| Rectangle::new(x, y)));
        let mut strips: Vec<_> = pieces.map(|it| Ok((it, region(it)?))).collect::<Result<_>>()?;
        let (interior, outliers, seen) = (strips.remove(0), BTreeMap::new(), Vec::new());
        Ok(Self { area, interior, strips, outliers, awaited: 0, seen, taken_over: 0 })
    }

    /// Registers a pedestrian in the interior, and returns its id.
    pub fn register(&self) -> Result<u64> {
        Ok(Pedestrian::register_in(ATTRIBUTES, &[self.interior.1])?.handle())
    }

    pub fn delete(&mut self, id: u64, clock: &Clock) -> Result {
        self.outliers.remove(&id);
        object(id).delete(clock.after(STEP))
    }

    /// Notes a neighbour's pedestrian, or acquires and returns it if it has come over.
    pub fn receive(&mut self, event: &Event) -> Result<Option<Walker>> {
        let (Some(update), Some(object)) = (event.reflection(), event.object::<Pedestrian>())
        else {
            return Ok(None);
        };
        let mut pedestrian = Pedestrian::default();
        update.apply_to(&mut pedestrian)?;
        let walker = wire::walker(object.handle(), pedestrian);
        if !self.area.contains(walker.position) {
            self.seen.push((walker.id, walker.position));
            return Ok(None);
        }
        object.acquire(Pedestrian::all())?;
        self.outliers.insert(walker.id, None);
        self.awaited += 1;
        Ok(Some(walker))
    }

    /// Waits until it owns all who have come over. That takes a round, and no logical time.
    pub async fn await_ownership(&mut self, federate: &mut Federate) {
        for _ in 0..mem::take(&mut self.awaited) {
            let is_notice = |event: &Event| {
                matches!(event.callback(), Callback::AttributeOwnershipAcquisitionNotification(_))
            };
            federate.wait_for(|event| is_notice(event).then_some(())).await;
            self.taken_over += 1;
        }
    }

    /// Gives up a pedestrian that is on a neighbour's ground from the next step on.
    pub fn hand_over(&mut self, walker: &Walker, clock: &Clock) -> Result {
        self.place(walker.id, walker.position)?;
        self.outliers.remove(&walker.id);
        self.seen.push((walker.id, walker.position));
        object(walker.id).update(&wire::pedestrian(walker), clock.after(STEP))?;
        object(walker.id).divest(Pedestrian::all())
    }

    /// Sends the next positions of those in the strips.
    pub fn show(&mut self, walkers: &[Walker], clock: &Clock) -> Result {
        let interior = self.interior.0;
        let mut back_inside = self.outliers.clone();
        for walker in walkers.iter().filter(|it| !interior.contains(it.position)) {
            back_inside.remove(&walker.id);
            self.place(walker.id, walker.position)?;
            let (values, time) = (wire::pedestrian(walker), clock.after(STEP));
            object(walker.id).update_only(&[Pedestrian::POSITION], &values, time)?;
        }
        for id in back_inside.into_keys() {
            self.place(id, interior.centre())?;
            self.outliers.remove(&id);
        }
        Ok(())
    }

    /// Gives a pedestrian the region of the piece that is nearest to a position.
    fn place(&mut self, id: u64, position: Vector) -> Result {
        let position = self.area.grown(-1.0).nearest(position);
        let piece = self.strips.iter().find(|it| it.0.contains(position));
        let new = piece.unwrap_or(&self.interior).1;
        let old = self.outliers.insert(id, Some(new)).unwrap_or(Some(self.interior.1));
        if old != Some(new) {
            object(id).associate(ATTRIBUTES, &[new])?;
            old.map_or(Ok(()), |old| object(id).unassociate(ATTRIBUTES, &[old]))?;
        }
        Ok(())
    }
}

fn object(id: u64) -> Object<Pedestrian> {
    Object::from_handle(id)
}
