//! A host that logs every call, and grants every request at once. It can be cloned with its guest.

use std::{any::Any, collections::HashMap, fmt::Debug, sync::Arc};

use wasmfed_contract::*;

#[derive(Clone, Default)]
pub struct MockHost {
    pub log: Vec<String>,
    pub output: String,
    pub parameters: HashMap<&'static str, ParameterValue>,
    /// How many calls it allows.
    pub limit: Option<usize>,
    pub due: Vec<Callback>,
    pub time: f64,
    pub draws: u64,
}

impl MockHost {
    /// A host whose guest is about to join.
    pub fn joining<const N: usize>(parameters: [(&'static str, ParameterValue); N]) -> Self {
        Self { due: vec![Callback::Joined(0.0)], parameters: parameters.into(), ..Self::default() }
    }

    /// Steps `guest` until it waits for a decision or has resigned.
    pub fn run(&mut self, guest: &mut dyn Guest) -> Result<(), Fault> {
        while let Some(callback) = self.next_callback() {
            guest.step(self, &[callback])?;
        }
        Ok(())
    }

    pub fn next_callback(&mut self) -> Option<Callback> {
        if let Some(Callback::TimeAdvanceGrant(time)) = self.due.last() {
            self.time = *time;
        }
        self.due.pop()
    }

    /// A copy that answers the decision `branch`.
    pub fn choosing(&self, option: &str) -> Self {
        let choice = Choice { decision: "branch".into(), key: None, chosen: option.into() };
        Self { due: vec![Callback::Decided(Arc::new(choice))], ..self.clone() }
    }

    fn draw(&mut self) -> u64 {
        self.draws += 1;
        self.draws.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
    }

    fn answer(&mut self, function: &str, arguments: &[&dyn Debug]) -> Box<dyn Any> {
        let arguments: Vec<_> = arguments.iter().map(|argument| format!("{argument:?}")).collect();
        self.log.push(format!("{function}({})", arguments.join(", ")));
        self.due.extend(match function {
            "enable-time-regulation" => Some(Callback::TimeRegulationEnabled(self.time)),
            "enable-time-constrained" => Some(Callback::TimeConstrainedEnabled(self.time)),
            "time-advance-request" => arguments[0].parse().ok().map(Callback::TimeAdvanceGrant),
            _ => None,
        });
        match function {
            "random" | "random-keyed" => Box::new(self.draw()),
            "get-parameter" => {
                Box::new(self.parameters.get(arguments[0].trim_matches('"')).cloned())
            }
            "send-interaction" => Box::new(Ok::<_, Exception>(Some(u64::MAX))),
            "get-federate-name" => {
                let exception = Exception::new(ExceptionKind::InvalidFederateHandle, "né €");
                Box::new(Err::<String, _>(exception))
            }
            _ => Box::new(Ok::<(), Exception>(())),
        }
    }
}

macro_rules! imports {
    ($($_interface:literal $services:ident $_accessor:ident {
        $($name:literal $method:ident($($argument:ident: $_lifted:ty => $ty:ty = $_value:expr),*)
            -> $result:ty;)*
    })*) => {$(
        impl $services for MockHost {$(
            fn $method(&mut self, $($argument: $ty),*) -> $result {
                *self.answer($name, &[$(&$argument),*]).downcast().expect("a scripted answer")
            }
        )*}
    )*};
}

include!(concat!(env!("OUT_DIR"), "/imports.rs"));

impl Rti for MockHost {}

impl System for MockHost {
    fn print(&mut self, bytes: &[u8]) {
        let text = String::from_utf8_lossy(bytes);
        self.log.push(format!("print({text:?})"));
        self.output += &text;
    }

    fn now(&self) -> u64 {
        (self.time * 1e9) as u64
    }

    fn entropy(&mut self, bytes: &mut [u8]) {
        self.log.push(format!("entropy({})", bytes.len()));
        for word in bytes.chunks_mut(8) {
            word.copy_from_slice(&self.draw().to_le_bytes()[..word.len()]);
        }
    }
}

impl Host for MockHost {
    fn rti(&mut self) -> &mut dyn Rti {
        self
    }

    fn study(&mut self) -> &mut dyn Study {
        self
    }

    fn system(&mut self) -> &mut dyn System {
        self
    }

    fn check_limits(&self) -> Result<(), Fault> {
        match self.limit {
            Some(limit) if self.log.len() > limit => Err(Fault::limit("too many calls")),
            _ => Ok(()),
        }
    }
}
