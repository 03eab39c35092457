//! How often a user, or an address, may ask.

use std::{
    net::{IpAddr, Ipv6Addr},
    sync::atomic::{AtomicU32, Ordering},
};

use axum::http::StatusCode;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter, clock::Clock};

use crate::{
    Limits,
    refusal::{Refusal, Result},
};

/// After this many checks, those who have been quiet are forgotten.
const SWEEP: u32 = 1 << 14;

/// Where a connection comes from. One machine often has a whole /64 of IPv6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Peer(IpAddr);

impl From<IpAddr> for Peer {
    fn from(address: IpAddr) -> Self {
        Self(match address.to_canonical() {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        })
    }
}

pub struct Rates {
    /// Requests with a valid token.
    pub users: Rate<String>,
    /// All others.
    pub strangers: Rate<Peer>,
    /// Checks of a signature, which are dear.
    pub sign_ins: Rate<Peer>,
}

impl Rates {
    pub fn new(limits: &Limits) -> Self {
        Self {
            users: Rate::new(limits.request_rate(), "requests"),
            strangers: Rate::new(limits.request_rate(), "requests"),
            sign_ins: Rate::new(limits.sign_in_rate(), "sign-ins"),
        }
    }
}

pub struct Rate<K: Clone + Eq + std::hash::Hash> {
    limiter: DefaultKeyedRateLimiter<K>,
    checks: AtomicU32,
    refusal: String,
}

impl<K: Clone + Eq + std::hash::Hash> Rate<K> {
    fn new(quota: Quota, what: &str) -> Self {
        let refusal = format!("too many {what}: the limit is {} a second", quota.burst_size());
        Self { limiter: RateLimiter::keyed(quota), checks: AtomicU32::new(0), refusal }
    }

    pub fn check(&self, who: &K) -> Result<()> {
        if self.checks.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP) {
            self.limiter.retain_recent();
        }
        self.limiter.check_key(who).map_err(|until| {
            let wait = until.wait_time_from(self.limiter.clock().now());
            Refusal::new(StatusCode::TOO_MANY_REQUESTS, &self.refusal).retry_after(wait)
        })
    }
}
