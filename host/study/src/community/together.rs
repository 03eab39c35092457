//! All members of a community in one process. A plain federation is a community of one.

use std::{
    mem,
    time::{Duration, Instant},
};

use rayon::prelude::*;
use wasmfed_contract::LogicalTime;

use super::{MemberRun, Standing};
use crate::{
    Advanced, Checkpoint, Error, Harvest, Part, Pause, Progress,
    execution::{Execution, Exploration},
    workshop::Workshop,
};

/// Members go to other threads if, in the last turn, all but the slowest took this long.
const WORTH_SHARING: Duration = Duration::from_micros(50);

pub(crate) struct Together<'a> {
    members: Vec<MemberRun<'a>>,
    is_parallel: bool,
    /// Wall time.
    pub seconds: f64,
}

impl<'a> Together<'a> {
    pub fn new(workshop: &Workshop<'a>, exploration: &Exploration) -> Self {
        let members = workshop.plan.community.as_ref().map_or(1, |it| it.members.len());
        let members = (0..members).map(|it| MemberRun::new(workshop, exploration.clone(), it));
        Self { members: members.collect(), is_parallel: workshop.is_parallel, seconds: 0.0 }
    }

    pub fn executions(&self) -> impl Iterator<Item = &Execution<'a>> + Clone {
        self.members.iter().map(|member| &member.execution)
    }

    pub fn executions_mut(&mut self) -> impl Iterator<Item = &mut Execution<'a>> {
        self.members.iter_mut().map(|member| &mut member.execution)
    }

    /// Runs to a pause or to the end, on a thread of the pool.
    pub fn advance(&mut self, pause: Pause) -> Result<Advanced, Error> {
        let started = Instant::now();
        let advanced = match &mut self.members[..] {
            [only] => only.execution.advance(pause),
            _ => self.take_turns(pause),
        };
        self.seconds += started.elapsed().as_secs_f64();
        advanced
    }

    fn take_turns(&mut self, pause: Pause) -> Result<Advanced, Error> {
        let rounds = |this: &Self| this.executions().map(|it| it.rounds_played).sum::<u64>();
        let (started, first_round) = (Instant::now(), rounds(self));
        let mut is_shared = false;
        loop {
            let after_rounds =
                pause.after_rounds.map(|it| it.saturating_sub(rounds(self) - first_round));
            let work = |member: &mut MemberRun<'_>| {
                let started = Instant::now();
                Ok((member.work(Pause { after_rounds, ..pause })?, started.elapsed()))
            };
            let turns: Vec<Result<_, Error>> = if is_shared {
                let _waiting = Part::Nothing.enter();
                self.members.par_iter_mut().with_max_len(1).map(work).collect()
            } else {
                self.members.iter_mut().map(work).collect()
            };
            let (standings, times): (Vec<_>, Vec<Duration>) =
                turns.into_iter().collect::<Result<_, _>>()?;
            let slowest = times.iter().max().copied().unwrap_or_default();
            is_shared =
                self.is_parallel && times.iter().sum::<Duration>() - slowest > WORTH_SHARING;

            let has_news = self.exchange()?;
            if standings.iter().all(|&it| it == Standing::Ended) {
                return Ok(Advanced::ToEnd);
            } else if !has_news && !standings.contains(&Standing::Working) {
                assert!(pause.before.is_some(), "the member whose time is least can always go on");
                return Ok(Advanced::ToTime);
            } else if pause.after.is_some_and(|limit| started.elapsed() >= limit)
                || pause.after_rounds.is_some_and(|limit| rounds(self) - first_round >= limit)
            {
                return Ok(Advanced::Partly);
            }
        }
    }

    /// Carries frames until there are none. Returns whether there were any.
    fn exchange(&mut self) -> Result<bool, Error> {
        let _stay = Part::Rti.enter();
        let (mut has_news, mut silent) = (false, 0);
        for sender in (0..self.members.len()).cycle() {
            silent += 1;
            for (receiver, frame) in self.members[sender].transmit() {
                self.members[receiver].receive(sender, frame)?;
                self.members[receiver].drop_heard();
                (has_news, silent) = (true, 1);
            }
            if silent == self.members.len() {
                break;
            }
        }
        Ok(has_news)
    }

    /// The time of whatever is due next, be that after the end.
    pub fn next_time(&self) -> Option<LogicalTime> {
        self.members.iter().map(MemberRun::due).min()?.time()
    }

    pub fn reached(&self) -> Option<LogicalTime> {
        self.executions().filter_map(Execution::reached).max_by(f64::total_cmp)
    }

    pub fn progress(&self) -> Progress {
        let all = self.executions().map(Execution::progress).reduce(|all, one| Progress {
            time: all.time.max(one.time),
            scenarios: all.scenarios.max(one.scenarios),
            clones: all.clones + one.clones,
            steps: all.steps + one.steps,
        });
        all.unwrap_or_default()
    }

    /// The members' checkpoints as one: the state of each, with how many of the guests are its own.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, Error> {
        let (mut states, mut guests) = (Vec::new(), Vec::new());
        for member in &mut self.members {
            member.execution.stats.seconds = self.seconds;
            let (mut checkpoint, _) = member.checkpoint()?;
            states.push((checkpoint.guests.len(), checkpoint.state));
            guests.append(&mut checkpoint.guests);
        }
        let sizes = Vec::from_iter(states.iter().map(|(guests, state)| (*guests, state.len())));
        let mut state = postcard::to_stdvec(&sizes).expect("it is plain data");
        states.iter().for_each(|(_, own)| state.extend_from_slice(own));
        Ok(Checkpoint { reached: self.reached(), state, guests })
    }

    pub fn resume(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let Checkpoint { reached, state, mut guests } = checkpoint;
        let (sizes, mut states): (Vec<(usize, usize)>, _) =
            postcard::take_from_bytes(&state).map_err(|_| Error::Inconsistent)?;
        if sizes.len() != self.members.len() {
            return Err(Error::Inconsistent);
        }
        for (member, (own_guests, bytes)) in self.members.iter_mut().zip(sizes) {
            let state = states.split_off(..bytes).ok_or(Error::Inconsistent)?.to_vec();
            let others = guests.split_off(own_guests.min(guests.len()));
            member.restore(Checkpoint {
                reached,
                state,
                guests: mem::replace(&mut guests, others),
            })?;
            member.start_afresh();
            self.seconds = member.execution.stats.seconds;
        }
        guests.is_empty().then_some(()).ok_or(Error::Inconsistent)
    }

    /// What each member has found, in which a scenario that has not ended counts as finished.
    pub fn harvests_so_far(&mut self) -> Vec<Harvest> {
        let seconds = self.seconds;
        self.executions_mut().map(|it| it.harvest_so_far().taking(seconds)).collect()
    }

    /// What each member has found by the end.
    pub fn into_harvests(self) -> Vec<Harvest> {
        self.members
            .into_iter()
            .map(|it| it.execution.into_harvest().taking(self.seconds))
            .collect()
    }
}
