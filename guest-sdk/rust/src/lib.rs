//! Write wasmfed federates in Rust.
//!
//! A federate is an `async fn` that reads from top to bottom, with types generated from its FOM.
//! It has no code for saving or copying itself: at a decision the host clones it, and each clone
//! returns from the same `await` with its own option.
//!
//! ```no_run
//! use wasmfed_sdk::prelude::*;
//!
//! fom!("tests/sdk/shop.xml");
//! federate!(run);
//!
//! async fn run(mut federate: Federate) -> Result {
//!     Order::subscribe()?;
//!     Shipment::publish()?;
//!     federate.regulate_and_constrain(1.0).await?;
//!     let mut shipped = 0;
//!     while federate.time() < 365.0 {
//!         for event in federate.next_message(365.0).await? {
//!             let Some(order) = event.reflection::<Order>() else { continue };
//!             let Order { size } = order.values()?;
//!             let mut days = Random::stream().uniform(2.0, 5.0);
//!             if size > parameter("limit")? && federate.decide("rush", &[false, true]).await? {
//!                 days = 1.0;
//!             }
//!             Shipment { size }.send(federate.time() + days)?;
//!             shipped += size;
//!             record("shipped", shipped)?;
//!         }
//!     }
//!     Ok(())
//! }
//! ```
//!
//! Returning `Ok` resigns. An error or a panic prints its message and fails the scenarios that the
//! clone serves. Build the crate as a `cdylib` for `wasm32-wasip2`; on other targets it compiles,
//! but a call to the host panics.
//!
//! | For | See |
//! |---|---|
//! | Time, decisions, synchronisation, saves | [`Federate`] |
//! | Sending | [`ObjectClass`], [`Object`], [`InteractionClass`], [`Region`] |
//! | Receiving | [`Event`], [`Message`] |
//! | Parameters, metrics, random numbers | [`parameter`], [`record`], [`Random`] |
//! | The report's map | [`map`] |
//! | Merging clones that have converged | [`trait@Canonical`], [`Federate::with_state`], [`set_merge_checks`] |
//! | Plain callbacks | [`Reactor`] |
//! | Any other service | [`rti`] |

// The derive names this crate as its users do.
extern crate self as wasmfed_sdk;

mod bindings;
mod canonical;
mod class;
mod descriptor;
mod error;
mod event;
mod federate;
#[cfg(feature = "allocator")]
mod heap;
mod interaction;
mod known;
pub mod map;
mod merging;
mod object;
mod ownership;
mod random;
mod reactor;
mod region;
pub mod rti;
mod runtime;
mod saving;
mod study;

pub use canonical::{Canonical, Form};
pub use class::{Class, Extends, Member, Stamp};
pub use error::{Error, Result};
pub use event::{Event, Message};
pub use federate::Federate;
pub use interaction::InteractionClass;
pub use merging::WithState;
pub use object::{Object, ObjectClass};
pub use random::Random;
pub use reactor::Reactor;
pub use region::{Dimension, Region};
#[doc(inline)]
pub use rti::set_merge_checks;
pub use saving::Save;
pub use study::{FromParameter, parameter, record};
pub use wasmfed_encoding as encoding;
pub use wasmfed_sdk_macros::{Canonical, fom};

/// What most models use. A generated type of the same name takes precedence.
pub mod prelude {
    #[doc(no_inline)]
    pub use crate::{
        Canonical, Class, Dimension, Event, Federate, InteractionClass, Object, ObjectClass,
        Random, Reactor, Region, Result, Save, Stamp, federate, fom, map, parameter, record,
        rti::{self, Callback},
        set_merge_checks,
    };
}

/// Makes the crate a federate. Use it once.
///
/// `federate!(run)` takes an `async fn run(federate: Federate) -> Result<(), E>`, where `E` is
/// anything that displays. `federate!(impl Model)` takes a [`Reactor`]:
///
/// ```no_run
/// use wasmfed_sdk::prelude::*;
///
/// struct Clock;
/// federate!(impl Clock);
///
/// impl Reactor for Clock {
///     fn join() -> Result<Self> {
///         rti::time_advance_request(1.0)?;
///         Ok(Clock)
///     }
///
///     fn handle(&mut self, event: Event) -> Result {
///         if let Callback::TimeAdvanceGrant(time) = event.callback() {
///             rti::time_advance_request(time + 1.0)?;
///         }
///         Ok(())
///     }
/// }
/// ```
#[macro_export]
macro_rules! federate {
    (impl $model:ty) => {
        $crate::federate!(async |federate| {
            #[allow(unused_imports)]
            use $crate::__private::Opaque as _;
            $crate::__private::react(federate, $crate::__private::Model::<$model>::state_of).await
        });
    };
    ($main:expr) => {
        const _: () = {
            struct WasmfedComponent;

            impl $crate::__private::Guest for WasmfedComponent {
                fn step(callbacks: ::std::vec::Vec<$crate::rti::Callback>) {
                    $crate::__private::step(callbacks, $main);
                }

                fn canonical_state(
                    approximate: bool,
                ) -> ::std::option::Option<::std::vec::Vec<u8>> {
                    $crate::__private::canonical_state(approximate)
                }
            }

            #[cfg(target_family = "wasm")]
            $crate::__private::bindings::export!(WasmfedComponent);
            // Elsewhere nothing is exported, and the whole model would count as dead code.
            let _ = <WasmfedComponent as $crate::__private::Guest>::step;
        };
    };
}

/// For the macros' output alone. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::{
        bindings::exports::wasmfed::federate::reactor::Guest,
        descriptor::Descriptor,
        merging::canonical_state,
        reactor::{Model, Opaque, react},
        runtime::step,
    };

    pub mod bindings {
        pub use crate::bindings::*;
    }
}
