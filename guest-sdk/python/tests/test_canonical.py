"""Canonical forms are equal for equal states, and only for those."""

import random
import unittest
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations

from wasmfed import Rounded, canonical_form


class Level(IntEnum):
    LOW = 1


@dataclass(slots=True)
class Tank:
    level: float


class Depot:
    def __init__(self, stock: int) -> None:
        self.stock = stock
        self.itself = self


class Cached:
    def __init__(self, cache: int) -> None:
        self.cache = cache

    def __canonical__(self) -> object:
        return "the same, whatever the cache"


def distinct_states() -> list[object]:
    shared = [1]
    return [
        *(None, 1, 1.0, True, "1", b"1", Level.LOW, 0.0, -0.0),
        *([1], (1,), {1}, deque([1]), [[1], 2], [[1, 2]], ["1,2"], ["1", "2"]),
        *(deque([1], maxlen=1), defaultdict(int), defaultdict(list), Counter("a")),
        *([shared, shared], [[1], [1]], {"a": 1, "b": 2}, {"b": 2, "a": 1}),
        *(Tank(1), Tank(2), Depot(1), Depot(2), random.Random(1), random.Random(2)),
        *(lambda: 1, lambda: 2),
    ]


class CanonicalForms(unittest.TestCase):
    def test_equal_states_have_equal_forms(self) -> None:
        for one, other in zip(distinct_states(), distinct_states(), strict=True):
            self.assertEqual(canonical_form(one), canonical_form(other))
        self.assertEqual(canonical_form({0, 8}), canonical_form({8, 0}))
        self.assertEqual(canonical_form(Cached(1)), canonical_form(Cached(2)))

    def test_states_that_can_be_told_apart_differ(self) -> None:
        for one, other in combinations(distinct_states(), 2):
            self.assertNotEqual(canonical_form(one), canonical_form(other))

    def test_only_approximate_forms_round_and_never_keys(self) -> None:
        def form(key: float, level: float, approximate: bool) -> bytes:
            return canonical_form(Rounded({key: Tank(level)}, 0.5), approximate=approximate)

        self.assertNotEqual(form(1, 2.0, False), form(1, 2.1, False))
        self.assertEqual(form(1, 2.0, True), form(1, 2.1, True))
        self.assertNotEqual(form(1, 2.0, True), form(1, 2.3, True))
        self.assertNotEqual(form(1, 2.0, True), form(1.1, 2.0, True))

    def test_what_hides_its_state_is_refused(self) -> None:
        hidden = 1
        for state in [iter([1]), (n for n in [1]), lambda: hidden, object()]:
            self.assertRaises(TypeError, canonical_form, [state])
