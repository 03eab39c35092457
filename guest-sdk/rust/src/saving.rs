//! Saving the whole federation, and going back to a save. The host does all the work.

use std::convert::Infallible;

use crate::{
    Federate, Result,
    rti::{self, Callback},
};

/// How a federate comes to be just after a save.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Save {
    /// The save has just been made.
    Made,
    /// The federation went on, and has come back to the save.
    Restored,
}

impl Federate {
    /// Saves every federate and the RTI, in the place of any earlier save with this label.
    ///
    /// It returns once when the save is made, and again each time that the federation is restored
    /// to it. Nothing else tells those times apart, since all variables go back too.
    ///
    /// ```no_run
    /// # use wasmfed_sdk::prelude::*;
    /// # async fn run(mut federate: Federate) -> Result {
    /// let is_first_try = federate.save("dawn").await? == Save::Made;
    /// let alarms = federate.advance_to(24.0).await?;
    /// if is_first_try && !alarms.is_empty() {
    ///     federate.restore("dawn").await?;
    /// }
    /// # Ok(())
    /// # }
    /// ```
    pub async fn save(&mut self, label: &str) -> Result<Save> {
        rti::request_federation_save(label, None)?;
        let outcome = self.answer(|callback| match callback {
            Callback::FederationSaved(saved) if saved == label => Some(Save::Made),
            Callback::FederationRestored(saved) if saved == label => Some(Save::Restored),
            _ => None,
        });
        Ok(outcome.await)
    }

    /// Takes every federate and the RTI back to a save. Choices, output and metrics stay.
    ///
    /// It returns only if this scenario has no save with this label.
    pub async fn restore(&mut self, label: &str) -> Result<Infallible> {
        rti::request_federation_restore(label)?;
        let refusal = self.answer(|callback| match callback {
            Callback::RequestFederationRestoreFailed(missing) if missing == label => Some(()),
            _ => None,
        });
        refusal.await;
        Err(format!("there is no save `{label}` to restore").into())
    }
}
