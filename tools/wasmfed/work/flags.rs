//! The flags of `wasmfed serve` that say when nodes are full.

use std::time::Duration;

use bytesize::ByteSize;
use wasmfed_centre::running::Policy;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Scheduling")]
pub struct Flags {
    /// The share of a node's memory that may be used, or `off` [default: 0.9]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    most_memory: Option<f64>,
    /// The same of its processors [default: 0.9]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    most_cpu: Option<f64>,
    /// The same of its network [default: 0.8]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    most_network: Option<f64>,
    /// How long a node stays overloaded before a member leaves it [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    migrate_after: Option<Duration>,
    /// How long a federation waits for room while nothing else runs [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    longest_wait: Option<Duration>,
    /// The memory that one federation may use on this machine [default: half of all]
    #[arg(long, value_name = "SIZE")]
    run_memory: Option<ByteSize>,
}

impl Flags {
    pub fn policy(&self) -> Policy {
        let default = Policy::default();
        Policy {
            most_memory: self.most_memory.unwrap_or(default.most_memory),
            most_cpu: self.most_cpu.unwrap_or(default.most_cpu),
            most_network: self.most_network.unwrap_or(default.most_network),
            migrate_after: self.migrate_after.unwrap_or(default.migrate_after),
            longest_wait: self.longest_wait.unwrap_or(default.longest_wait),
            run_memory: self.run_memory.map(|size| size.0),
        }
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| *share > 0.0 && *share <= 1.0);
    let share = share.or((text == "off").then_some(f64::INFINITY));
    share.ok_or("expected a number above 0 and up to 1, or `off`")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    seconds.ok_or("expected a number of seconds, 0 or more")
}
