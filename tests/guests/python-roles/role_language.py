"""What Python itself does in a federate: imports, randomness, files and failures."""

import importlib
import random
import sys
from typing import Any

from wasmfed import Federate, Random, record


class Thing:
    def __init__(self, number: int) -> None:
        self.number = number


async def draws(federate: Federate) -> None:
    record("module", random.random())
    record("instance", random.Random().random())
    record("stream", Random.stream().gamma(0.5, 2) + Random.keyed(1, 2).poisson(300))
    print(hash("word"), {f"word {n}" for n in range(20)})
    # These are hashed by their addresses.
    print([thing.number for thing in {Thing(n) for n in range(200)}])


async def late_imports(federate: Federate) -> None:
    import json
    from datetime import datetime

    print(json.dumps(datetime.strptime("7 May 2031", "%d %B %Y").isoformat()))
    print(importlib.import_module("fractions").Fraction(2, 4), "é€".encode("cp1252"))
    import nowhere  # type: ignore[import-not-found]  # noqa: F401


async def files(federate: Federate) -> None:
    import csv

    with open("data/rates.csv", encoding="utf-8-sig", newline="") as table:
        rows = csv.DictReader(table)
        first = next(rows)
        factor = await federate.decide("factor", [1, 10])
        with open("scaled.csv", "w", newline="") as scaled:
            scaled_rows = [(row["town"], int(row["rate"]) * factor) for row in [first, *rows]]
            csv.writer(scaled).writerows(scaled_rows)
            # The run ends with the file still open.
            await federate.next_event()


def share(total: int, parts: int) -> float:
    return total / parts


async def divides_by_zero(federate: Federate) -> None:
    await federate.advance_to(3)
    share(1, 0)


async def is_refused(federate: Federate) -> None:
    await federate.advance_to(-1)


async def forgets_await(federate: Federate) -> None:
    while federate.time < 10:
        federate.advance_to(10)  # type: ignore[unused-coroutine]


async def awaits_asyncio(federate: Federate) -> None:
    import asyncio

    await asyncio.sleep(0)


async def lends_a_generator(federate: Federate) -> None:
    await federate.advance_to(1, state=(n for n in range(3)))


async def recurses(federate: Federate) -> None:
    def deeper() -> Any:
        return deeper()

    deeper()


async def exits(federate: Federate) -> None:
    record("before", 1)
    sys.exit()
