//! The rules for discovery and ownership.

use std::collections::BTreeMap;

use wasmfed_contract::{Discovery, ObjectAttributes, RTI_HANDLE};

use super::{
    Member, Verdict, World,
    delivery::{Item, Parcel},
};
use crate::{
    harness::*,
    random::{
        call::{Call, Object, Topic, Transfer},
        trace::{Holdings, Step},
    },
};

pub struct Instance {
    pub class: Class,
    pub fate: Fate,
    registrant: u32,
    name: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Alive,
    /// A federate left in the very round in which the privilege to delete may have changed hands.
    Unsure,
    Deleted,
}

/// What a federate knows and owns.
#[derive(Default)]
pub struct Estate {
    pub known: BTreeMap<Object, Class>,
    owned: Holdings,
    /// Asked for in any way, and not yet acquired.
    wanted: Holdings,
    /// Asked for in the way that waits, and neither answered nor cancelled.
    claimed: Holdings,
    /// Handed to a taker in this step, if there was one.
    yielded: Holdings,
}

impl Estate {
    pub fn has_share(&self, object: Object) -> bool {
        self.owned.iter().any(|it| it.0 == object)
    }

    pub fn may_have_share(&self, object: Object) -> bool {
        self.wanted.iter().any(|it| it.0 == object)
    }
}

fn each(about: &ObjectAttributes) -> impl Iterator<Item = (Object, Attribute)> {
    about.attributes.iter().map(|handle| (about.object, (*handle).try_into().unwrap()))
}

impl World {
    pub fn observe_objects(&mut self, federate: u32, callback: &Callback) -> Verdict {
        let member = self.member(federate);
        match callback {
            Callback::DiscoverObjectInstance(it) if it.producer != RTI_HANDLE => {
                let verdict = self.discover(federate, it);
                verdict.map_err(|rule| format!("{federate}: {rule}: {}", text(callback)))?;
            }
            Callback::AttributeOwnershipAcquisitionNotification(about) => {
                for it in each(about) {
                    ensure!(member.estate.wanted.remove(&it), "{federate}: did not ask for {it:?}");
                    member.estate.claimed.remove(&it);
                    member.estate.owned.insert(it);
                    member.outbox.reset(it.0, it.1);
                    member.excuse(|item| item == Item::Value(it.0, it.1));
                }
            }
            Callback::AttributeOwnershipDivestitureNotification(about) => {
                for it in each(about) {
                    ensure!(
                        member.estate.yielded.contains(&it),
                        "{federate}: did not yield {it:?}"
                    );
                    member.estate.owned.remove(&it);
                }
                member.excuse_commands();
            }
            Callback::AttributeOwnershipUnavailable(about) => {
                each(about).for_each(|it| _ = member.estate.claimed.remove(&it));
            }
            _ => {}
        }
        Ok(())
    }

    fn discover(&mut self, federate: u32, it: &Discovery) -> Verdict {
        let instance = self.instances.get(&it.object).ok_or("never registered")?;
        let member = self.members.get_mut(&federate).ok_or("not joined")?;
        let class = member.interests.nearest_class(instance.class).ok_or("not subscribed")?;
        ensure!(class.handle() == it.object_class, "the nearest subscribed class is {class:?}");
        ensure!(member.estate.known.insert(it.object, class).is_none(), "discovered twice");
        ensure!(it.producer == instance.registrant, "the producer is wrong");
        ensure!(instance.name.as_ref().is_none_or(|name| *name == it.name), "the name is wrong");
        if instance.fate == Fate::Deleted {
            let removal =
                member.queue.iter_mut().find(|parcel| parcel.item == Item::Removal(it.object));
            removal.ok_or("deleted long ago")?.owed = true;
        }
        Ok(())
    }

    /// Follows a call that succeeded.
    pub fn change_objects(&mut self, federate: u32, call: &Call, made: Option<u64>) -> Verdict {
        let member = self.member(federate);
        match (call.clone(), made) {
            (Call::Register(class, name), Some(object)) => {
                member.estate.known.insert(object, class);
                let mut alive = self.instances.values().filter(|it| it.fate == Fate::Alive);
                ensure!(name.is_none() || alive.all(|it| it.name != name), "the name is in use");
                let instance = Instance { class, fate: Fate::Alive, registrant: federate, name };
                ensure!(self.instances.insert(object, instance).is_none(), "the handle is in use");
            }
            (Call::Delete(object, _), _) => {
                member.forget(object);
                self.instances.entry(object).and_modify(|it| it.fate = Fate::Deleted);
            }
            (Call::Forget(object), _) => member.forget(object),
            (Call::Transfer(transfer, object, attribute), _) => {
                let (estate, it) = (&mut member.estate, (object, attribute));
                match transfer {
                    Transfer::Acquire => {
                        estate.wanted.extend(estate.claimed.replace(it).or(Some(it)))
                    }
                    Transfer::AcquireIfAvailable => estate.wanted.extend([it]),
                    Transfer::Cancel => _ = estate.claimed.remove(&it),
                    Transfer::Confirm | Transfer::Yield => estate.yielded.extend([it]),
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn leave(&mut self, federate: u32, action: ResignAction) {
        use ResignAction::*;
        let Estate { owned, wanted, yielded, .. } = &self.members[&federate].estate;
        let deletes =
            matches!(action, DeleteObjects | DeleteObjectsThenDivest | CancelThenDeleteThenDivest);
        let privileges = owned.union(wanted).filter(|it| deletes && it.1 == Privilege);
        let doomed = privileges.map(|it| (it.0, owned.contains(it) && !yielded.contains(it)));
        self.messages += 1;
        for (object, owed) in Vec::from_iter(doomed) {
            self.route(&Parcel { owed, ..Parcel::of(federate, Item::Removal(object)) }, None);
            let fate = if owed { Fate::Deleted } else { Fate::Unsure };
            self.instances.entry(object).and_modify(|it| it.fate = fate);
        }
        self.members.remove(&federate);
    }

    pub fn check_single_owners(&self) -> Verdict {
        let mut seen = Holdings::new();
        let mut all = self.members.values().flat_map(|member| &member.estate.owned);
        all.find(|it| !seen.insert(**it)).map_or(Ok(()), |it| Err(format!("{it:?} has two owners")))
    }

    /// All that is in scope is known, and nothing that is claimed lies unowned.
    pub fn check_owed_objects(&self) -> Verdict {
        let alive = |it: &&(Object, Attribute)| self.instances[&it.0].fate == Fate::Alive;
        for (federate, member) in &self.members {
            for it in member.estate.claimed.iter().filter(alive) {
                let owned = self.members.values().any(|owner| owner.estate.owned.contains(it));
                ensure!(owned, "{federate}: the acquisition of {it:?} is owed");
            }
            for owner in self.members.values() {
                for &(object, attribute) in owner.estate.owned.iter().filter(alive) {
                    let class = member.interests.nearest_class(self.instances[&object].class);
                    let extents = owner.outbox.extents_of(object, attribute);
                    let wants =
                        |class| member.interests.want(Topic::Attribute(class, attribute), &extents);
                    let known = member.estate.known.contains_key(&object);
                    ensure!(
                        known || !class.is_some_and(wants),
                        "{federate}: the discovery of {object} is owed"
                    );
                }
            }
        }
        Ok(())
    }
}

impl Member {
    pub fn forget(&mut self, object: Object) {
        let Estate { known, owned, claimed, .. } = &mut self.estate;
        known.remove(&object);
        [owned, claimed].into_iter().for_each(|set| set.retain(|it| it.0 != object));
        self.excuse(|item| item.object() == Some(object));
    }

    fn excuse_commands(&mut self) {
        let (owned, universally) =
            (self.estate.owned.clone(), self.interests.commands == Some(true));
        let lost = |object| !universally && owned.iter().all(|it| it.0 != object);
        self.excuse(|item| matches!(item, Item::Command(object) if lost(object)));
    }

    /// What the RTI says that it owns is what its callbacks have told it.
    pub fn check_holdings(&mut self, step: &Step) -> Verdict {
        let (told, said) = (&self.estate.owned, &step.owned[0]);
        ensure!(told == said, "it owns {said:?}, but was told {told:?}");
        self.estate.yielded.clear();
        Ok(())
    }

    /// Calls gain attributes only by registering, and lose only those that they give up.
    pub fn settle_holdings(&mut self, step: &Step) -> Verdict {
        let [before, after] = &step.owned;
        for &(object, attribute) in before.symmetric_difference(after) {
            let mut calls =
                step.calls.iter().filter_map(|(call, answer)| Some((call, answer.ok()?)));
            let gained = after.contains(&(object, attribute));
            let explained = calls.any(|(call, made)| match *call {
                Call::Register(..) => gained && made == Some(object),
                Call::Delete(it, _) => !gained && it == object,
                Call::Unpublish(_, it) => !gained && it == attribute,
                Call::Transfer(Transfer::Abandon | Transfer::Confirm | Transfer::Yield, o, a) => {
                    !gained && (o, a) == (object, attribute)
                }
                _ => false,
            });
            ensure!(explained, "no call changed the owner of {object} {attribute:?}");
        }
        self.estate.owned.clone_from(after);
        self.excuse_commands();
        Ok(())
    }
}
