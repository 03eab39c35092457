//! A connection to the broker that rides out outages, for callers that block.

use std::{
    fmt::Display,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use async_nats::{
    Client, ConnectOptions, Event, ServerError,
    connection::State,
    jetstream::{self, ErrorCode, context::RequestErrorKind, response::Response},
};
use futures_util::FutureExt;
use serde::de::IgnoredAny;
use tokio::{
    runtime::{Builder, Handle, Runtime},
    sync::Notify,
};

use crate::{Access, Error, Result, access::ANSWER_TIME, error::check_name, locked, table::Tables};

const RETRY_DELAY: Duration = Duration::from_millis(50);
/// A broker that answers, but has failed a request so often and for so long, has refused it.
const REFUSAL: (u32, Duration) = (5, Duration::from_secs(10));
/// A complaint about permissions names no request. One that comes so often in a row was meant.
const COMPLAINTS: u32 = 3;
/// After a complaint, the requests that it was not about have this long to get their answers.
const GRACE: Duration = Duration::from_secs(1);

type Log = Box<dyn Fn(&str) + Send + Sync>;

/// A NATS server with JetStream, and the nodes that are connected to it.
///
/// Its calls block, so they belong on plain threads. While the broker is away they wait for it,
/// for as long as [`Access::patience`] says.
#[derive(Clone)]
pub struct Cluster {
    shared: Arc<Shared>,
    /// If there is such a flag, calls wait for the broker until it is set, however long that takes.
    give_up: Option<Arc<AtomicBool>>,
}

struct Shared {
    access: Access,
    url: String,
    client: Client,
    jetstream: jetstream::Context,
    mishaps: Arc<Mishaps>,
    tables: OnceLock<Tables>,
    handle: Handle,
    _runtime: Background,
}

/// What the client reports on the side, after which an answer may never come.
#[derive(Default)]
struct Mishaps {
    disconnection: Notify,
    complaint: Notify,
    last_complaint: Mutex<String>,
    is_away: AtomicBool,
    log: OnceLock<Log>,
}

/// A runtime that can be dropped anywhere, even within another.
struct Background(Option<Runtime>);

impl Drop for Background {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

enum Setback {
    Outage,
    Complaint,
    Failure(String),
}

impl Cluster {
    /// Connects, and makes the buckets that a cluster needs. A broker that is not there is an
    /// error at once.
    pub fn connect(access: &Access) -> Result<Self> {
        let url = access.public_url()?;
        access.inbox.iter().try_for_each(|inbox| check_name(inbox).map(drop))?;
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("nats")
            .enable_all()
            .build()?;
        let (handle, _runtime) = (runtime.handle().clone(), Background(Some(runtime)));

        let mishaps = Arc::new(Mishaps::default());
        let listener = Arc::clone(&mishaps);
        let mut options = ConnectOptions::new().event_callback(move |event| {
            listener.note(event);
            async {}
        });
        if let Some(inbox) = &access.inbox {
            options = options.custom_inbox_prefix(format!("_INBOX.{inbox}"));
        }
        let client = handle.block_on(access.connect_with(options))?;
        let mut jetstream = handle.block_on(async { jetstream::new(client.clone()) });
        jetstream.set_timeout(ANSWER_TIME);

        let (access, tables) = (access.clone(), OnceLock::new());
        let shared = Shared { access, url, client, jetstream, mishaps, tables, handle, _runtime };
        let cluster = Self { shared: Arc::new(shared), give_up: None };
        cluster.check_jetstream()?;
        let tables = Tables::open(&cluster)?;
        cluster.shared.tables.get_or_init(|| tables);
        cluster.queue()?;
        Ok(cluster)
    }

    /// Says where to report outages, and what a node does. Only the first call counts.
    pub fn log_to(&self, log: impl Fn(&str) + Send + Sync + 'static) {
        self.shared.mishaps.log.get_or_init(|| Box::new(log));
    }

    /// The way by which it was reached.
    pub fn access(&self) -> &Access {
        &self.shared.access
    }

    /// The broker's URL, without any secret.
    pub fn url(&self) -> &str {
        &self.shared.url
    }

    pub(crate) fn log(&self, text: &str) {
        self.shared.mishaps.log(text);
    }

    pub(crate) fn is_connected(&self) -> bool {
        self.nats().connection_state() == State::Connected
    }

    pub(crate) fn nats(&self) -> &Client {
        &self.shared.client
    }

    pub(crate) fn jetstream(&self) -> &jetstream::Context {
        &self.shared.jetstream
    }

    pub(crate) fn runtime(&self) -> &Handle {
        &self.shared.handle
    }

    pub(crate) fn tables(&self) -> &Tables {
        self.opened_tables().expect("they were opened on connecting")
    }

    pub(crate) fn opened_tables(&self) -> Option<&Tables> {
        self.shared.tables.get()
    }

    /// The same connection with endless patience. Once the flag is set, its calls fail with
    /// [`Error::Replaced`] in place of trying again.
    pub(crate) fn until(&self, give_up: &Arc<AtomicBool>) -> Self {
        Self { shared: Arc::clone(&self.shared), give_up: Some(Arc::clone(give_up)) }
    }

    /// Asks the broker until it answers. A request that seemed to fail may have been carried out,
    /// so it must be harmless to repeat. `what` completes "the server would not …".
    pub(crate) fn retry<T, E: Display>(
        &self,
        what: &str,
        mut request: impl AsyncFnMut() -> Result<T, E>,
    ) -> Result<T> {
        let refused = |cause| Error::Refused { what: what.to_owned(), cause };
        let (mut last_answer, mut last_outage) = (Instant::now(), Instant::now());
        let (mut failures, mut complaints) = (0, 0);
        loop {
            match self.attempt(request()) {
                Ok(answer) => return Ok(answer),
                Err(Setback::Complaint) if complaints + 1 == COMPLAINTS => {
                    return Err(refused(locked(&self.shared.mishaps.last_complaint).clone()));
                }
                Err(Setback::Complaint) => complaints += 1,
                Err(Setback::Failure(cause)) if self.answers() => {
                    (last_answer, failures, complaints) = (Instant::now(), failures + 1, 0);
                    if failures >= REFUSAL.0 && last_outage.elapsed() >= REFUSAL.1 {
                        return Err(match self.has_lost_store() {
                            true => Error::StoreLost(self.url().to_owned()),
                            false => refused(cause),
                        });
                    }
                }
                Err(_) => (last_outage, failures, complaints) = (Instant::now(), 0, 0),
            }
            match &self.give_up {
                Some(flag) if flag.load(Ordering::Relaxed) => return Err(Error::Replaced),
                None if failures + complaints == 0
                    && last_answer.elapsed() >= self.access().patience =>
                {
                    let seconds = last_answer.elapsed().as_secs();
                    return Err(Error::Silent { url: self.url().to_owned(), seconds });
                }
                _ => thread::sleep(RETRY_DELAY * failures.clamp(1, 10)),
            }
        }
    }

    /// Makes a request whose loss does no harm, and returns its answer if there is one.
    pub(crate) fn try_once<T, E: Display>(
        &self,
        request: impl Future<Output = Result<T, E>>,
    ) -> Option<T> {
        self.attempt(request).ok()
    }

    fn attempt<T, E: Display>(
        &self,
        request: impl Future<Output = Result<T, E>>,
    ) -> Result<T, Setback> {
        let mishaps = &self.shared.mishaps;
        let (disconnection, complaint) =
            (mishaps.disconnection.notified(), mishaps.complaint.notified());
        if !self.is_connected() {
            return Err(Setback::Outage);
        }
        self.runtime().block_on(async {
            tokio::select! {
                biased;
                answer = request => answer.map_err(|error| Setback::Failure(error.to_string())),
                () = disconnection => Err(Setback::Outage),
                () = complaint.then(|()| tokio::time::sleep(GRACE)) => Err(Setback::Complaint),
            }
        })
    }

    fn answers(&self) -> bool {
        self.try_once(self.has_jetstream()) == Some(true)
    }

    fn check_jetstream(&self) -> Result<()> {
        let is_there = self.retry("describe the account", async || self.has_jetstream().await)?;
        is_there.then_some(()).ok_or_else(|| Error::NoJetStream(self.url().to_owned()))
    }

    /// The client's own query cannot read the answer of a server before 2.10.
    async fn has_jetstream(&self) -> Result<bool, async_nats::Error> {
        let is_off =
            [ErrorCode::JETSTREAM_NOT_ENABLED, ErrorCode::JETSTREAM_NOT_ENABLED_FOR_ACCOUNT];
        match self.jetstream().request("INFO", &()).await {
            Ok(Response::Ok(IgnoredAny)) => Ok(true),
            Ok(Response::Err { error }) if is_off.contains(&error.error_code()) => Ok(false),
            Ok(Response::Err { error }) => Err(error.into()),
            Err(error) if error.kind() == RequestErrorKind::NoResponders => Ok(false),
            Err(error) => Err(error.into()),
        }
    }
}

/// The text of an event by which the broker says that permissions forbid something.
pub(crate) fn complaint(event: &Event) -> Option<&str> {
    let Event::ServerError(ServerError::Other(text)) = event else { return None };
    text.to_lowercase().contains("permissions violation").then_some(text)
}

impl Mishaps {
    fn note(&self, event: Event) {
        match event {
            Event::Disconnected => {
                self.disconnection.notify_waiters();
                if !self.is_away.swap(true, Ordering::Relaxed) {
                    self.log("Lost the NATS server; waiting for it");
                }
            }
            Event::Connected if self.is_away.swap(false, Ordering::Relaxed) => {
                self.log("The NATS server is back");
            }
            _ if let Some(text) = complaint(&event) => {
                *locked(&self.last_complaint) = text.to_owned();
                self.complaint.notify_waiters();
            }
            _ => {}
        }
    }

    fn log(&self, text: &str) {
        self.log.get().inspect(|log| log(text));
    }
}
