//! Serves the live page on loopback, from a thread of its own.
//!
//! | Below `/TOKEN/` | Answers with |
//! |---|---|
//! | `GET` | the page |
//! | `GET bulletin?after=N` | the latest [`Bulletin`], as soon as its number is above N |
//! | `GET results` | the data of the report |
//! | `GET farewell` | the same once the run has ended, after which the server may stop |
//! | `POST look` | a look into one scenario |
//! | `POST command` | a [`Reply`] |

use std::{
    net::{Ipv4Addr, TcpListener},
    sync::{Arc, Mutex, OnceLock, mpsc},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use axum::{
    Json, Router,
    extract::{DefaultBodyLimit, Query, State},
    http::{StatusCode, Uri, header},
    middleware,
    response::{Html, IntoResponse, Redirect, Response},
    routing::{get, post},
};
use serde::Deserialize;
use tokio::sync::{oneshot, watch};
use wasmfed_store::Diagnostic;

use super::{
    guard::{self, Guard},
    look::Interest,
    messages::{Bulletin, Command, Ending, Order, Question, Reply, json},
};
use crate::report::Page;

const MODULES: [(&str, &str); 6] = [
    ("link.js", include_str!("page/link.js")),
    ("tabs.js", include_str!("page/tabs.js")),
    ("transport.js", include_str!("page/transport.js")),
    ("inspector.js", include_str!("page/inspector.js")),
    ("interventions.js", include_str!("page/interventions.js")),
    ("live.js", include_str!("page/live.js")),
];
const STYLE: &str = include_str!("page/live.css");

const MOST_BODY_BYTES: usize = 64 << 10;
/// A request for a bulletin is answered after this long even without news, and then made anew.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);
/// The longest that the end of a run waits for an open page to take its last data.
const LONGEST_FAREWELL: Duration = Duration::from_secs(5);

/// The run's end of the server.
pub struct Server {
    url: String,
    shared: Arc<Shared>,
    orders: Option<mpsc::Receiver<Order>>,
    /// Gets a message when a page has had all that it will get.
    farewell: mpsc::Receiver<()>,
    shutdown: oneshot::Sender<()>,
    /// Is cut off when the server's thread ends.
    stopped: mpsc::Receiver<()>,
}

struct Shared {
    page: Page,
    orders: mpsc::Sender<Order>,
    bulletin: watch::Sender<Bulletin>,
    /// When a page last had an answer, or asked for one.
    last_seen: Mutex<Option<Instant>>,
    last_results: OnceLock<String>,
    farewell: mpsc::Sender<()>,
}

impl Server {
    /// Listens on `port`, or with 0 on any that is free.
    pub fn start(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            let mistake = Diagnostic::new(format!("cannot listen on port {port}: {error}"));
            mistake.help("name another with `--port`, or leave that out")
        })?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let (guard, token) = Guard::new(address.port()).context("cannot make a token")?;

        let ((order, orders), (bid_farewell, farewell)) = (mpsc::channel(), mpsc::channel());
        let shared = Arc::new(Shared {
            page: Page::new(&MODULES, STYLE).connecting(),
            orders: order,
            bulletin: watch::Sender::default(),
            last_seen: Mutex::default(),
            last_results: OnceLock::new(),
            farewell: bid_farewell,
        });
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        let (router, (shutdown, is_shut)) = (router(guard, shared.clone()), oneshot::channel());
        let (running, stopped) = mpsc::channel::<()>();
        thread::Builder::new().name("server".into()).spawn(move || {
            let stop = async { is_shut.await.unwrap_or_default() };
            // Serving never fails.
            let _ = runtime.block_on(async {
                axum::serve(listener, router).with_graceful_shutdown(stop).await
            });
            drop(running);
        })?;
        let url = format!("http://{address}/{token}/");
        Ok(Self { url, shared, orders: Some(orders), farewell, shutdown, stopped })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// The first few orders that have come, or that come before `patience` is up.
    pub fn orders(&self, patience: Duration) -> impl Iterator<Item = Order> {
        let orders = self.orders.iter();
        orders
            .flat_map(move |it| it.recv_timeout(patience).into_iter().chain(it.try_iter().take(4)))
    }

    pub fn announce(&self, bulletin: Bulletin) {
        self.shared.bulletin.send_modify(|it| *it = Bulletin { number: it.number + 1, ..bulletin });
    }

    /// From now on the page's questions get no answer from the run.
    pub fn stop_asking(&mut self) {
        self.orders = None;
    }

    /// Tells open pages how the run has ended, lets them fetch its results, and stops serving.
    pub fn close(self, ending: Ending, results: Option<String>) {
        if let Some(results) = results {
            self.shared.last_results.get_or_init(|| results);
        }
        // A page either waits for a bulletin, or is busy with one that it has just had.
        let last_seen = self.shared.last_seen.lock().map_or(None, |it| *it);
        let is_busy = last_seen.is_some_and(|it| it.elapsed() < LONGEST_FAREWELL);
        let pages = self.shared.bulletin.receiver_count().max(is_busy.into());
        let last = self.shared.bulletin.borrow().clone();
        self.announce(Bulletin { ending: Some(ending), is_open: false, ..last });
        let _ = (0..pages).try_for_each(|_| self.farewell.recv_timeout(LONGEST_FAREWELL));
        drop(self.shutdown);
        let _ = self.stopped.recv_timeout(LONGEST_FAREWELL);
    }
}

fn router(guard: Guard, shared: Arc<Shared>) -> Router {
    Router::new()
        .route("/{token}", get(async |uri: Uri| Redirect::to(&format!("{}/", uri.path()))))
        .route("/{token}/", get(page))
        .route("/{token}/bulletin", get(bulletin))
        .route("/{token}/results", get(results))
        .route("/{token}/farewell", get(farewell))
        .route("/{token}/look", post(look))
        .route("/{token}/command", post(command))
        .layer(DefaultBodyLimit::max(MOST_BODY_BYTES))
        .layer(middleware::from_fn_with_state(Arc::new(guard), guard::admit))
        .with_state(shared)
}

impl Shared {
    /// The run's answer, unless it has ended.
    async fn ask(&self, question: Question) -> Option<String> {
        let (answer, answered) = oneshot::channel();
        self.note_page();
        self.orders.send(Order { question, answer }).ok()?;
        answered.await.ok()
    }

    fn note_page(&self) {
        if let Ok(mut last_seen) = self.last_seen.lock() {
            *last_seen = Some(Instant::now());
        }
    }
}

async fn page(State(shared): State<Arc<Shared>>) -> Response {
    let Some(data) = shared.ask(Question::Results).await else {
        return (StatusCode::GONE, "The run has ended.\n").into_response();
    };
    let policy = format!("{}; frame-ancestors 'none'", shared.page.policy());
    ([(header::CONTENT_SECURITY_POLICY, policy)], Html(shared.page.html(&data))).into_response()
}

#[derive(Deserialize)]
struct Known {
    after: u64,
}

async fn bulletin(State(shared): State<Arc<Shared>>, Query(known): Query<Known>) -> Json<Bulletin> {
    let mut bulletins = shared.bulletin.subscribe();
    let news = async { bulletins.wait_for(|it| it.number > known.after).await.is_ok() };
    let _ = tokio::time::timeout(LONGEST_SILENCE, news).await;
    shared.note_page();
    Json(bulletins.borrow().clone())
}

async fn results(State(shared): State<Arc<Shared>>) -> Response {
    as_json(shared.ask(Question::Results).await)
}

async fn farewell(State(shared): State<Arc<Shared>>) -> Response {
    if shared.bulletin.borrow().ending.is_some() {
        // The run may have waited long enough.
        let _ = shared.farewell.send(());
    }
    as_json(shared.last_results.get().cloned())
}

async fn look(State(shared): State<Arc<Shared>>, Json(interest): Json<Interest>) -> Response {
    as_json(shared.ask(Question::Look(interest)).await)
}

async fn command(State(shared): State<Arc<Shared>>, Json(command): Json<Command>) -> Response {
    let too_late = || Some(json(&Reply::from(Diagnostic::new("the run has ended"))));
    as_json(shared.ask(Question::Command(command)).await.or_else(too_late))
}

fn as_json(text: Option<String>) -> Response {
    let text = text.unwrap_or_else(|| "null".to_owned());
    ([(header::CONTENT_TYPE, "application/json")], text).into_response()
}
