"""Everything that a federate can wait for: time, decisions, synchronisation, saves and events."""

from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from itertools import islice
from typing import NoReturn, TypeVar

from wasmfed import rti
from wasmfed._errors import RtiError
from wasmfed._events import Event
from wasmfed._task import inbox, next_step

T = TypeVar("T")


class Save(Enum):
    """How a federate comes to be just after a save."""

    MADE = 0
    """The save has just been made."""

    RESTORED = 1
    """The federation went on, and has come back to the save."""


class Federate:
    """The running federate, which `main` is given.

    Callbacks collect in an inbox. An advance returns all that came before its grant; any other wait
    takes only its own answer, and leaves the rest for later.

    Clones can be merged during a wait that is given the model's `state`: every variable that is
    used after it, in callers and modules too, unless it is the same in all scenarios.
    """

    __slots__ = ()

    @property
    def time(self) -> float:
        """The federate's logical time."""
        return rti.query_logical_time()

    async def regulate(self, lookahead: float) -> None:
        """Becomes time-regulating: promises to send no earlier than `lookahead` from its time."""
        rti.enable_time_regulation(lookahead)
        await _take(lambda callback: isinstance(callback, rti.TimeRegulationEnabled))

    async def constrain(self) -> None:
        """Becomes time-constrained: receives messages in timestamp order."""
        rti.enable_time_constrained()
        await _take(lambda callback: isinstance(callback, rti.TimeConstrainedEnabled))

    async def regulate_and_constrain(self, lookahead: float) -> None:
        """Becomes both, in one round."""
        rti.enable_time_constrained()
        await self.regulate(lookahead)
        await _take(lambda callback: isinstance(callback, rti.TimeConstrainedEnabled))

    async def advance_to(self, time: float, *, state: object = None) -> list[Event]:
        """Advances to `time`, after all messages up to it (TAR)."""
        rti.time_advance_request(time)
        return await _grant(state)

    async def advance_to_available(self, time: float, *, state: object = None) -> list[Event]:
        """Advances to `time`, at which more messages may still arrive (TARA)."""
        rti.time_advance_request_available(time)
        return await _grant(state)

    async def next_message(self, limit: float, *, state: object = None) -> list[Event]:
        """Advances to the next message's time or to `limit`, after all messages at it (NMR)."""
        rti.next_message_request(limit)
        return await _grant(state)

    async def next_message_available(self, limit: float, *, state: object = None) -> list[Event]:
        """Advances to the next message's time or to `limit`, where more may arrive (NMRA)."""
        rti.next_message_request_available(limit)
        return await _grant(state)

    async def flush_queue(self, limit: float, *, state: object = None) -> list[Event]:
        """Takes every queued message, and advances as far towards `limit` as others allow (FQR)."""
        rti.flush_queue_request(limit)
        return await _grant(state)

    async def next_event(self, *, state: object = None) -> Event:
        """Takes the oldest event from the inbox, waiting for one if it is empty.

        To answer others while an advance is pending, request it through `rti` and call this until
        the grant comes.
        """
        while not inbox:
            await next_step(state)
        return inbox.popleft()

    async def wait_for(self, pick: Callable[[Event], T | None]) -> T:
        """Takes the oldest event for which `pick` gives neither `None` nor `False`, and gives that.

        The other events stay in the inbox.
        """
        return await _wait(pick, 0)

    async def decide(self, decision: str, options: Iterable[T], *, key: object = None) -> T:
        """Raises a decision, and returns this scenario's option.

        The name is federation-wide and the answer sticks: raised again, it gets the same option,
        unless it has a new `key`. An option's name is its `str`, an enumerator's name, `true` or
        `false`.
        """
        return await _decide(decision, key, [(option, None) for option in options])

    async def decide_by_chance(
        self, decision: str, options: Mapping[T, float], *, key: object = None
    ) -> T:
        """Raises a decision whose options have probabilities, with a sum of 1."""
        return await _decide(decision, key, list(options.items()))

    async def synchronize(self, label: str) -> None:
        """Waits for a synchronization point, achieves it, and waits for the other members.

        One federate registers it, with `rti.register_federation_synchronization_point`.
        """

        def announces(callback: rti.Callback) -> bool:
            is_announcement = isinstance(callback, rti.AnnounceSynchronizationPoint)
            return is_announcement and getattr(callback.value, "label", None) == label

        # The RTI is asked first, since an earlier advance may have returned the announcement.
        while not _achieve(label):
            await _take(announces)
        for event in [event for event in inbox if announces(event.callback)]:
            inbox.remove(event)
        await _take(
            lambda it: isinstance(it, rti.FederationSynchronized) and it.value.label == label
        )

    async def save(self, label: str) -> Save:
        """Saves every federate and the RTI, in the place of any earlier save with this label.

        It returns once when the save is made, and again each time that the federation is restored
        to it. Nothing else tells those times apart, since all variables go back too.
        """
        rti.request_federation_save(label, None)
        answers = rti.FederationSaved(label), rti.FederationRestored(label)
        answer = await _take(lambda callback: callback in answers, len(inbox))
        return Save.MADE if answer == answers[0] else Save.RESTORED

    async def restore(self, label: str) -> NoReturn:
        """Takes every federate and the RTI back to a save. Choices, output and metrics stay.

        It raises `LookupError` if this scenario has no save with this label.
        """
        rti.request_federation_restore(label)
        await _take(lambda it: it == rti.RequestFederationRestoreFailed(label), len(inbox))
        raise LookupError(f"there is no save `{label}` to restore")


async def _wait(pick: Callable[[Event], T | None], seen: int) -> T:
    while True:
        for event in islice(inbox, seen, None):
            if (picked := pick(event)) is not None and picked is not False:
                del inbox[seen]
                return picked
            seen += 1
        await next_step()


async def _take(is_awaited: Callable[[rti.Callback], bool], seen: int = 0) -> rti.Callback:
    return await _wait(lambda event: event.callback if is_awaited(event.callback) else None, seen)


async def _grant(state: object) -> list[Event]:
    # A grant ends its batch. One that is there already answers a request made through `rti`.
    await next_step(state)
    while type(inbox[-1].callback) is not rti.TimeAdvanceGrant:
        await next_step(state)
    inbox.pop()
    events = list(inbox)
    inbox.clear()
    return events


def _achieve(label: str) -> bool:
    try:
        rti.synchronization_point_achieved(label, True)
    except RtiError as refusal:
        if refusal.kind is rti.ExceptionKind.SYNCHRONIZATION_POINT_LABEL_NOT_ANNOUNCED:
            return False
        raise
    return True


def _name(option: object) -> str:
    if isinstance(option, Enum):
        return option.name
    # As in the other SDKs and in the manifest.
    return str(option).lower() if isinstance(option, bool) else str(option)


async def _decide(decision: str, key: object, options: list[tuple[T, float | None]]) -> T:
    asked = decision, None if key is None else _name(key)
    rti.decide(*asked, [rti.DecisionOption(_name(option), chance) for option, chance in options])

    def chosen_in(event: Event) -> str | None:
        choice = event.callback.value
        if isinstance(choice, rti.Choice) and (choice.decision, choice.key) == asked:
            return choice.chosen
        return None

    chosen = await _wait(chosen_in, 0)
    for option, _ in options:
        if _name(option) == chosen:
            return option
    raise ValueError(f"`{chosen}` is not among the options given for `{decision}`")
