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
}

/// Takes one step. The first one starts `main`.
pub fn step<E: Display + 'static>(
    callbacks: Vec<Callback>,
    main: impl AsyncFnOnce(Federate) -> Result<(), E> + 'static,
) {
    INBOX.with_borrow_mut(|inbox| {
        inbox.reserve(callbacks.len());
        for callback in callbacks {
            if let Callback::Joined(time)
            | Callback::TimeRegulationEnabled(time)
            | Callback::TimeAdvanceGrant(time) = callback
                && time > TIME.get()
            {
                TIME.set(time);
            }
            if !matches!(callback, Callback::Joined(_)) {
                inbox.push_back(Event::arrive(callback));
            }
        }
    });
    TASK.with_borrow_mut(|task| _ = task.get_or_insert_with(|| Box::pin(run(main))));
    poll_task();
    flush_output();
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
