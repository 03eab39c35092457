//! What stands between the network and the routes: TLS, the guard, and the limits on clients.

mod body;
mod guard;
mod impatient;
mod names;
mod rates;
mod server;
mod tls;

pub use self::{
    body::{Budget, Sent, receive},
    guard::{Origin, admit, needs_token},
    names::Names,
    rates::{Peer, Rates},
    server::serve,
    tls::Tls,
};
