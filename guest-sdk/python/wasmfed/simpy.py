"""Runs an ordinary SimPy model as a federate.

    async def main(federate: Federate) -> None:
        env = simpy.Environment()
        shop = Shop(env)
        bridge = Bridge(federate, env)
        await bridge.run(until=600)
        shop.open_tills(await federate.decide("tills", [2, 3]))
        await bridge.run(until=900)
        record("wait", shop.mean_wait())

SimPy's time is logical time. Whatever a process records, sends or prints happens at its `env.now`.
"""

import math
from collections import deque
from collections.abc import Awaitable, Callable, Iterable
from typing import Any, NoReturn, Self

import simpy

from wasmfed import Event, Federate, InteractionClass, ObjectClass, RtiError, _host, _task, rti
from wasmfed._ahead import Gate, may_ask

__all__ = ["Bridge", "Receipt"]

# A model that never ends must still let the run reach its `until`.
_MOST_EVENTS_IN_A_STEP = 1000
_MESSAGES = (rti.ReceiveInteraction, rti.ReflectAttributeValues)


class Receipt(simpy.Event):
    """The SimPy event of something arriving.

    As with a `Store`'s `get`, a process that stops waiting must cancel it, or use it in a `with`.
    """

    def __init__(
        self,
        env: simpy.Environment,
        waiting: list["Receipt"],
        backlog: deque[Event],
        pick: Callable[[Event], object],
    ) -> None:
        super().__init__(env)
        self._waiting, self._backlog, self._pick = waiting, backlog, pick
        waiting.append(self)

    def cancel(self) -> None:
        """Leaves what arrives from now on to others."""
        if self in self._waiting:
            self._waiting.remove(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cancel()

    def _offer(self) -> None:
        for place, event in enumerate(self._backlog):
            if (picked := self._pick(event)) is not None:
                del self._backlog[place]
                self.cancel()
                self.succeed(picked)
                return


class Bridge:
    """Makes a SimPy environment follow a federate's logical time.

    The federate becomes regulating, with this `lookahead`, and constrained, unless it regulates
    already.

    In `lockstep`, each time at which SimPy has an event takes a step. Otherwise SimPy runs ahead
    for as long as nobody could tell, and a process must `yield bridge.sync()` before it asks the
    host anything, such as a parameter. By default it is in lockstep if the model's code asks.
    """

    def __init__(
        self,
        federate: Federate,
        env: simpy.Environment,
        *,
        lookahead: float = 0.0,
        lockstep: bool | None = None,
    ) -> None:
        self._federate, self._env, self._lookahead = federate, env, lookahead
        self._is_in_lockstep = may_ask(_task.model) if lockstep is None else lockstep
        self._gate = Gate(_host.services, lambda: env.now, self._stop)
        self._must_stop = False
        self._messages: deque[Event] = deque()
        self._other_events: deque[Event] = deque()
        self._receipts: list[Receipt] = []
        self._waits: deque[tuple[Awaitable[object] | None, simpy.Event]] = deque()
        vars(env)["run"] = _refuse_to_run

    def receive(self, message_class: type[InteractionClass] | type[ObjectClass]) -> Receipt:
        """Yields the oldest interaction or update of a class, as a `Message`."""
        if issubclass(message_class, ObjectClass):
            return self._expect(self._messages, lambda event: event.reflection(message_class))
        return self._expect(self._messages, lambda event: event.interaction(message_class))

    def next_event(self) -> Receipt:
        """Yields the oldest `Event` that is no interaction or update, such as a discovery."""
        return self._expect(self._other_events, lambda event: event)

    def decide(self, decision: str, options: Iterable[Any], *, key: object = None) -> simpy.Event:
        """Raises a decision, as `Federate.decide` does, and yields this scenario's option."""
        return self.wait(self._federate.decide(decision, list(options), key=key))

    def wait(self, awaitable: Awaitable[object]) -> simpy.Event:
        """Yields the result of a wait of the federate that takes no time, such as a `save`."""
        return self._request(awaitable)

    def sync(self) -> simpy.Event:
        """Yields once logical time has caught up with `env.now`."""
        return self._request(None)

    async def run(self, until: float | simpy.Event | None = None) -> Any:
        """Does what `env.run(until)` does. A process that waits to receive keeps it going."""
        goal, end = (until, math.inf) if isinstance(until, simpy.Event) else (None, until)
        end = math.inf if end is None else end
        if not end > self._env.now:
            raise ValueError(f"until ({end}) must be greater than the current simulation time")
        if goal is not None and not goal.processed:
            goal.callbacks.append(lambda _: self._stop())
        await self._join()
        await self._run(end, goal)
        if goal is not None and not goal.processed:
            raise RuntimeError(f"no events are left, and {goal} has not happened")
        return None if goal is None else goal.value

    async def _join(self) -> None:
        try:
            rti.query_lookahead()
        except RtiError:
            await self._federate.regulate_and_constrain(self._lookahead)
        # Generators have no canonical form, and memories that are equal by chance are too rare.
        rti.set_merge_checks(False)
        self._gate.logical_time = self._federate.time

    async def _run(self, end: float, goal: simpy.Event | None) -> None:
        env, gate = self._env, self._gate
        while True:
            if self._must_stop or env.now > gate.logical_time:
                await self._catch_up()
            if goal is not None and goal.processed:
                return
            upcoming = min(env.peek(), end)
            may_run_ahead = not (self._is_in_lockstep or self._receipts)
            if upcoming < end and (may_run_ahead or upcoming <= gate.logical_time):
                if failure := self._process(end, may_run_ahead):
                    await self._catch_up()
                    raise failure
            elif upcoming <= gate.logical_time or (upcoming == math.inf and not self._receipts):
                return
            else:
                await self._advance(upcoming)

    def _process(self, end: float, may_run_ahead: bool) -> BaseException | None:
        """Processes events until one needs the host. A failure, too, must wait for its time."""
        queue, step, gate = self._env._queue, self._env.step, self._gate
        if not may_run_ahead:
            end = min(end, math.nextafter(gate.logical_time, math.inf))
        _host.services = gate if may_run_ahead else gate.services
        try:
            for _ in range(_MOST_EVENTS_IN_A_STEP):
                if self._must_stop or not queue or queue[0][0] >= end:
                    break
                step()
        except BaseException as failure:
            # SimPy raises a copy of what a process raised.
            return failure.__cause__ if type(failure.__cause__) is type(failure) else failure
        finally:
            _host.services = gate.services
        return None

    async def _advance(self, upcoming: float) -> None:
        """Waits for the time of the next event, or for a message that comes before it."""
        self._sort(await self._federate.next_message_available(upcoming))
        self._gate.logical_time = granted = self._federate.time
        if granted < math.inf:
            # SimPy has no way to move its clock to a time exactly.
            self._env._now = min(upcoming, granted)

    async def _catch_up(self) -> None:
        """Brings logical time to SimPy's, and does what has been waiting for that."""
        if self._env.now > self._gate.logical_time:
            self._sort(await self._federate.advance_to_available(self._env.now))
            self._gate.logical_time = self._federate.time
        self._gate.release()
        while self._waits:
            awaitable, event = self._waits.popleft()
            try:
                event.succeed(None if awaitable is None else await awaitable)
            except Exception as error:
                event.fail(error)
        for receipt in list(self._receipts):
            receipt._offer()
        self._must_stop = False

    def _sort(self, events: list[Event]) -> None:
        for event in events:
            is_message = isinstance(event.callback, _MESSAGES)
            (self._messages if is_message else self._other_events).append(event)
            self._stop()

    def _expect(self, backlog: deque[Event], pick: Callable[[Event], object]) -> Receipt:
        self._stop()
        return Receipt(self._env, self._receipts, backlog, pick)

    def _request(self, awaitable: Awaitable[object] | None) -> simpy.Event:
        self._stop()
        self._waits.append((awaitable, event := self._env.event()))
        return event

    def _stop(self) -> None:
        self._must_stop = True


def _refuse_to_run(until: object = None) -> NoReturn:
    """Run directly, SimPy would leave logical time behind, and results would be wrong."""
    raise RuntimeError("this environment has a Bridge: write `await bridge.run(until)`")
