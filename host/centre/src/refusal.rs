//! Why a request is not carried out, and the answer that says so.

use std::{fmt::Display, io, time::Duration};

use axum::{
    Json,
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use wasmfed_store::Diagnostic;

use crate::{api::Problem, database::audit::Subject, running::RunError};

pub type Result<T, E = Refusal> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Refusal(Box<Reasons>);

#[derive(Clone, Debug)]
struct Reasons {
    status: StatusCode,
    problem: Problem,
    retry_after: Option<Duration>,
    denied: Option<Subject>,
    fault: Option<Fault>,
}

/// What went wrong in the service. It goes to the operator's log, and not to the client.
#[derive(Clone, Debug)]
pub struct Fault(pub String);

impl Refusal {
    pub fn new(status: StatusCode, error: impl Display) -> Self {
        let problem = Problem { error: error.to_string(), help: None, at: None };
        Self(Box::new(Reasons { status, problem, retry_after: None, denied: None, fault: None }))
    }

    pub fn invalid(error: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, error)
    }

    pub fn unauthorized(error: impl Display) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, error)
    }

    pub fn forbidden(error: impl Display) -> Self {
        Self::new(StatusCode::FORBIDDEN, error)
    }

    pub fn not_found(error: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, error)
    }

    pub fn conflict(error: impl Display) -> Self {
        Self::new(StatusCode::CONFLICT, error)
    }

    pub fn too_large(error: impl Display) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, error)
    }

    pub fn busy(error: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, error).retry_after(Duration::from_secs(1))
    }

    pub fn internal(cause: impl Display) -> Self {
        let error = "the service has failed; its log has the cause";
        let mut refusal = Self::new(StatusCode::INTERNAL_SERVER_ERROR, error);
        refusal.0.fault = Some(Fault(cause.to_string()));
        refusal
    }

    pub fn help(mut self, help: impl Display) -> Self {
        self.0.problem.help = Some(help.to_string());
        self
    }

    pub fn at(mut self, place: impl Display) -> Self {
        self.0.problem.at = Some(place.to_string());
        self
    }

    pub fn retry_after(mut self, wait: Duration) -> Self {
        self.0.retry_after = Some(wait);
        self
    }

    /// Marks it as a lack of permission for `subject`, which the audit log records.
    pub fn denying(mut self, subject: Subject) -> Self {
        self.0.denied = Some(subject);
        self
    }

    pub fn denied(&self) -> Option<&Subject> {
        self.0.denied.as_ref()
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Reasons { status, problem, retry_after, fault, .. } = *self.0;
        let mut response = (status, Json(problem)).into_response();
        let headers = response.headers_mut();
        if let Some(wait) = retry_after {
            headers.insert(header::RETRY_AFTER, (wait.as_secs_f64().ceil() as u64).max(1).into());
        }
        if status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        if let Some(fault) = fault {
            response.extensions_mut().insert(fault);
        }
        response
    }
}

/// A mistake in what was submitted.
impl From<Diagnostic> for Refusal {
    fn from(Diagnostic { message, place, help, .. }: Diagnostic) -> Self {
        let mut refusal = Self::invalid(message);
        refusal.0.problem.help = help;
        refusal.0.problem.at = place.map(|place| place.to_string());
        refusal
    }
}

impl From<RunError> for Refusal {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Invalid(cause) => Self::invalid(cause),
            RunError::TooLarge(cause) => Self::new(StatusCode::UNPROCESSABLE_ENTITY, cause),
            RunError::Conflict(cause) => Self::conflict(cause),
            RunError::Busy(cause) => Self::busy(cause),
            RunError::Internal(cause) => Self::internal(cause),
        }
    }
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        Self::internal(format!("the database: {error}"))
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::internal(error)
    }
}
