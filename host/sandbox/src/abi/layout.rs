//! Where the parts of a value lie, in memory and in the slots of a core call.

use super::Abi;

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub size: usize,
    pub align: usize,
    pub slots: usize,
}

impl Layout {
    pub const NOTHING: Self = Self { size: 0, align: 1, slots: 0 };
    /// A string or a list: an address and a length.
    pub const SPAN: Self = Self::record(&[Self::scalar(4); 2]);

    pub const fn scalar(size: usize) -> Self {
        Self { size, align: size, slots: 1 }
    }

    pub const fn record(mut fields: &[Self]) -> Self {
        let mut all = Self::NOTHING;
        while let [field, rest @ ..] = fields {
            all.size = all.size.next_multiple_of(field.align) + field.size;
            all.align = max(all.align, field.align);
            all.slots += field.slots;
            fields = rest;
        }
        Self { size: all.size.next_multiple_of(all.align), ..all }
    }

    /// One byte that names the case, then room for any payload.
    pub const fn variant(mut payloads: &[Self]) -> Self {
        assert!(payloads.len() <= 256, "more cases need a wider discriminant");
        let mut any = Self::NOTHING;
        while let [payload, rest @ ..] = payloads {
            any.size = max(any.size, payload.size);
            any.align = max(any.align, payload.align);
            any.slots = max(any.slots, payload.slots);
            payloads = rest;
        }
        Self::record(&[Self::scalar(1), any])
    }
}

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

/// The distance from the start of a value to one of its parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Offset {
    pub bytes: usize,
    pub slots: usize,
}

impl Offset {
    /// Of the payload of the variant `V`.
    #[inline]
    pub fn payload<V: Abi>() -> Self {
        Self { bytes: V::LAYOUT.align, slots: 1 }
    }

    /// Of a record's next field, if `self` is the end of the one before. Moves to the end of this
    /// one.
    #[inline]
    pub fn field<T: Abi>(&mut self) -> Self {
        let start = Self { bytes: self.bytes.next_multiple_of(T::LAYOUT.align), ..*self };
        *self = Self { bytes: start.bytes + T::LAYOUT.size, slots: start.slots + T::LAYOUT.slots };
        start
    }
}
