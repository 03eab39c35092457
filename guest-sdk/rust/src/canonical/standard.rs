//! The canonical forms of the standard library's types.
//!
//! No form of a type begins with another form of that type, so forms can simply be joined. `Rc` has
//! none, since it would not show which pointers share a value.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque},
    marker::PhantomData,
    ops::Range,
};

use super::{Canonical, Form};

/// Each line is the generic parameters, the type, and how to describe it.
macro_rules! forms {
    ($([$($generics:tt)*] $type:ty: |$value:pat_param, $form:pat_param| $describe:expr;)*) => {$(
        impl<$($generics)*> Canonical for $type {
            #[inline]
            fn describe(&self, $form: &mut Form) {
                let $value = self;
                $describe;
            }
        }
    )*};
}

macro_rules! numbers {
    ($($type:ty),*) => {
        forms! { $([] $type: |number, form| form.put_number(&number.to_le_bytes(), *number as f64);)* }
    };
}

macro_rules! tuples {
    ($(($($type:ident $place:tt),*))*) => {
        forms! { $([$($type: Canonical),*] ($($type,)*): |tuple, form| { $(form.put(&tuple.$place);)* };)* }
    };
}

numbers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64);

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}

forms! {
    [] (): |_, _| {};
    [T: ?Sized] PhantomData<T>: |_, _| {};
    [] bool: |truth, form| form.put_bytes(&[u8::from(*truth)]);
    [] char: |letter, form| form.put_exact(&u32::from(*letter));
    [] String: |text, form| form.put(text.as_str());

    [T: Canonical + ?Sized] &T: |value, form| form.put(&**value);
    [T: Canonical + ?Sized] &mut T: |value, form| form.put(&**value);
    [T: Canonical + ?Sized] Box<T>: |value, form| form.put(&**value);
    [T: Canonical] Reverse<T>: |Reverse(value), form| form.put(value);
    [T: Canonical] Range<T>: |range, form| form.put(&(&range.start, &range.end));
    [T: Canonical] Option<T>: |value, form| form.put_ordered(value);
    [T: Canonical, E: Canonical] Result<T, E>: |it, form| form.put(&(it.as_ref().ok(), it.as_ref().err()));

    [T: Canonical] [T]: |values, form| form.put_ordered(values);
    [T: Canonical, const N: usize] [T; N]: |values, form| form.put_ordered(values);
    [T: Canonical] Vec<T>: |values, form| form.put_ordered(values);
    [T: Canonical] VecDeque<T>: |values, form| form.put_ordered(values);
    [T: Canonical] BTreeSet<T>: |values, form| form.put_ordered(values);
    [T: Canonical] BinaryHeap<T>: |values, form| form.put_unordered(values);
    [T: Canonical, S] HashSet<T, S>: |values, form| form.put_unordered(values);
    [K: Canonical, V: Canonical] BTreeMap<K, V>: |map, form| form.put_ordered(map.iter().map(Entry));
    [K: Canonical, V: Canonical, S] HashMap<K, V, S>: |map, form| form.put_unordered(map.iter().map(Entry));
}

impl Canonical for str {
    fn describe(&self, form: &mut Form) {
        form.put_length(self.len());
        form.put_bytes(self.as_bytes());
    }
}

/// A key, which is never rounded, and its value.
struct Entry<'a, K, V>((&'a K, &'a V));

impl<K: Canonical, V: Canonical> Canonical for Entry<'_, K, V> {
    fn describe(&self, form: &mut Form) {
        let Self((key, value)) = self;
        form.put_exact(key);
        form.put(value);
    }
}
