//! Stores what becomes of federations that are under way.

use std::{path::PathBuf, sync::Arc};

use crate::{
    api::{Progress, State, View},
    database::{self, Database, federations},
    folder,
    running::{Ledger, Runs},
};

pub struct Records {
    pub database: Arc<Database>,
    /// The service's.
    pub folder: PathBuf,
    pub log: fn(&str),
}

impl Ledger for Records {
    fn record(&self, id: u64, state: State, message: Option<&str>, progress: Option<&Progress>) {
        // Users have no business with the server's paths.
        let home = self.folder.join("").display().to_string();
        let message = message.map(|message| message.replace(&home, ""));
        let bytes = (!state.is_active()).then(|| folder::size(&Runs::folder_in(&self.folder, id)));
        let written = self.database.write(|db| -> database::Result<()> {
            federations::set_state(db, id, state, message.as_deref())?;
            if let Some(Ok(bytes)) = bytes {
                federations::set_bytes(db, id, bytes)?;
            }
            progress.map_or(Ok(()), |progress| federations::set_progress(db, id, progress))
        });
        if let Err(error) = written {
            // Its folder has the truth, and the next start of the service takes it from there.
            (self.log)(&format!("cannot store the state of federation {id}: {error}"));
        }
    }
}

/// The last progress that was stored, as it holds for a federation that is on no node.
pub fn at_rest(mut progress: Progress, state: State) -> Progress {
    let is_over = matches!(state, State::Finished | State::Failed | State::Cancelled);
    for federate in &mut progress.federates {
        federate.node = None;
        for view in [&mut federate.rti, &mut federate.application] {
            if state == State::Finished || is_over && *view == View::Running {
                *view = View::Finished;
            }
        }
    }
    Progress { waiting_for: None, ..progress }
}
