//! Canonical forms are equal for equal states, and only for those.

use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet, VecDeque};

use wasmfed_sdk::{Form, prelude::*};

use crate::model::{Colour, Tanker};

#[track_caller]
fn assert_distinct<T: Canonical>(form_of: fn(&T) -> Form, values: &[T]) {
    let forms: Vec<_> = values.iter().map(form_of).collect();
    for (place, form) in forms.iter().enumerate() {
        assert_eq!(forms.iter().position(|other| other == form), Some(place));
    }
}

#[test]
fn how_a_collection_was_built_leaves_no_trace() {
    fn assert_orderless<T: Canonical + FromIterator<(u32, String)>>() {
        let entries = || (0..100).map(|key| (key, key.to_string()));
        let form = Form::exact(&T::from_iter(entries()));
        assert_eq!(form, Form::exact(&T::from_iter(entries().rev())));
        assert_ne!(form, Form::exact(&T::from_iter(entries().skip(1))));
    }
    assert_orderless::<HashMap<_, _>>();
    assert_orderless::<HashSet<_>>();
    assert_orderless::<BinaryHeap<_>>();

    let mut wrapped = VecDeque::from([2, 3]);
    wrapped.push_front(1);
    assert_eq!(Form::exact(&wrapped), Form::exact(&VecDeque::from([1, 2, 3])));
}

#[test]
fn neighbouring_values_do_not_run_together() {
    assert_distinct(Form::exact, &[("ab", ""), ("a", "b"), ("", "ab")]);
    assert_distinct(Form::exact, &[[vec![0_u8], vec![]], [vec![], vec![0]], [vec![], vec![]]]);
    assert_distinct(Form::exact, &[None, Some(None), Some(Some(()))]);
    assert_distinct(Form::exact, &[Ok(1), Err(1)]);
    assert_distinct(Form::exact, &[vec![1, 2], vec![2, 1]]);
    assert_distinct(Form::exact, &[0.0, -0.0, f64::MIN_POSITIVE]);
}

#[derive(Canonical)]
enum Job<T> {
    Idle,
    Broken,
    Waiting(T),
    Running { form: T },
}

#[test]
fn cases_and_their_fields_count() {
    let jobs = [Job::Idle, Job::Broken, Job::Waiting(1), Job::Waiting(2), Job::Running { form: 1 }];
    assert_distinct(Form::exact, &jobs);
}

#[test]
fn the_types_of_a_fom_take_part() {
    let tankers = [
        Tanker::default(),
        Tanker { colour: Colour::Grey, ..Tanker::default() },
        Tanker { call_sign: "A".into(), ..Tanker::default() },
        Tanker { cargo: vec![0], ..Tanker::default() },
    ];
    assert_distinct(Form::exact, &tankers);
    assert_eq!(Form::exact(&tankers[3]), Form::exact(&tankers[3].clone()));
}

#[derive(Canonical)]
struct Coarse<T>(#[canonical(round = 10)] T, u8);

#[test]
fn only_an_approximate_form_rounds_and_only_the_marked_field() {
    let near = [Coarse(vec![-1.0, 18.0], 0), Coarse(vec![1.0, 24.0], 0)];
    assert_distinct(Form::exact, &near);
    assert_eq!(Form::approximate(&near[0]), Form::approximate(&near[1]));
    assert_eq!(Form::approximate(&Coarse(18, 0)), Form::approximate(&Coarse(24, 0)));
    assert_distinct(Form::approximate, &[Coarse(24, 0), Coarse(26, 0), Coarse(26, 1)]);
}

#[test]
fn rounding_spares_lengths_cases_keys_and_handles() {
    assert_distinct(Form::approximate, &[vec![()], vec![(); 2]].map(|it| Coarse(it, 0)));
    assert_distinct(Form::approximate, &[Job::<u8>::Idle, Job::Broken].map(|it| Coarse(it, 0)));
    assert_distinct(Form::approximate, &[1, 2].map(|key| Coarse(BTreeMap::from([(key, 0)]), 0)));
    let tanker = |handle| Coarse(Object::<Tanker>::from_handle(handle), 0);
    assert_distinct(Form::approximate, &[1, 2].map(tanker));
}

#[test]
fn a_skipped_field_needs_no_form_and_does_not_count() {
    #[derive(Canonical)]
    struct Cached(u8, #[canonical(skip)] std::cell::OnceCell<u8>);

    let (cold, warm) = (Cached(1, Default::default()), Cached(1, 2.into()));
    assert_ne!(cold.1, warm.1);
    assert_eq!(Form::exact(&cold), Form::exact(&warm));
}
