//! Turns the host's steps into one sequential task.
//!
//! A step puts its callbacks into the inbox and polls the task once. The task can only wait for the
//! inbox, so there is nothing to wake and nothing to schedule. Between steps it lies in linear
//! memory, and is cloned with the rest.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    fmt::Display,
    future::poll_fn,
    io::Write,
    mem,
    pin::Pin,
    task::{Context, Poll, Waker},
};

use crate::{
    Event, Federate, Form, Result,
    rti::{self, Callback, ExceptionKind, LogicalTime, ResignAction},
};

thread_local! {
    static TASK: RefCell<Option<Pin<Box<dyn Future<Output = ()>>>>> = const { RefCell::new(None) };
    static INBOX: RefCell<VecDeque<Event>> = const { RefCell::new(VecDeque::new()) };
    /// Only a callback moves time, so the host need not be asked.
    static TIME: Cell<LogicalTime> = const { Cell::new(0.0) };
    static STAGE: Cell<Stage> = const { Cell::new(Stage::None) };
}

/// Takes one step. The first one starts `main`.
pub fn step<E: Display + 'static>(
    mut callbacks: Vec<Callback>,
    main: impl AsyncFnOnce(Federate) -> Result<(), E> + 'static,
) {
    for callback in &callbacks {
        if let Callback::Joined(time)
        | Callback::TimeRegulationEnabled(time)
        | Callback::TimeAdvanceGrant(time) = *callback
            && time > TIME.get()
        {
            TIME.set(time);
        }
    }
    // A grant ends its batch.
    if let (Stage::Requested, Some(Callback::TimeAdvanceGrant(_))) = (STAGE.get(), callbacks.last())
    {
        STAGE.set(Stage::Granted);
        callbacks.truncate(callbacks.len() - 1);
    }
    if !callbacks.is_empty() {
        receive(callbacks);
    }
    TASK.with_borrow_mut(|task| _ = task.get_or_insert_with(|| Box::pin(run(main))));
    poll_task();
    flush_output();
}

fn receive(mut callbacks: Vec<Callback>) {
    if let Some(Callback::Joined(_)) = callbacks.first() {
        callbacks.remove(0);
    }
    INBOX.with_borrow_mut(|inbox| inbox.extend(callbacks.into_iter().map(Event::arrive)));
}

/// How far the advance has come for which the task waits.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    None,
    Requested,
    Granted,
}

/// Waits for the grant of the request just made, and takes all that came before it. The grant
/// itself goes past the inbox, which most steps then need not touch.
pub(crate) struct Grant(());

impl Grant {
    #[inline]
    pub fn expect() -> Self {
        STAGE.set(Stage::Requested);
        Self(())
    }
}

impl Future for Grant {
    type Output = Vec<Event>;

    #[inline]
    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Vec<Event>> {
        if STAGE.get() != Stage::Granted {
            return Poll::Pending;
        }
        STAGE.set(Stage::None);
        let take = |inbox: &mut VecDeque<_>| (!inbox.is_empty()).then(|| mem::take(inbox).into());
        Poll::Ready(INBOX.with_borrow_mut(take).unwrap_or_default())
    }
}

impl Drop for Grant {
    /// If the model gives up waiting, the grant is an event like any other.
    #[inline]
    fn drop(&mut self) {
        if STAGE.replace(Stage::None) == Stage::Granted {
            receive(vec![Callback::TimeAdvanceGrant(TIME.get())]);
        }
    }
}

#[inline]
pub(crate) fn time() -> LogicalTime {
    TIME.get()
}

pub(crate) fn poll_task() {
    TASK.with_borrow_mut(|task| {
        if let Some(running) = task
            && running.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready()
        {
            // It has resigned, so no further step starts it again.
            *task = None;
        }
    });
}

/// A line without a line break would otherwise stay behind, as state that no canonical form shows.
fn flush_output() {
    let _ = std::io::stdout().flush();
}

pub(crate) fn describe_inbox(form: &mut Form) {
    INBOX.with_borrow(|inbox| form.put(inbox));
}

pub(crate) fn inbox_length() -> usize {
    INBOX.with_borrow(VecDeque::len)
}

/// Waits until `take` finds something in the inbox.
pub(crate) fn wait<T>(
    mut take: impl FnMut(&mut VecDeque<Event>) -> Option<T>,
) -> impl Future<Output = T> {
    poll_fn(move |_| INBOX.with_borrow_mut(&mut take).map_or(Poll::Pending, Poll::Ready))
}

/// Takes out of the inbox what no longer matters.
pub(crate) fn discard(is_spent: impl Fn(&Callback) -> bool) {
    INBOX.with_borrow_mut(|inbox| inbox.retain(|event| !is_spent(event.callback())));
}

async fn run<E: Display>(main: impl AsyncFnOnce(Federate) -> Result<(), E>) {
    if let Err(error) = main(Federate::new()).await {
        fail(&error);
    }
    match rti::resign_federation_execution(ResignAction::CancelThenDeleteThenDivest) {
        // The model may have resigned in a way of its own.
        Err(exception) if exception.kind != ExceptionKind::FederateNotExecutionMember => {
            fail(&crate::Error::from(exception))
        }
        _ => {}
    }
}

#[cold]
fn fail(error: &dyn Display) -> ! {
    flush_output();
    eprintln!("error: {error}");
    std::process::abort()
}
