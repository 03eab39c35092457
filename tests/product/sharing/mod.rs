//! The service as its users meet it: through the commands, and through the portal.

mod commands;
mod impostors;
mod keys;
mod mistakes;
mod story;

use std::ops::Deref;

use crate::{
    command::{Ran, Scratch},
    service::harness::Service,
};

const ROOT: &str = "wasmfed-service/keys/root.key";

/// A folder in which several users, each with a key and a session, work with one service.
enum Office {
    /// The service has been started there, for the first time.
    Serving(Service),
    /// The service, if there is one, is elsewhere and has this URL.
    Calling(Scratch, String),
}

impl Office {
    fn url(&self) -> &str {
        let (Self::Serving(Service { url, .. }) | Self::Calling(_, url)) = self;
        url
    }

    /// Runs a command, whose words are separated by spaces, in the session of `user`.
    fn by(&self, user: &str, words: &str) -> Ran {
        let mut command = self.command();
        command.env("WASMFED_SESSION", format!("{user}.session")).args(words.split_whitespace());
        command.output().unwrap().into()
    }

    /// Issues a key, and first the domain's if it has none, under the service's own root.
    fn issue(&self, user: &str, domain: &str, roles: &str) {
        if !self.path(&format!("{domain}.key")).exists() {
            self.by(user, &format!("keys domain {domain} --root {ROOT}")).exits(0);
        }
        self.by(user, &format!("keys user {user} --domain {domain}.key --role {roles}")).exits(0);
    }

    fn login(&self, user: &str) -> Ran {
        self.by(user, &format!("login {} --key {user}.key", self.url()))
    }

    fn hire(&self, user: &str, domain: &str, roles: &str) {
        self.issue(user, domain, roles);
        self.login(user).exits(0).says(&[&format!("as {user}@{domain}")]);
    }

    /// Signs `admin` in with the command that the service has printed.
    fn welcome_admin(&self) {
        let log = self.read("serve.log");
        let printed = log.lines().find_map(|line| line.trim().strip_prefix("wasmfed "));
        self.by("admin", printed.unwrap()).exits(0).says(&["as admin@local"]);
    }
}

impl Deref for Office {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        let (Self::Serving(Service { folder, .. }) | Self::Calling(folder, _)) = self;
        folder
    }
}
