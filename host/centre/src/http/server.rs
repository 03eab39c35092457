//! Accepts connections, as many as the limits allow, and speaks HTTP/1.1 on them.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::Router;
use hyper::{
    Request,
    body::Incoming,
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    io::{self, AsyncRead, AsyncWrite, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;

use super::{Peer, impatient::Impatient};
use crate::{Limits, centre::Centre, lock};

/// The request line and the headers.
const MOST_HEAD_BYTES: usize = 64 << 10;
/// How long the rest of a refused body is thrown away. Closing at once would reset the connection,
/// and a client that is still sending would never read why.
const LINGER: Duration = Duration::from_secs(5);

pub async fn serve(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    router: Router,
    centre: Arc<Centre>,
) {
    let (census, patience) = (Arc::new(Mutex::default()), centre.limits.patience());
    loop {
        let (stream, address) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
            Err(error) => {
                (centre.log)(&format!("cannot accept a connection: {error}"));
                sleep(Duration::from_secs(1)).await;
                continue;
            }
        };
        if let Some(seat) = Seat::take(&census, address.ip().into(), &centre.limits) {
            tokio::spawn(attend(stream, seat, tls.clone(), router.clone(), patience));
        }
    }
}

/// Whatever goes wrong with a connection is its client's affair.
async fn attend(
    mut stream: TcpStream,
    seat: Seat,
    tls: Option<TlsAcceptor>,
    router: Router,
    patience: Duration,
) {
    let _ = stream.set_nodelay(true);
    let connection = Impatient::new(&mut stream, patience);
    match tls {
        None => converse(connection, seat.peer, router, patience).await,
        Some(tls) => match timeout(patience, tls.accept(connection)).await {
            Ok(Ok(connection)) => converse(connection, seat.peer, router, patience).await,
            _ => return,
        },
    }
    let _ = stream.shutdown().await;
    let _ = timeout(LINGER.min(patience), io::copy(&mut stream, &mut io::sink())).await;
}

async fn converse(
    connection: impl AsyncRead + AsyncWrite + Unpin,
    peer: Peer,
    router: Router,
    patience: Duration,
) {
    let router = TowerToHyperService::new(router);
    let answer = service_fn(move |mut request: Request<Incoming>| {
        request.extensions_mut().insert(peer);
        router.call(request)
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(MOST_HEAD_BYTES);
    let _ = http.serve_connection(TokioIo::new(connection), answer).await;
}

/// The open connections.
#[derive(Default)]
struct Census {
    all: u64,
    by_peer: HashMap<Peer, u64>,
}

/// One connection's place in the census.
struct Seat {
    census: Arc<Mutex<Census>>,
    peer: Peer,
}

impl Seat {
    fn take(census: &Arc<Mutex<Census>>, peer: Peer, limits: &Limits) -> Option<Self> {
        let Census { all, by_peer } = &mut *lock(census);
        let own = by_peer.get(&peer).copied().unwrap_or(0);
        (*all < limits.connections && own < limits.connections_per_address).then(|| {
            *all += 1;
            by_peer.insert(peer, own + 1);
            Self { census: census.clone(), peer }
        })
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let Census { all, by_peer } = &mut *lock(&self.census);
        *all -= 1;
        if let Some(own @ 2..) = by_peer.remove(&self.peer) {
            by_peer.insert(self.peer, own - 1);
        }
    }
}
