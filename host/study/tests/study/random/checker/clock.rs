//! One federate's logical time, and what it has promised.

use crate::random::call::Request;

/// A limit on timestamps: `time` or later, or, if strict, only later.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Bound {
    pub time: f64,
    pub strict: bool,
}

impl Bound {
    pub const NEVER: Self = Self::at(f64::INFINITY);

    pub const fn at(time: f64) -> Self {
        Self { time, strict: false }
    }

    pub fn admits(self, time: f64) -> bool {
        Self::at(time) >= self
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Switch {
    #[default]
    Off,
    Pending,
    On,
}

#[derive(Default)]
pub struct Clock {
    /// Its time, which is strict once a grant has closed it.
    pub now: Bound,
    pub request: Option<(Request, f64)>,
    pub regulation: Switch,
    pub constraint: Switch,
    pub asynchronous: bool,
    /// The lookahead last asked for. While a higher one wears off, `floor` keeps the promise.
    pub lookahead: f64,
    /// What it has promised not to send before.
    pub floor: Bound,
    /// What it has been promised not to receive before.
    pub sealed: Bound,
    pub asked_galt: bool,
    pub asked_lits: bool,
}

impl Clock {
    pub fn at(time: f64) -> Self {
        Self { now: Bound::at(time), ..Self::default() }
    }

    pub fn constrained(&self) -> bool {
        self.constraint == Switch::On
    }

    /// What it may send while it waits, or else now.
    pub fn may_send(&self) -> Bound {
        self.promise(Bound::NEVER)
    }

    /// What it may yet send, if no message can arrive before `incoming`.
    pub fn promise(&self, incoming: Bound) -> Bound {
        let Some((request, time)) = self.request else { return self.floor };
        let woken = self.constrained() && request.wakes();
        let grant = if woken { Bound::at(time).min(incoming) } else { Bound::at(time) };
        let strict = grant.strict || request.closes() && self.lookahead == 0.0;
        self.floor.max(Bound { time: grant.time + self.lookahead, strict })
    }

    pub fn move_to(&mut self, time: Bound) {
        self.now = self.now.max(time);
        self.sealed = self.sealed.max(time);
        self.raise_floor();
    }

    pub fn raise_floor(&mut self) {
        let strict = self.now.strict && self.lookahead == 0.0;
        self.floor = self.floor.max(Bound { time: self.now.time + self.lookahead, strict });
    }
}
