//! Makes a study's questions from a seed: triggers, sweeps, pruning and ranking.

use fastrand::Rng;
use wasmfed_study::{Action, Condition, Metric, Ranking, Trigger, When};

use crate::harness::*;

/// The most scenarios that the triggers of one study make out of one.
const MAX_BRANCHES: usize = 6;

pub struct Analyst {
    pub dice: Rng,
    /// The number of random federates, whose handles start at 1.
    pub agents: u32,
    /// The first and the last time of interest.
    pub times: [f64; 2],
}

impl Analyst {
    pub fn triggers(&mut self) -> Vec<Trigger> {
        let (mut triggers, mut room) = (Vec::<Trigger>::new(), MAX_BRANCHES);
        for number in 0..self.dice.usize(1..=4) {
            let (name, options) = (format!("trigger{number}"), self.dice.usize(1..=room.min(3)));
            room /= options;
            let when = match self.dice.u32(..7) {
                0 => When::At(self.time()),
                1..4 => When::Condition(self.condition(5)),
                4 | 5 => {
                    let earlier = triggers.last().filter(|_| self.dice.bool());
                    let decision = earlier.map_or("stop", |trigger| &trigger.name);
                    let option = self.dice.bool().then_some("0");
                    after(decision, option, [0.0, 0.0, 0.5, 1.25][self.dice.usize(..4)])
                }
                _ => {
                    triggers.push(self.sweep(&name, options));
                    continue;
                }
            };
            triggers.push(self.trigger(&name, when, options));
        }
        // With the same parameters again, clones can merge.
        let everyone = Vec::from_iter(1..=self.agents);
        triggers.push(trigger(
            "calm",
            When::At(self.time()),
            [(0, vec![set(&everyone, "mood", 0)])],
        ));
        triggers
    }

    pub fn trigger(&mut self, name: &str, when: When, options: usize) -> Trigger {
        let actions = |option| (option, (0..self.dice.u32(..3)).map(|_| self.action()).collect());
        let trigger = trigger(name, when, (0..options).map(actions));
        let probabilities = [&[1.0][..], &[0.25, 0.75], &[0.5, 0.125, 0.375]][options - 1];
        let trigger = Trigger { is_sampling: self.dice.u32(..4) == 0, ..trigger };
        if self.dice.bool() { with_probabilities(trigger, probabilities) } else { trigger }
    }

    fn sweep(&mut self, name: &str, values: usize) -> Trigger {
        let (agent, time) =
            (self.agent(), if self.dice.bool() { self.times[0] } else { self.time() });
        let options = (0..values as i64).map(|value| (value, vec![set(&[agent], "mood", value)]));
        trigger(name, When::At(time), options)
    }

    fn action(&mut self) -> Action {
        match self.dice.u32(..8) {
            0 => Action::Reseed,
            1..4 => send([Signal, Alarm, Note][self.dice.usize(..3)]),
            _ => set(&[self.agent(), self.agent()], "mood", self.dice.i64(0..3)),
        }
    }

    /// A condition that holds for one value in so many.
    pub fn condition(&mut self, odds: u8) -> Condition {
        let class = [Vehicle, Vehicle, Truck][self.dice.usize(..3)];
        match self.dice.u32(..5) {
            0 | 1 => on_metric(self.metric(), move |value| value % f64::from(odds) == 0.0),
            2 => Condition { metrics: vec![self.metric()], ..on_fuel(class, |it| it % 2 == 0) },
            _ => on_fuel(class, move |fuel| fuel % (odds / 2) == 0),
        }
    }

    pub fn ranking(&mut self) -> Ranking {
        let ranking = keep_lowest(self.dice.usize(1..4), self.metric(), self.time());
        Ranking { is_highest_best: self.dice.bool(), ..ranking }
    }

    /// Mostly a time at which federates step too.
    pub fn time(&mut self) -> f64 {
        let [first, last] = self.times;
        let time = first + f64::from(self.dice.u32(..=((last - first) * 2.0) as u32)) / 2.0;
        if self.dice.u32(..5) == 0 { time + 0.25 } else { time }
    }

    fn metric(&mut self) -> Metric {
        metric(self.agent(), "memory")
    }

    fn agent(&mut self) -> u32 {
        self.dice.u32(1..=self.agents)
    }
}
