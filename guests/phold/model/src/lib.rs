//! P-Hold: each message received is passed on, after a random delay, to a random process.

use std::{cmp::Reverse, collections::BinaryHeap};

use wasmfed_sdk::prelude::*;

fom!("../phold.xml");
federate!(run);

async fn run(mut federate: Federate) -> Result {
    let lookahead = parameter("lookahead")?;
    let report_interval: f64 = parameter("report_interval")?;
    if report_interval <= 0.0 {
        return Err("parameter `report_interval` must be above 0".into());
    }
    Process::publish()?;
    Process::subscribe()?;
    Token::publish_directed::<Process>()?;
    Token::subscribe_directed::<Process>()?;
    Process::register()?;
    federate.regulate_and_constrain(lookahead).await?;

    let identity = rti::get_identity();
    let processes = rti::get_federates_of_type(&identity.federate_type).len();
    let mut router = Router {
        others: Vec::with_capacity(processes - 1),
        kept: BinaryHeap::new(),
        lookahead,
        mean_delay: parameter("mean_delay")?,
    };
    while router.others.len() < processes - 1 {
        router.others.push(federate.wait_for(Event::discovery).await);
    }
    for _ in (identity.index..parameter("messages")?).step_by(processes) {
        router.pass_on(federate.time())?;
    }

    let (mut events, mut next_report) = (0.0, report_interval);
    loop {
        let arrived = federate.next_message(router.next_kept().min(next_report)).await?;
        let now = federate.time();
        let mut due = arrived.iter().filter_map(Event::interaction::<Token>).count();
        while router.next_kept() <= now {
            router.kept.pop();
            due += 1;
        }
        for _ in 0..due {
            router.pass_on(now)?;
            events += 1.0;
        }
        if now >= next_report {
            record("events", events)?;
            next_report += report_interval;
        }
    }
}

struct Router {
    others: Vec<Object<Process>>,
    /// The times of the messages to this process itself, which the RTI would not deliver. Their
    /// bits sort as they do, since they are not negative.
    kept: BinaryHeap<Reverse<u64>>,
    lookahead: f64,
    mean_delay: f64,
}

impl Router {
    fn pass_on(&mut self, now: f64) -> Result {
        let mut random = Random::stream();
        let time = now + self.lookahead + random.exponential(self.mean_delay);
        match self.others.get(random.below(self.others.len() as u32 + 1) as usize) {
            Some(&other) => _ = Token {}.send_to(other, time)?,
            None => self.kept.push(Reverse(time.to_bits())),
        }
        Ok(())
    }

    fn next_kept(&self) -> f64 {
        self.kept.peek().map_or(f64::INFINITY, |&Reverse(bits)| f64::from_bits(bits))
    }
}
