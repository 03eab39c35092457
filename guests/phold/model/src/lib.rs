//! P-Hold: each message received is passed on, after a random delay, to a random process.
//!
//! A `Mark` makes a process differ from its unmarked clone until the time `converge_at`.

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
    Mark::subscribe()?;
    Process::register()?;
    federate.regulate_and_constrain(lookahead).await?;

    let identity = rti::get_identity();
    let processes = rti::get_federates_of_type(&identity.federate_type).len();
    let mut node = Node {
        others: Vec::with_capacity(processes - 1),
        kept: BinaryHeap::new(),
        lookahead,
        mean_delay: parameter("mean_delay")?,
        events: 0.0,
        report_interval,
        next_report: report_interval,
        marking: None,
    };
    while node.others.len() < processes - 1 {
        node.others.push(federate.wait_for(Event::discovery).await);
    }
    for _ in (identity.index..parameter("messages")?).step_by(processes) {
        node.pass_on(federate.time())?;
    }
    loop {
        let limit = node.next_kept().min(node.next_report);
        let arrived = federate.with_state(&node).next_message(limit).await?;
        node.handle(&arrived, federate.time())?;
    }
}

/// The state of a process.
#[derive(Canonical)]
struct Node {
    others: Vec<Object<Process>>,
    /// The times of the messages to this process itself, which the RTI would not deliver. Their
    /// bits sort as they do, since they are not negative.
    kept: BinaryHeap<Reverse<u64>>,
    lookahead: f64,
    mean_delay: f64,
    events: f64,
    report_interval: f64,
    next_report: f64,
    marking: Option<Marking>,
}

#[derive(Canonical)]
struct Marking {
    until: f64,
    /// Whether the process's messages carry the mark too.
    is_shown: bool,
}

impl Node {
    fn handle(&mut self, arrived: &[Event], now: f64) -> Result {
        let mut due = 0;
        for event in arrived {
            if event.interaction::<Token>().is_some() {
                due += 1;
            } else if event.interaction::<Mark>().is_some() {
                self.marking = Some(Marking {
                    until: parameter("converge_at")?,
                    is_shown: parameter("show_mark")?,
                });
            }
        }
        self.marking.take_if(|marking| now >= marking.until);
        while self.next_kept() <= now {
            self.kept.pop();
            due += 1;
        }
        for _ in 0..due {
            self.pass_on(now)?;
            self.events += 1.0;
        }
        if now >= self.next_report {
            record("events", self.events)?;
            self.next_report += self.report_interval;
        }
        Ok(())
    }

    fn pass_on(&mut self, now: f64) -> Result {
        let mut random = Random::stream();
        let time = now + self.lookahead + random.exponential(self.mean_delay);
        let stamp = match self.marking {
            Some(Marking { is_shown: true, .. }) => Stamp::at(time).tag(b"marked"),
            _ => Stamp::at(time),
        };
        match self.others.get(random.below(self.others.len() as u32 + 1) as usize) {
            Some(&other) => _ = Token {}.send_to(other, stamp)?,
            None => self.kept.push(Reverse(time.to_bits())),
        }
        Ok(())
    }

    fn next_kept(&self) -> f64 {
        self.kept.peek().map_or(f64::INFINITY, |&Reverse(bits)| f64::from_bits(bits))
    }
}
