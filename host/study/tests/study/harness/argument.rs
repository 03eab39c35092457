//! Short forms for the arguments of a service call.

use std::ops::Range;

use wasmfed_contract::{AttributeRegions, Bytes, HandleValue, Host, RangeBounds, Rti, Timestamp};

/// Lets the call macros be used on a host, within a step.
pub trait Caller {
    fn call<T>(&mut self, service: impl FnOnce(&mut dyn Rti) -> T) -> T;
}

impl Caller for dyn Host + '_ {
    fn call<T>(&mut self, service: impl FnOnce(&mut dyn Rti) -> T) -> T {
        service(self.rti())
    }
}

/// What can stand for a `T` in a call.
pub trait Argument<T> {
    fn pass(self) -> T;
}

impl<T> Argument<T> for T {
    fn pass(self) -> T {
        self
    }
}

impl<T, A: Argument<T>, const N: usize> Argument<Vec<T>> for [A; N] {
    fn pass(self) -> Vec<T> {
        self.into_iter().map(A::pass).collect()
    }
}

impl<T, A: Argument<T>, const N: usize> Argument<Option<Vec<T>>> for [A; N] {
    fn pass(self) -> Option<Vec<T>> {
        Some(self.into_iter().map(A::pass).collect())
    }
}

impl Argument<String> for &str {
    fn pass(self) -> String {
        self.into()
    }
}

impl Argument<Option<String>> for &str {
    fn pass(self) -> Option<String> {
        Some(self.into())
    }
}

impl Argument<Bytes> for &str {
    fn pass(self) -> Bytes {
        self.as_bytes().into()
    }
}

impl Argument<Timestamp> for f64 {
    fn pass(self) -> Timestamp {
        Timestamp::At(self)
    }
}

impl Argument<RangeBounds> for Range<u64> {
    fn pass(self) -> RangeBounds {
        RangeBounds { lower: self.start, upper: self.end }
    }
}

impl<A: Argument<u32>> Argument<HandleValue> for (A, &str) {
    fn pass(self) -> HandleValue {
        HandleValue { handle: self.0.pass(), value: self.1.pass() }
    }
}

impl<A: Argument<u32>> Argument<AttributeRegions> for (A, u64) {
    fn pass(self) -> AttributeRegions {
        AttributeRegions { attributes: vec![self.0.pass()], regions: vec![self.1] }
    }
}
