//! How a suspended task tells the host its state.
//!
//! A task's variables cannot be seen from outside it. So the host's question is put by polling the
//! task: a wait that was lent the model's state answers it, and any other wait does not. Lending
//! costs nothing until the host asks.

use std::{cell::RefCell, fmt, future::poll_fn, panic::Location, pin::pin, task::Poll};

use crate::{Canonical, Event, Federate, Form, Result, known, rti::LogicalTime, runtime};

thread_local! {
    /// The form that the host is asking for, and whether it has been filled in.
    static QUESTION: RefCell<Option<(Form, bool)>> = const { RefCell::new(None) };
}

/// A [`Federate`] that knows the model's state for one wait. See [`Federate::with_state`].
#[must_use = "the state counts only during a wait that is made through this"]
pub struct WithState<'a> {
    federate: &'a mut Federate,
    loan: Loan<'a>,
}

impl Federate {
    /// Says what the model's state is during the next wait, so that clones can be merged there.
    ///
    /// `state` must hold every variable that is used after the wait, in this function and in its
    /// callers, unless it is the same in all scenarios. The SDK adds the place of this call, the
    /// inbox and the known objects; the host compares time, declarations, parameters and random
    /// streams. During any other wait, clones merge only if their memories are equal.
    ///
    /// ```no_run
    /// # use wasmfed_sdk::prelude::*;
    /// # async fn run(mut federate: Federate) -> Result {
    /// let mut backlog = 0_usize;
    /// for day in 1..=365 {
    ///     let orders = federate.with_state(&backlog).advance_to(day.into()).await?;
    ///     backlog = (backlog + orders.len()).saturating_sub(parameter("capacity")?);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    #[track_caller]
    pub fn with_state<'a>(&'a mut self, state: &'a dyn Canonical) -> WithState<'a> {
        WithState { federate: self, loan: Loan { state, place: Location::caller() } }
    }
}

impl WithState<'_> {
    /// As [`Federate::advance_to`].
    pub async fn advance_to(self, time: LogicalTime) -> Result<Vec<Event>> {
        self.loan.during(self.federate.advance_to(time)).await
    }

    /// As [`Federate::advance_to_available`].
    pub async fn advance_to_available(self, time: LogicalTime) -> Result<Vec<Event>> {
        self.loan.during(self.federate.advance_to_available(time)).await
    }

    /// As [`Federate::next_message`].
    pub async fn next_message(self, limit: LogicalTime) -> Result<Vec<Event>> {
        self.loan.during(self.federate.next_message(limit)).await
    }

    /// As [`Federate::next_message_available`].
    pub async fn next_message_available(self, limit: LogicalTime) -> Result<Vec<Event>> {
        self.loan.during(self.federate.next_message_available(limit)).await
    }

    /// As [`Federate::flush_queue`].
    pub async fn flush_queue(self, limit: LogicalTime) -> Result<Vec<Event>> {
        self.loan.during(self.federate.flush_queue(limit)).await
    }

    /// As [`Federate::next_event`].
    pub async fn next_event(self) -> Event {
        self.loan.during(self.federate.next_event()).await
    }
}

impl fmt::Debug for WithState<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "WithState({})", self.loan.place)
    }
}

/// The model's state, and the place in its source at which it waits.
struct Loan<'a> {
    state: &'a dyn Canonical,
    place: &'static Location<'static>,
}

impl Loan<'_> {
    async fn during<T>(self, wait: impl Future<Output = T>) -> T {
        let mut wait = pin!(wait);
        poll_fn(|context| if self.answer() { Poll::Pending } else { wait.as_mut().poll(context) })
            .await
    }

    /// Answers the host's question, and returns whether there was one.
    #[inline]
    fn answer(&self) -> bool {
        QUESTION.with_borrow_mut(|question| {
            let Some((form, is_answered)) = question else { return false };
            form.put(&(self.place.file(), self.place.line(), self.place.column()));
            runtime::describe_inbox(form);
            known::describe(form);
            form.put(self.state);
            *is_answered = true;
            true
        })
    }
}

/// The federate's canonical state, if it waits at a place where it has one.
pub fn canonical_state(approximate: bool) -> Option<Vec<u8>> {
    QUESTION.set(Some((Form::new(approximate), false)));
    runtime::poll_task();
    let (form, is_answered) = QUESTION.take()?;
    is_answered.then(|| form.into_bytes())
}
