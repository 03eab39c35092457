//! Models that are written as plain callbacks.

use std::marker::PhantomData;

use crate::{Canonical, Event, Federate, Result};

/// A model written as plain callbacks. Export it with `federate!(impl Model)`.
///
/// It runs until it calls [`resign_federation_execution`](crate::rti::resign_federation_execution),
/// or the run ends. If it is [`Canonical`] as well, its clones are merged by that form.
pub trait Reactor: Sized {
    /// Makes the model, in the step in which the federate joins.
    fn join() -> Result<Self>;

    /// Handles one callback.
    fn handle(&mut self, event: Event) -> Result;
}

/// The main function of a [`Reactor`].
pub async fn react<R: Reactor>(
    mut federate: Federate,
    state_of: impl Fn(&R) -> Option<&dyn Canonical>,
) -> Result {
    let mut model = R::join()?;
    loop {
        let event = match state_of(&model) {
            Some(state) => federate.with_state(state).next_event().await,
            None => federate.next_event().await,
        };
        model.handle(event)?;
    }
}

/// Finds out whether a type is [`Canonical`]: `Model::<R>::state_of` is the inherent function if
/// that applies, and otherwise the one of [`Opaque`].
pub struct Model<R>(PhantomData<R>);

impl<R: Canonical> Model<R> {
    /// The model is its own state.
    pub fn state_of(model: &R) -> Option<&dyn Canonical> {
        Some(model)
    }
}

/// See [`Model`].
pub trait Opaque<R> {
    /// The model has no canonical state.
    fn state_of(_: &R) -> Option<&dyn Canonical> {
        None
    }
}

impl<R> Opaque<R> for Model<R> {}
