//! `wasmfed login`: signs in to a service, for later commands and for the browser.

use std::path::PathBuf;

use anyhow::Result;
use ureq::http::Method;
use wasmfed_centre::api::Ticket;

use super::{
    address::{Origin, escaped},
    client::{Client, Payload},
    session::Session,
};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The service [default: that of the last sign-in, with the same key]
    #[arg(requires = "key")]
    url: Option<Origin>,
    /// Your key, from `wasmfed keys user`
    #[arg(long, value_name = "FILE", requires = "url")]
    key: Option<PathBuf>,
    /// Trust only this authority, in PEM, for the service's certificate
    #[arg(long, value_name = "FILE", requires = "url")]
    ca: Option<PathBuf>,
    /// Print a link that signs a browser in to the portal
    #[arg(long)]
    portal: bool,
}

pub fn execute(Arguments { url, key, ca, portal }: &Arguments) -> Result<()> {
    let mut client = Client::new(match url.as_ref().zip(key.as_ref()) {
        Some((url, key)) => Session::new(url.clone(), key, ca.as_deref())?,
        None => Session::load()?,
    })?;
    let signed = client.sign_in()?;
    let who = format!("{}@{} ({})", signed.user, signed.domain, signed.roles.join(", "));
    super::say(&format!("Signed in to {} as {who}", client.service()));
    if !portal {
        super::say("`wasmfed login --portal` prints a link for your browser");
        return Ok(());
    }
    let Ticket { ticket } = client.ask(Method::POST, "tickets", Payload::None)?;
    super::say("Open this link within a minute. It works once.");
    // What follows `#` stays in the browser, out of any server's or proxy's log.
    terminal::out(&format!("{}/#ticket={}", client.service(), escaped(&ticket)))
}
