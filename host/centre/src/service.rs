//! Starts a service, and stops it.

use std::{
    net::SocketAddr,
    path::PathBuf,
    sync::{Arc, atomic::AtomicU64},
    time::Duration,
};

use axum::Router;
use tokio::{net::TcpSocket, runtime::Runtime, sync::Semaphore};
use wasmfed_cluster::Access;
use wasmfed_identity::RootPublic;

use crate::{
    Error, Limits, ServiceFolder,
    api::State,
    centre::Centre,
    challenges::Challenges,
    database::{Database, federations},
    http::{self, Budget, Names, Rates, Tls},
    ledger::Records,
    routes,
    running::{self, Ledger, Policy, Runs, Start},
};

/// How many submissions are read at once. Each can take much memory.
const MOST_SUBMISSIONS: usize = 4;
const BACKLOG: u32 = 1024;

/// An address that a service may listen on, and the names under which it is reached there.
pub struct Door {
    socket: TcpSocket,
    names: Names,
    tls: Option<tokio_rustls::TlsAcceptor>,
}

impl Door {
    /// Takes an address. Any but loopback needs TLS and a name.
    pub fn new(address: SocketAddr, tls: Option<&Tls>, names: &[String]) -> Result<Self, Error> {
        match address.ip().is_loopback() {
            false if tls.is_none() => return Err(Error::NeedsTls(address)),
            false if names.is_empty() => return Err(Error::NeedsName(address)),
            _ => {}
        }
        let tls = tls.map(Tls::acceptor).transpose()?;
        let bind = || {
            let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            socket.set_reuseaddr(cfg!(unix))?;
            socket.bind(address)?;
            Ok((socket.local_addr()?, socket))
        };
        let (address, socket) = bind().map_err(|error| Error::Listen(address, error))?;
        Ok(Self { socket, names: Names::new(address, tls.is_some(), names)?, tls })
    }
}

/// What a service is made of.
pub struct Config {
    /// Where it keeps its state.
    pub folder: ServiceFolder,
    /// The root under which users sign in.
    pub authority: RootPublic,
    /// The domain whose admins run the service.
    pub operator: String,
    /// How much it takes and gives.
    pub limits: Limits,
    /// The program that carries federations out.
    pub worker: PathBuf,
    /// The cluster whose nodes to use, in place of the embedded one.
    pub cluster: Option<Access>,
    /// When nodes are full.
    pub policy: Policy,
    /// Pages that anybody may get, outside `/v1`.
    pub pages: Router,
    /// Takes a line for the operator.
    pub log: fn(&str),
}

/// A service that answers requests on threads of its own.
pub struct Service {
    centre: Arc<Centre>,
    runtime: Runtime,
    _folder: ServiceFolder,
}

impl Service {
    /// Carries on with the federations that were under way, and then opens the door.
    pub fn start(config: Config, door: Door) -> Result<Self, Error> {
        let Config { folder, authority, operator, limits, worker, cluster, policy, pages, log } =
            config;
        let database = Arc::new(Database::open(&folder.database())?);
        let (last_id, active) = database
            .read(|db| Ok((federations::last_id(db)?, federations::active(db)?)))
            .map_err(|error: rusqlite::Error| Error::Database {
                path: folder.database(),
                cause: error.to_string(),
            })?;

        let home = folder.path().to_owned();
        let records = Arc::new(Records { database: database.clone(), folder: home.clone(), log });
        let config = running::Config { folder: home, worker, cluster, policy };
        let runs = Runs::open(config, records.clone())?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .max_blocking_threads(2 * limits.connections.min(10_000) as usize)
            .build()
            .map_err(|error| Error::System(error.to_string()))?;
        let Door { socket, names, tls } = door;
        let address = names.address();
        let listener = runtime.block_on(async { socket.listen(BACKLOG) });
        let listener = listener.map_err(|error| Error::Listen(address, error))?;

        for federations::Federation { id, parent, pace, .. } in active {
            records.record(id, State::Queued, None, None);
            if let Err(error) = runs.start(id, Start { parent, pace }) {
                records.record(id, State::Failed, Some(&error.to_string()), None);
            }
        }
        let centre = Arc::new(Centre {
            challenges: Challenges::new().map_err(|error| Error::System(error.to_string()))?,
            rates: Rates::new(&limits),
            budget: Budget::new(limits.buffered),
            submissions: Arc::new(Semaphore::new(MOST_SUBMISSIONS)),
            last_id: AtomicU64::new(last_id),
            turns: std::array::from_fn(|_| Default::default()),
            database,
            runs,
            authority,
            operator,
            limits,
            names,
            log,
        });
        runtime.spawn(http::serve(listener, tls, routes::router(&centre, pages), centre.clone()));
        Ok(Self { centre, runtime, _folder: folder })
    }

    /// The first of its names, as an origin.
    pub fn url(&self) -> &str {
        self.centre.names.first()
    }

    /// Stops answering, and saves the federations that run on the embedded node.
    pub fn stop(self) {
        self.runtime.shutdown_timeout(Duration::from_secs(5));
        self.centre.runs.close();
    }
}
