"""A test federate that prints, iterates a set, draws random numbers, reads the clock and grows
its memory at each of the times 1 to 10. At 5 it raises the decision `branch` (`a`, `b`, `c`).
"""

import os
import random
import sys
import time
import zlib

from wit_world.imports import federation_management, study, time_management, types

DECISION_TIME = 5.0
END = 10.0


class Reactor:
    """The exported interface. The host's calls may each get a new instance, so it has no state."""

    def step(self, callbacks: list[types.Callback]) -> None:
        for callback in callbacks:
            PROBE.handle(callback)

    def canonical_state(self, approximate: bool) -> bytes | None:
        # WASI must be harmless here.
        print(f"asked at {time.time()} {os.urandom(4)!r}", flush=True)
        return repr((PROBE.option, PROBE.checksum, sorted(PROBE.words))).encode()


class Probe:
    def __init__(self) -> None:
        self.option = ""
        self.words: set[str] = set()
        self.blocks: list[bytes] = []
        self.checksum = 0

    def handle(self, callback: types.Callback) -> None:
        match callback:
            case types.Callback_Joined():
                time_management.enable_time_regulation(1.0)
            case types.Callback_TimeRegulationEnabled():
                time_management.enable_time_constrained()
            case types.Callback_TimeConstrainedEnabled(now):
                time_management.time_advance_request(now + 1.0)
            case types.Callback_Decided(choice):
                self.option = choice.chosen
                time_management.time_advance_request(DECISION_TIME + 1.0)
            case types.Callback_TimeAdvanceGrant(now):
                self.granted(now)

    def granted(self, now: float) -> None:
        self.work(now)
        study.record_metric("checksum", float(self.checksum))
        if now == DECISION_TIME:
            study.decide("branch", None, [study.DecisionOption(name, None) for name in "abc"])
        elif now == END:
            study.record_metric("draws", float(len(self.words)))
            no_action = federation_management.ResignAction.NO_ACTION
            federation_management.resign_federation_execution(no_action)
        else:
            time_management.time_advance_request(now + 1.0)

    def work(self, now: float) -> None:
        for _ in range(3 + "abc".find(self.option)):
            self.words.add(f"{study.random() % 1000}-{random.randrange(1000)}")
        self.blocks.append(os.urandom(16) * 20_000)
        for piece in [*self.blocks, *(word.encode() for word in self.words)]:
            self.checksum = zlib.crc32(piece, self.checksum)

        time.sleep(3600)
        clocks = f"wall {time.time()} monotonic {time.monotonic()}"
        print(f"time {now} option {self.option!r} {clocks}", flush=True)
        # An address shows whether the allocator has seen the same calls.
        print(f"address {id(self.blocks[-1])} order {self.words}", file=sys.stderr, flush=True)


PROBE = Probe()
