//! Why a whole run can stop. The failure of one scenario is a result, not an error.

/// Why a run stopped without results.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The plan chooses an option that its decision does not have.
    #[error("the decision `{decision}` has no option `{option}`{}", listing("; it has ", options))]
    UnknownOption {
        /// The decision.
        decision: String,
        /// The option chosen.
        option: String,
        /// The options that it has.
        options: Vec<String>,
    },
    /// A time of the plan is not a logical time of the federation.
    #[error(
        "{what} is {time}, but logical time starts at 0 and, where the FOM declares integer time, is whole"
    )]
    InvalidTime {
        /// Which time.
        what: String,
        /// Its value.
        time: f64,
    },
    /// A trigger cannot be raised as a decision.
    #[error("{0}")]
    InvalidTrigger(String),
    /// The members and links do not make a community.
    #[error("{0}")]
    InvalidCommunity(String),
    /// Two members raised one decision before either had heard of the other's options.
    #[error(
        "members raised one decision with different options, so only some know the scenario `{0}`"
    )]
    Disagreement(String),
    /// A frame is not one of this community.
    #[error("a neighbouring member sent what makes no sense")]
    Garbled,
    /// A member went back behind a checkpoint that had been confirmed, or has been replaced.
    #[error(
        "a neighbouring member has dropped what this one needs, as a later checkpoint holds it"
    )]
    Outdated,
    /// A condition could not be tested.
    #[error("cannot test `{condition}` at time {time}: {cause}")]
    Condition {
        /// The condition's text.
        condition: String,
        /// When it was tried.
        time: f64,
        /// What went wrong.
        cause: String,
    },
    /// Separate runs cannot be compared while they run, or paused together.
    #[error("{0} needs the scenarios to run together, which they do not without cloning")]
    NeedsCloning(&'static str),
    /// A trigger was added to a checkpoint that has passed its time.
    #[error("`{trigger}` must be at a time after {reached}, which the run has already reached")]
    TooLate {
        /// The trigger.
        trigger: String,
        /// The latest time at which something has happened.
        reached: f64,
    },
    /// A checkpoint is not one of this plan.
    #[error("the saved state contradicts itself or its federation")]
    Inconsistent,
    /// A guest's state could not be copied for a checkpoint.
    #[error("cannot take a snapshot of `{federate}`: {fault}")]
    Snapshot {
        /// The federate.
        federate: String,
        /// Why not.
        fault: wasmfed_contract::Fault,
    },
    /// The run was stopped before the system would have ended it.
    #[error(
        "at time {time}, {scenarios} scenarios with {clones} clones need more than {} MiB of memory; \
         explore fewer options, prune, or raise `total-memory` under `[limits]`",
        limit >> 20
    )]
    OutOfMemory {
        /// The time reached.
        time: f64,
        /// How many scenarios there were.
        scenarios: u64,
        /// How many clones were alive.
        clones: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// The study has outgrown its limit.
    #[error(
        "the decision `{decision}` takes the study past its limit of {limit} scenarios; \
         explore fewer options, or raise `scenarios` under `[limits]`"
    )]
    TooManyScenarios {
        /// The decision that was being raised.
        decision: String,
        /// The limit.
        limit: u64,
    },
    /// The worker threads could not be started.
    #[error("cannot start the worker threads")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

impl Error {
    /// Whether the plan is at fault.
    pub fn is_bad_input(&self) -> bool {
        !matches!(
            self,
            Self::TooManyScenarios { .. }
                | Self::OutOfMemory { .. }
                | Self::Snapshot { .. }
                | Self::Garbled
                | Self::Outdated
                | Self::Threads(_)
        )
    }
}

/// `lead` and then the names, or nothing if there are none.
pub(crate) fn listing(lead: &str, names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("{lead}`{}`", names.join("`, `")) }
}
