//! A node's own lease, and its judgement of the leases of others.

use std::{
    thread,
    time::{Duration, Instant},
};

use super::{GLANCE, Worker};
use crate::{Cluster, Error, NodeReport, Result, VERSION, locked, nodes::Lease};

/// How a node has kept its lease.
pub(super) struct Standing {
    revision: u64,
    renewed: Instant,
    /// Since when it has renewed without a long gap.
    steady_since: Instant,
}

impl Standing {
    pub fn new(revision: u64) -> Self {
        Self { revision, renewed: Instant::now(), steady_since: Instant::now() }
    }
}

/// Waits until no lease holds under a name, and returns the revision to write over.
pub(super) fn await_name(cluster: &Cluster, name: &str) -> Result<u64> {
    let mut first_seen = None;
    loop {
        let Some(lease) = cluster.node_table().get::<Lease>(&Lease::key(name))? else {
            return Ok(0);
        };
        if !lease.holds_at(cluster.now()?) {
            return Ok(lease.revision);
        }
        if *first_seen.get_or_insert(lease.revision) != lease.revision {
            return Err(Error::NameInUse(name.to_owned()));
        }
        thread::sleep(GLANCE);
    }
}

impl Worker {
    pub(super) fn renew(&self, report: &NodeReport) -> Result<()> {
        let (table, key) = (self.cluster.node_table(), Lease::key(&self.me.node));
        let lease = Lease {
            version: VERSION.to_owned(),
            incarnation: self.me.incarnation.clone(),
            seconds: self.options.lease.as_secs_f64(),
            report: serde_json::to_value(report).map_err(std::io::Error::from)?,
        };
        let mut revision = locked(&self.standing).revision;
        let revision = loop {
            if let Some(written) = table.swap(&key, &lease, revision)? {
                break written;
            }
            revision = match table.get::<Lease>(&key)? {
                None => 0,
                Some(row) if row.value.incarnation == self.me.incarnation => row.revision,
                Some(_) => return Err(Error::NameInUse(self.me.node.clone())),
            };
        };
        let mut standing = locked(&self.standing);
        if standing.renewed.elapsed() > self.longest_gap() {
            standing.steady_since = Instant::now();
        }
        (standing.revision, standing.renewed) = (revision, Instant::now());
        Ok(())
    }

    /// Without it, the lease would only run out.
    pub(super) fn end_lease(&self) -> Result<()> {
        match self.cluster.node_table().remove(&Lease::key(&self.me.node)) {
            Err(Error::Replaced) => Ok(()),
            ended => ended.map(drop),
        }
    }

    /// For how long a node, or one `incarnation` of it, cannot be given up; if not at all, it is lost.
    ///
    /// Its silence counts only if this node has reached the broker all the while. So when the
    /// broker was away, everybody gets a whole lease to come back.
    pub(super) fn grace(&self, node: &str, incarnation: Option<&str>) -> Result<Option<Duration>> {
        let now = self.cluster.now()?;
        let seconds = match self.cluster.node_table().get::<Lease>(&Lease::key(node))? {
            Some(lease) if incarnation.is_some_and(|it| it != lease.value.incarnation) => {
                return Ok(None);
            }
            Some(lease) if lease.holds_at(now) => {
                let left = lease.time + lease.value.seconds - now;
                return Ok(Some(Duration::try_from_secs_f64(left).unwrap_or(self.beat())));
            }
            Some(lease) => lease.value.seconds,
            // It has taken its leave, or was silent until its record expired.
            None if incarnation.is_none() => return Ok(None),
            None => self.options.lease.as_secs_f64(),
        };
        let standing = locked(&self.standing);
        let has_listened = standing.renewed.elapsed() <= self.longest_gap()
            && standing.steady_since.elapsed().as_secs_f64() >= seconds;
        Ok((!has_listened).then(|| self.beat()))
    }

    /// An outage that is shorter than this cannot cost a node its lease.
    fn longest_gap(&self) -> Duration {
        self.options.lease / 2
    }
}
