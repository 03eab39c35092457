//! An execution between two rounds, as plain data.
//!
//! The encoding of these types is part of the snapshot format: a change to any type in them needs
//! a new version of that, and a migration.

use std::{collections::BTreeSet, mem, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_rti::{Federation, ScenarioSet, StoredFederation};

use super::{Execution, saving::Save, timeline::Timeline, watch::Watch};
use crate::{
    Checkpoint, Error, Harvest, Plan, When,
    files::{Disk, Legacies, Shelf},
    runner::{Parked, Runner},
    tree::{Leaf, Stage, Tree},
};

/// What a restore takes back: the federation, its guests and the study's own agenda.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct World {
    pub federation: StoredFederation,
    /// In the order of the federation's clones.
    clones: Vec<(FederateHandle, Parked)>,
    pub timeline: Timeline,
    pub watch: Watch,
    now: LogicalTime,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    present: World,
    saves: Vec<Save>,
    history: Harvest,
    /// How many triggers the plan had, and how many cuts.
    triggers: usize,
    cuts: usize,
    reached: Option<LogicalTime>,
    /// The contents of the files on all [disks](Self::disks).
    shelf: Shelf,
}

impl Stored {
    fn worlds(&mut self) -> impl Iterator<Item = &mut World> {
        [&mut self.present]
            .into_iter()
            .chain(self.saves.iter_mut().flat_map(|save| &mut save.world))
    }

    fn clones(&mut self) -> impl Iterator<Item = &mut (FederateHandle, Parked)> {
        self.worlds().flat_map(|world| &mut world.clones)
    }

    fn disks(&mut self) -> impl Iterator<Item = &mut Disk> {
        let saved = self.saves.iter_mut().flat_map(|save| &mut save.world);
        let clones = [&mut self.present].into_iter().chain(saved).flat_map(|it| &mut it.clones);
        clones.map(|(_, parked)| &mut parked.context.disk).chain(self.history.disks())
    }

    /// Whether every federate and save that its history names exists.
    fn fits(&self, plan: &Plan) -> bool {
        let has_its_save = |leaf: &Leaf| match leaf.stage {
            Stage::Restoring(place) => self.saves.get(place).is_some_and(|it| it.world.is_some()),
            _ => true,
        };
        self.history.fits(plan)
            && self.history.leaves.iter().all(has_its_save)
            && self.triggers <= plan.triggers.len()
            && self.cuts <= plan.cuts.len()
    }
}

impl Execution<'_> {
    pub(super) fn capture(&mut self, scenarios: &ScenarioSet) -> World {
        let runners = self.runners.iter_mut().flatten();
        let serving = runners.filter(|it| !it.journal.scenarios.intersection(scenarios).is_empty());
        World {
            clones: serving.map(|runner| (runner.federate(), runner.park())).collect(),
            federation: self.federation.store(scenarios),
            timeline: self.timeline.clone(),
            watch: self.watch.clone(),
            now: self.now,
        }
    }

    /// Puts a world in the place of the present one, unless it contradicts itself.
    pub(super) fn enter(&mut self, world: World) -> Option<()> {
        let mut federation = Federation::load(self.setting.charter.clone(), world.federation)?;
        let clones: Vec<_> = federation.clones().collect();
        (clones.len() == world.clones.len()).then_some(())?;
        let runners = clones.into_iter().zip(world.clones).map(|(clone, (federate, parked))| {
            let scenarios = federation.scenarios(clone)?.clone();
            let is_same = federation.ambassador(clone).federate() == federate;
            is_same.then(|| Some(Runner::new(parked, federate, scenarios)))
        });
        self.runners = runners.collect::<Option<_>>()?;
        self.clones_alive = self.runners.len() as u64;
        (self.federation, self.timeline, self.watch, self.now) =
            (federation, world.timeline, world.watch, world.now);
        self.open_tap();
        Some(())
    }

    pub fn checkpoint(&mut self) -> Result<Checkpoint, Error> {
        let mut stored = Stored {
            history: self.history(),
            present: self.capture(&ScenarioSet::ALL),
            saves: self.saves.clone(),
            triggers: self.setting.plan.triggers.len(),
            cuts: self.setting.plan.cuts.len(),
            reached: self.reached,
            shelf: Shelf::default(),
        };
        stored.shelf = Shelf::of(stored.disks().map(|disk| &*disk));
        let mut guests = Vec::new();
        for (federate, parked) in stored.clones() {
            let definition = &self.setting.plan.federates[*federate as usize];
            let guest = parked.guest.take().transpose();
            let guest = guest
                .map_err(|fault| Error::Snapshot { federate: definition.name.clone(), fault })?;
            guests.push((*federate, guest.filter(|guest| !Arc::ptr_eq(guest, &definition.model))));
        }
        let state = postcard::to_stdvec(&stored).expect("it is plain data");
        Ok(Checkpoint { reached: self.reached, state, guests })
    }

    /// Takes a new execution to a checkpoint of its plan, or of the plan without its last triggers
    /// and cuts.
    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let plan = self.setting.plan;
        let mut stored: Stored =
            postcard::from_bytes(&checkpoint.state).map_err(|_| Error::Inconsistent)?;
        mem::take(&mut stored.shelf).refill(stored.disks()).ok_or(Error::Inconsistent)?;
        let (known_triggers, known_cuts, reached) = (stored.triggers, stored.cuts, stored.reached);
        // Another member may have come further.
        let passed = [reached, checkpoint.reached].into_iter().flatten().max_by(f64::total_cmp);
        let mut fits = stored.fits(plan) && stored.clones().count() == checkpoint.guests.len();
        for ((federate, parked), (owner, guest)) in stored.clones().zip(checkpoint.guests) {
            let model = plan
                .federates
                .get(owner as usize)
                .filter(|_| owner == *federate)
                .map(|it| &it.model);
            fits &= model.is_some();
            parked.guest = guest.or(model.cloned()).map(Ok);
        }
        let triggers = plan.triggers.iter().skip(known_triggers).map(|it| match it.when {
            When::At(time) => (&*it.name, time),
            When::Condition(_) | When::After { .. } => (&*it.name, it.since()),
        });
        let cuts = plan.cuts.iter().skip(known_cuts).map(|cut| ("prune", cut.time));
        for (name, time) in triggers.chain(cuts) {
            if let Some(reached) = passed.filter(|&reached| time <= reached) {
                return Err(Error::TooLate { trigger: name.to_owned(), reached });
            }
        }
        // The present comes last, so it stays. Entering the others is their check.
        for world in Vec::from_iter(stored.worlds()).into_iter().rev() {
            world.timeline.add_triggers(plan, known_triggers);
            world.timeline.add_cuts(plan, known_cuts);
            fits = fits
                && world.now >= 0.0
                && world.timeline.fits(plan)
                && world.watch.adopt(plan, reached)
                && self.enter(world.clone()).is_some();
        }
        let Harvest { leaves, ledger, legacies, usage, clonings, stats } =
            fits.then_some(stored.history).ok_or(Error::Inconsistent)?;
        (self.tree, self.saves, self.reached) = (Tree::from_leaves(leaves), stored.saves, reached);
        (self.ledger, self.usage, self.clonings, self.stats) = (ledger, usage, clonings, stats);
        self.ledger.legacies = Legacies::load(legacies);
        self.renew_forks();
        self.drop_unchosen()
    }

    /// Drops the scenarios that have taken an option which the plan no longer explores.
    fn drop_unchosen(&mut self) -> Result<(), Error> {
        let plan = self.setting.plan;
        let branches = || self.tree.leaves(&ScenarioSet::ALL).flat_map(|leaf| leaf.path.branches());
        let unchosen = self
            .tree
            .select(|leaf| leaf.path.branches().any(|it| !plan.explores(&it.decision, &it.option)));
        if unchosen == ScenarioSet::ALL
            && let Some(taken) = branches().find(|it| !plan.explores(&it.decision, &it.option))
        {
            let options =
                branches().filter(|it| it.decision == taken.decision).map(|it| it.option.clone());
            let options = Vec::from_iter(BTreeSet::from_iter(options));
            let option = plan.chosen(&taken.decision).join(",");
            return Err(Error::UnknownOption {
                decision: taken.decision.to_string(),
                option,
                options,
            });
        }
        self.drop_scenarios(&unchosen);
        Ok(())
    }

    /// Leaves some scenarios out of the results, even if they have ended.
    pub(super) fn drop_scenarios(&mut self, scenarios: &ScenarioSet) {
        self.stop(scenarios, &Stage::Dropped);
        self.tree.change(scenarios, |leaf| leaf.stage = Stage::Dropped);
    }
}
