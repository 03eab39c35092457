//! What an execution tells the other members of its community, and what it makes of their news.

use std::{mem, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Fault, LogicalTime};
use wasmfed_rti::{Breach, Charter, Letter, Outgoing, ScenarioSet};

use super::Execution;
use crate::{
    Error, Plan, Status,
    forks::{Forks, Selection},
    tree::Branch,
};

/// Some news, all about the same scenarios.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parcel {
    scenarios: Arc<Selection>,
    news: Vec<News>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum News {
    /// From one RTI to the other.
    Letter(Letter),
    /// They have branched so. No federate can see this.
    Branched(Vec<Arc<Branch>>),
    /// The trigger with this place in the plan has fired.
    Fired(usize),
    Ended(Status),
}

/// A parcel on its way out.
pub(crate) struct Dispatch {
    pub gateway: usize,
    /// When it was sent, unless it is part of a greeting.
    pub time: Option<LogicalTime>,
    pub parcel: Parcel,
}

/// What only a member of a community has.
pub(super) struct Neighbours {
    pub forks: Forks,
    /// The set that was last described, as the next one is mostly the same.
    described: (ScenarioSet, Arc<Selection>),
    dispatches: Vec<Dispatch>,
    /// The gateway whose news is being read, and need not be told of what follows from it alone.
    source: Option<usize>,
}

impl Neighbours {
    pub fn new(forks: Forks) -> Self {
        Self { forks, described: Default::default(), dispatches: Vec::new(), source: None }
    }

    /// Takes on a tree whose edges have moved.
    pub fn replace_forks(&mut self, forks: Forks) {
        (self.forks, self.described) = (forks, Default::default());
    }

    fn send(&mut self, to: (usize, Option<LogicalTime>), scenarios: &ScenarioSet, news: News) {
        if self.described.0 != *scenarios {
            self.described = (scenarios.clone(), self.forks.describe(scenarios).into());
        }
        let scenarios = &self.described.1;
        match self.dispatches.iter_mut().rfind(|it| it.gateway == to.0) {
            Some(last) if last.time == to.1 && Arc::ptr_eq(&last.parcel.scenarios, scenarios) => {
                last.parcel.news.push(news);
            }
            _ => {
                let parcel = Parcel { scenarios: scenarios.clone(), news: vec![news] };
                self.dispatches.push(Dispatch { gateway: to.0, time: to.1, parcel });
            }
        }
    }
}

impl Parcel {
    /// Roughly its size.
    pub fn bytes(&self) -> usize {
        let bytes = |news: &News| match news {
            News::Letter(letter) => letter.bytes(),
            _ => size_of::<News>(),
        };
        size_of::<Self>() + self.news.iter().map(bytes).sum::<usize>()
    }

    /// Whether all that it names exists.
    pub fn fits(&self, plan: &Plan, charter: &Charter) -> bool {
        self.news.iter().all(|news| match news {
            News::Letter(letter) => letter.fits(charter),
            News::Branched(branches) => !branches.is_empty(),
            News::Fired(place) => *place < plan.triggers.len(),
            News::Ended(status) => {
                status.federates().all(|it| (it as usize) < plan.federates.len())
            }
        })
    }
}

impl Execution<'_> {
    /// Tells the other members, if there are any.
    pub(super) fn announce(&mut self, scenarios: &ScenarioSet, news: impl Fn() -> News) {
        let Some(neighbours) = self.neighbours.as_mut().filter(|_| !scenarios.is_empty()) else {
            return;
        };
        for gateway in 0..self.setting.charter.gateways.len() {
            let news = news();
            // The subscriptions in a greeting may depend on the decisions of time 0.
            let is_greeting = self.now == 0.0 && matches!(news, News::Branched(_));
            if neighbours.source != Some(gateway) {
                neighbours.send((gateway, (!is_greeting).then_some(self.now)), scenarios, news);
            }
        }
    }

    /// Sends the RTI's letters on, and fails the scenarios in which one came too late.
    #[inline(never)]
    pub(super) fn post_letters(&mut self, time: Option<LogicalTime>) {
        let Some(neighbours) = &mut self.neighbours else { return };
        let (letters, breaches) = self.federation.take_letters();
        for Outgoing { gateway, scenarios, letter } in letters {
            neighbours.send((gateway, time), &scenarios, News::Letter(letter));
        }
        for breach in breaches {
            let fault = Fault::new(self.explain(&breach));
            self.fail(&breach.scenarios, breach.sender, fault);
        }
    }

    /// What is to be sent since the last call, in order.
    pub fn take_dispatches(&mut self) -> Vec<Dispatch> {
        self.neighbours.as_mut().map(|it| mem::take(&mut it.dispatches)).unwrap_or_default()
    }

    /// Once time 0 is over and all other neighbours' greetings are read, completes that for one.
    pub fn greet(&mut self, gateway: usize) {
        self.federation.greet(gateway);
        self.post_letters(None);
    }

    /// Once all greetings are read, sends on what was done at time 0.
    pub fn open_gateways(&mut self) {
        self.federation.open_gateways();
        self.post_letters(Some(0.0));
    }

    /// Reads a parcel that arrives at a time, before all else of that time; or one of a greeting.
    pub fn read(
        &mut self,
        gateway: usize,
        arrival: Option<LogicalTime>,
        parcel: Parcel,
    ) -> Result<(), Error> {
        self.set_time(arrival.unwrap_or(0.0));
        self.federation.skip_to(self.now);
        let mut scenarios = None;
        for news in parcel.news {
            let found = scenarios.get_or_insert_with(|| self.find(&parcel.scenarios));
            match (news, arrival) {
                (News::Letter(letter), None) => {
                    self.federation.note_greeting(gateway, found, &letter)
                }
                (News::Letter(letter), Some(_)) => {
                    self.federation.read(gateway, found, letter);
                    self.post_letters(arrival);
                }
                // These can move the edges of the scenarios.
                (news, _) => {
                    self.follow_news(gateway, scenarios.take().unwrap_or_default(), news)?
                }
            }
        }
        self.schedule_observations();
        Ok(())
    }

    /// The scenarios that have made no other choices than those of a selection.
    pub(super) fn find(&self, selection: &Selection) -> ScenarioSet {
        self.neighbours.as_ref().map(|it| it.forks.find(selection)).unwrap_or_default()
    }

    fn follow_news(
        &mut self,
        gateway: usize,
        scenarios: ScenarioSet,
        news: News,
    ) -> Result<(), Error> {
        self.neighbours.iter_mut().for_each(|it| it.source = Some(gateway));
        let followed = match news {
            News::Branched(branches) => self.branch_as_told(scenarios, &branches),
            News::Fired(place) => self.fire(place, scenarios),
            News::Ended(status) => {
                self.end(&scenarios, &status);
                Ok(())
            }
            News::Letter(_) => Ok(()),
        };
        self.neighbours.iter_mut().for_each(|it| it.source = None);
        followed
    }

    fn explain(&mut self, breach: &Breach) -> String {
        let Breach { gateway, scenarios, sender, what, timestamp, arrival } = breach;
        let own = self.federation.clones_of(*sender, scenarios).pop();
        let time = own.map(|clone| self.federation.ambassador(clone).time());
        let remedy = match time
            .filter(|&time| time + self.setting.charter.gateways[*gateway].lookahead <= self.now)
        {
            None => "send further ahead, or lower the link's lookahead".to_owned(),
            Some(time) => format!(
                "its own time is still {time}, and other members do not wait for a federate that \
                 asks for no time"
            ),
        };
        let gateway = &self.setting.charter.gateways[*gateway];
        let members = self.setting.plan.community.iter().flat_map(|it| &it.members);
        let to = members.map(|member| &*member.name).nth(gateway.neighbour).unwrap_or_default();
        format!(
            "it sent {what} with the timestamp {timestamp}, which breaks the lookahead {} of the \
             link to `{to}`: the message reached that link at {}, and would arrive at {arrival}; \
             {remedy}",
            gateway.lookahead, self.now
        )
    }
}
