//! The object model of the tests, and its names as enums.

use std::{
    collections::BTreeMap,
    sync::{Arc, LazyLock},
};

use wasmfed_fom::{Fom, Module};

use super::{model, plan, run};

/// A handle that names nothing in the object model.
pub const UNDEFINED: u32 = 9_999;

pub static FOM: LazyLock<Arc<Fom>> = LazyLock::new(|| fom_with(""));

/// The object model, with more top-level tables given as XML.
pub fn fom_with(tables: &str) -> Arc<Fom> {
    let end = "</objectModel>";
    let xml = include_str!("traffic.xml").replace(end, &format!("{tables}{end}"));
    Arc::new(Fom::merge(&[Module::parse("traffic.xml", xml.as_bytes()).unwrap()]).unwrap())
}

/// Every handle, learnt as a federate would learn it.
static HANDLES: LazyLock<BTreeMap<String, f64>> = LazyLock::new(|| {
    let reader = model("names", (), |(), host, _| {
        let rti = host.rti();
        let truck = rti.get_object_class_handle("Vehicle.Truck").unwrap();
        let alarm = rti.get_interaction_class_handle("Signal.Alarm").unwrap();
        let mut handles = vec![
            ("Vehicle", rti.get_object_class_handle("Vehicle")),
            ("Truck", Ok(truck)),
            ("Alarm", Ok(alarm)),
            ("Privilege", rti.get_attribute_handle(truck, "HLAprivilegeToDeleteObject")),
        ];
        let attributes = ["Position", "Fuel", "Label", "Load"];
        let kinds = ["Signal", "Note", "Command", "Pulse"];
        handles.extend(attributes.map(|name| (name, rti.get_attribute_handle(truck, name))));
        handles.extend(kinds.map(|name| (name, rti.get_interaction_class_handle(name))));
        handles.extend(["Code", "Level"].map(|name| (name, rti.get_parameter_handle(alarm, name))));
        handles.extend(["X", "Y", "Z"].map(|name| (name, rti.get_dimension_handle(name))));
        for (name, handle) in handles {
            host.study().record_metric(name, handle.unwrap().into()).unwrap();
        }
        Ok(())
    });
    run(&plan([reader])).scenarios.remove(0).metrics
});

macro_rules! names {
    ($($(#[$doc:meta])* $table:ident { $($name:ident),* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $table { $($name),* }

        impl $table {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn handle(self) -> u32 {
                static OWN: LazyLock<Vec<u32>> = LazyLock::new(|| {
                    vec![$(HANDLES[concat!("names.", stringify!($name))] as u32),*]
                });
                OWN[self as usize]
            }
        }

        impl TryFrom<u32> for $table {
            type Error = u32;

            fn try_from(handle: u32) -> Result<Self, u32> {
                Self::ALL.iter().copied().find(|name| name.handle() == handle).ok_or(handle)
            }
        }

        impl super::Argument<u32> for $table {
            fn pass(self) -> u32 {
                self.handle()
            }
        }
    )*};
}

names! {
    /// A truck is a vehicle.
    Class { Vehicle, Truck }
    /// Only trucks have a load. Only the label is in receive order. Fuel has no dimensions.
    Attribute { Privilege, Position, Fuel, Label, Load }
    /// An alarm is a signal. Notes and pulses are in receive order. Commands are directed.
    Kind { Signal, Alarm, Note, Command, Pulse }
    /// A signal has a code, and an alarm a level too.
    Parameter { Code, Level }
    /// No class may use Z.
    Dimension { X, Y, Z }
}
