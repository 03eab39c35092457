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
        !matches!(self, Self::TooManyScenarios { .. } | Self::Threads(_))
    }
}

/// `lead` and then the names, or nothing if there are none.
pub(crate) fn listing(lead: &str, names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("{lead}`{}`", names.join("`, `")) }
}
