"""Keeps the randomness of the build out of a run.

A library may make a `random.Random()` when it is imported. That is seeded again in the first step,
from the federation's seed, as componentize-py does for the generator of the module `random`.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_unseeded: dict[int, random.Random] = {}


@contextmanager
def noting_unseeded_generators() -> Iterator[None]:
    seed = random.Random.seed

    def noting_seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        if a is None:
            _unseeded[id(self)] = self
        else:
            _unseeded.pop(id(self), None)
        seed(self, a, version)

    random.Random.seed = noting_seed  # type: ignore[method-assign]
    try:
        yield
    finally:
        random.Random.seed = seed  # type: ignore[method-assign]


def seed_generators() -> None:
    for generator in _unseeded.values():
        generator.seed()
