//! Checking a plan, and drawing up what an RTI needs of it.

use wasmfed_rti::{Charter, Enrolment};

use crate::{Community, Condition, Error, Excerpt, Plan, When};

impl Plan {
    /// Makes the checks with which a run of it would begin.
    pub fn check(&self) -> Result<(), Error> {
        if self.until.is_nan() || self.until < 0.0 {
            return Err(Error::InvalidTime { what: "the end time".to_owned(), time: self.until });
        }
        let charter = self.flat_charter();
        let check_time = |time, what: &dyn Fn() -> String| match charter.is_valid_time(time) {
            true => Ok(()),
            false => Err(Error::InvalidTime { what: what(), time }),
        };
        for Enrolment { name, start, .. } in &charter.roll {
            check_time(*start, &|| format!("the start of `{name}`"))?;
        }
        for trigger in &self.triggers {
            trigger.question().check().map_err(Error::InvalidTrigger)?;
            if let When::At(time) | When::After { delay: time, .. } = trigger.when {
                check_time(time, &|| format!("the time of `{}`", trigger.name))?;
            }
        }
        for scope in self.triggers.iter().flat_map(|trigger| &trigger.added).chain(&self.cuts) {
            check_time(scope.time, &|| "the time of an intervention".to_owned())?;
        }
        for ranking in &self.rankings {
            check_time(ranking.time, &|| "the time of a ranking".to_owned())?;
        }
        let Some(community) = &self.community else { return Ok(()) };
        (community.check(&charter))
            .and_then(|()| self.conditions().try_for_each(|it| is_local(it, community)))
            .map_err(Error::InvalidCommunity)
    }

    /// The charter of all federates in one federation.
    pub(crate) fn flat_charter(&self) -> Charter {
        let roll = self.federates.iter().map(|federate| Enrolment {
            name: federate.name.clone(),
            federate_type: federate.federate_type.clone(),
            start: federate.start,
            beyond: None,
        });
        Charter {
            name: self.name.clone(),
            fom: self.fom.clone(),
            undefined: Excerpt::default(),
            roll: roll.collect(),
            gateways: Vec::new(),
        }
    }

    /// The charter of one member of its community, which must have been checked.
    pub(crate) fn member_charter(&self, community: &Community, member: usize) -> Charter {
        let mut charter = self.flat_charter();
        for (other, route) in community.members.iter().zip(community.routes(member)) {
            other.federates.iter().for_each(|&it| charter.roll[it as usize].beyond = route);
        }
        let undefined = community.members[member].undefined.clone();
        Charter { undefined, gateways: community.gateways(member), ..charter }
    }
}

fn is_local(condition: &Condition, community: &Community) -> Result<(), String> {
    let mut members = condition.metrics.iter().filter_map(|it| community.member_of(it.federate));
    let first = members.next();
    match first.zip(members.find(|&other| Some(other) != first)) {
        None => Ok(()),
        Some((a, b)) => Err(format!(
            "`{}` reads metrics of both `{}` and `{}`, but no member sees another's metrics",
            condition.text, community.members[a].name, community.members[b].name
        )),
    }
}
