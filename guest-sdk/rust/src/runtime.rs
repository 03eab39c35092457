//! Turns the host's steps into one sequential task.
//!
//! A step puts its callbacks into the inbox and polls the task once. The task can only wait for the
//! inbox, so there is nothing to wake and nothing to schedule. Between steps it lies in linear
//! memory, and is cloned with the rest.

use std::{
    cell::RefCell,
    collections::VecDeque,
    fmt::Display,
    future::poll_fn,
    io::Write,
    pin::Pin,
    task::{Context, Poll, Waker},
};

use crate::{
    Event, Federate, Result,
    rti::{self, Callback, ExceptionKind, ResignAction},
};

thread_local! {
    static TASK: RefCell<Option<Pin<Box<dyn Future<Output = ()>>>>> = const { RefCell::new(None) };
    static INBOX: RefCell<VecDeque<Event>> = const { RefCell::new(VecDeque::new()) };
}

/// A model written as plain callbacks. Export it with `federate!(impl Model)`.
///
/// It runs until it calls [`rti::resign_federation_execution`], or the run ends.
pub trait Reactor: Sized {
    /// Makes the model, in the step in which the federate joins.
    fn join() -> Result<Self>;

    /// Handles one callback.
    fn handle(&mut self, event: Event) -> Result;
}

/// The main function of a [`Reactor`].
pub async fn react<R: Reactor>(mut federate: Federate) -> Result {
    let mut model = R::join()?;
    loop {
        model.handle(federate.next_event().await)?;
    }
}

/// Takes one step. The first one starts `main`.
pub fn step<E: Display + 'static>(
    callbacks: Vec<Callback>,
    main: impl AsyncFnOnce(Federate) -> Result<(), E> + 'static,
) {
    INBOX.with_borrow_mut(|inbox| {
        let news =
            callbacks.into_iter().filter(|callback| !matches!(callback, Callback::Joined(_)));
        inbox.extend(news.map(Event::arrive));
    });
    TASK.with_borrow_mut(|task| {
        let task = task.get_or_insert_with(|| Box::pin(run(main)));
        // A task that is done has resigned, so it gets no further step.
        let _ = task.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    });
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
    let outcome = main(Federate::new()).await;
    // Nothing else would write out a last line that has no line break.
    let _ = std::io::stdout().flush();
    if let Err(error) = outcome {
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
    eprintln!("error: {error}");
    std::process::abort()
}
