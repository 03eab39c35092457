//! Everything that a federate can wait for: time, decisions, synchronisation and single events.

use std::fmt::Display;

use crate::{
    Event, Result,
    rti::{self, Callback, DecisionOption, ExceptionKind, LogicalTime},
    runtime::{self, Grant},
};

/// The running federate, which `main` is given.
///
/// Callbacks collect in an inbox. An advance returns all that came before its grant; any other
/// wait takes only its own answer, and leaves the rest for later. Services that need no waiting are
/// not here but on the FOM's classes, on [`Object`](crate::Object) and in [`rti`].
#[derive(Debug)]
pub struct Federate(());

impl Federate {
    pub(crate) fn new() -> Self {
        Self(())
    }

    /// The federate's logical time.
    #[inline]
    pub fn time(&self) -> LogicalTime {
        runtime::time()
    }

    /// Becomes time-regulating: promises to send no earlier than `lookahead` from its own time.
    pub async fn regulate(&mut self, lookahead: f64) -> Result {
        rti::enable_time_regulation(lookahead)?;
        self.skip(|callback| matches!(callback, Callback::TimeRegulationEnabled(_))).await;
        Ok(())
    }

    /// Becomes time-constrained: receives messages in timestamp order.
    pub async fn constrain(&mut self) -> Result {
        rti::enable_time_constrained()?;
        self.skip(|callback| matches!(callback, Callback::TimeConstrainedEnabled(_))).await;
        Ok(())
    }

    /// Becomes both, in one round.
    pub async fn regulate_and_constrain(&mut self, lookahead: f64) -> Result {
        rti::enable_time_constrained()?;
        self.regulate(lookahead).await?;
        self.skip(|callback| matches!(callback, Callback::TimeConstrainedEnabled(_))).await;
        Ok(())
    }

    /// Advances to `time`, after all messages up to it (TAR).
    pub async fn advance_to(&mut self, time: LogicalTime) -> Result<Vec<Event>> {
        rti::time_advance_request(time)?;
        Ok(Grant::expect().await)
    }

    /// Advances to `time`, at which more messages may still arrive (TARA).
    pub async fn advance_to_available(&mut self, time: LogicalTime) -> Result<Vec<Event>> {
        rti::time_advance_request_available(time)?;
        Ok(Grant::expect().await)
    }

    /// Advances to the next message's timestamp or to `limit`, after all messages at it (NMR).
    pub async fn next_message(&mut self, limit: LogicalTime) -> Result<Vec<Event>> {
        rti::next_message_request(limit)?;
        Ok(Grant::expect().await)
    }

    /// Advances to the next message's timestamp or to `limit`, where more may still arrive (NMRA).
    pub async fn next_message_available(&mut self, limit: LogicalTime) -> Result<Vec<Event>> {
        rti::next_message_request_available(limit)?;
        Ok(Grant::expect().await)
    }

    /// Takes every queued message, and advances as far towards `limit` as others allow (FQR).
    pub async fn flush_queue(&mut self, limit: LogicalTime) -> Result<Vec<Event>> {
        rti::flush_queue_request(limit)?;
        Ok(Grant::expect().await)
    }

    /// Raises a decision, and returns this scenario's option. An option's name is how it displays.
    ///
    /// The name is federation-wide and the answer sticks: raised again, it gets the same option.
    pub async fn decide<T: Display + Clone>(&mut self, decision: &str, options: &[T]) -> Result<T> {
        self.raise(decision, None, options.iter().map(|option| (option, None))).await
    }

    /// Like [`decide`](Self::decide), but every new `key` branches the study again.
    pub async fn decide_anew<T: Display + Clone>(
        &mut self,
        decision: &str,
        key: &str,
        options: &[T],
    ) -> Result<T> {
        self.raise(decision, Some(key), options.iter().map(|option| (option, None))).await
    }

    /// Raises a decision whose options have probabilities, with a sum of 1.
    pub async fn decide_by_chance<T: Display + Clone>(
        &mut self,
        decision: &str,
        key: Option<&str>,
        options: &[(T, f64)],
    ) -> Result<T> {
        let options = options.iter().map(|(option, probability)| (option, Some(*probability)));
        self.raise(decision, key, options).await
    }

    /// Waits for a synchronization point to be announced, achieves it, and waits for the other
    /// members. One federate registers it, with [`rti::register_federation_synchronization_point`].
    pub async fn synchronize(&mut self, label: &str) -> Result {
        use Callback::{AnnounceSynchronizationPoint as Announced, FederationSynchronized as Met};
        let announces =
            |callback: &Callback| matches!(callback, Announced(point) if point.label == label);
        // The RTI is asked first, since an earlier advance may have returned the announcement.
        while let Err(refusal) = rti::synchronization_point_achieved(label, true) {
            if refusal.kind != ExceptionKind::SynchronizationPointLabelNotAnnounced {
                return Err(refusal.into());
            }
            self.skip(announces).await;
        }
        runtime::discard(announces);
        self.skip(|callback| matches!(callback, Met(point) if point.label == label)).await;
        Ok(())
    }

    /// Takes the oldest event from the inbox, waiting for one if it is empty.
    ///
    /// To answer others while an advance is pending, request it through [`rti`] and call this until
    /// the grant comes.
    pub async fn next_event(&mut self) -> Event {
        runtime::wait(|inbox| inbox.pop_front()).await
    }

    /// Takes the oldest event of which `pick` makes something, and leaves the others in the inbox.
    ///
    /// ```no_run
    /// # use wasmfed_sdk::prelude::*;
    /// # async fn galt(federate: &mut Federate) -> Result<Option<f64>> {
    /// rti::query_galt()?;
    /// let galt = federate.wait_for(|event| match event.callback() {
    ///     Callback::InformGalt(galt) => Some(*galt),
    ///     _ => None,
    /// });
    /// Ok(galt.await)
    /// # }
    /// ```
    pub async fn wait_for<T>(&mut self, pick: impl FnMut(&Event) -> Option<T>) -> T {
        self.wait_from(0, pick).await
    }

    /// Waits for the answer to a request just made, which nothing already in the inbox can be.
    pub(crate) async fn answer<T>(&mut self, pick: impl Fn(&Callback) -> Option<T>) -> T {
        self.wait_from(runtime::inbox_length(), |event| pick(event.callback())).await
    }

    async fn wait_from<T>(
        &mut self,
        mut seen: usize,
        mut pick: impl FnMut(&Event) -> Option<T>,
    ) -> T {
        runtime::wait(|inbox| {
            while let Some(event) = inbox.get(seen) {
                if let Some(picked) = pick(event) {
                    inbox.remove(seen);
                    return Some(picked);
                }
                seen += 1;
            }
            None
        })
        .await
    }

    async fn skip(&mut self, is_awaited: impl Fn(&Callback) -> bool) {
        self.wait_for(|event| is_awaited(event.callback()).then_some(())).await;
    }

    async fn raise<'a, T: Display + Clone + 'a>(
        &mut self,
        decision: &str,
        key: Option<&str>,
        options: impl Iterator<Item = (&'a T, Option<f64>)> + Clone,
    ) -> Result<T> {
        let named: Vec<_> = options
            .clone()
            .map(|(option, probability)| DecisionOption { name: option.to_string(), probability })
            .collect();
        rti::decide(decision, key, &named)?;
        let answer = self.wait_for(|event| match event.callback() {
            Callback::Decided(choice)
                if choice.decision == decision && choice.key.as_deref() == key =>
            {
                Some(choice.chosen.clone())
            }
            _ => None,
        });
        let chosen = answer.await;
        match options.zip(&named).find(|(_, named)| named.name == chosen) {
            Some(((option, _), _)) => Ok(option.clone()),
            None => {
                Err(format!("`{chosen}` is not among the options given for `{decision}`").into())
            }
        }
    }
}
