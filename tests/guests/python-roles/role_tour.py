"""Goes through the typed services. `receiver` prints all that it gets; the rest are senders."""

from typing import Any

import wasmfed
from fom import Buoy, Hail, Mayday, Ship, Vehicle
from wasmfed import Event, Federate, Object, Region, Rounded, RtiError, Save, parameter, record, rti

END = 10


async def receiver(federate: Federate) -> None:
    near = [Region.create({"X": range(10)})]
    Ship.publish()
    Ship.subscribe()
    Buoy.subscribe("lit", regions=near)
    Hail.subscribe(regions=near)
    Hail.subscribe(to=Vehicle)
    Mayday.subscribe()
    own = Ship.register()
    await federate.constrain()

    state = Ship()
    while federate.time < END:
        # Events are taken as they come, so that the sender is answered before the grant.
        rti.next_message_request(END)
        while True:
            event = await federate.next_event()
            match event.callback:
                case rti.TimeAdvanceGrant():
                    break
                case rti.RequestAttributeOwnershipRelease(wanted):
                    if wanted.attributes == Ship.member_handles("speed"):
                        own.divest("speed")
                    else:
                        own.deny_release("flag")
                case _ if line := describe(event, own, state):
                    print(f"{federate.time:g}: {line}")


def describe(event: Event, own: Object[Any], state: Any) -> str | None:
    if update := event.reflection(Ship):
        update.apply_to(state)
        vehicle = event.reflection(Vehicle)
        assert vehicle and update.object == event.object(Vehicle)
        return f"{state} as {vehicle.values()}, tag {update.tag!r}, flag {update.has('flag')}"
    if light := event.reflection(Buoy):
        return f"{light.values()}"
    if hail := event.interaction(Hail):
        mayday = event.interaction(Mayday)
        souls = mayday and mayday.has("souls")
        return f"{hail.values()}, directed {hail.target == own.handle}, souls {souls}"
    if event.discovery(Vehicle):
        return "discovered a vehicle"
    return "a ship is gone" if event.removal(Ship) else None


async def join(federate: Federate) -> Object[Any]:
    """Returns the receiver's ship."""
    Ship.publish()
    Ship.subscribe()
    Buoy.publish()
    Hail.publish()
    Hail.publish(to=Vehicle)
    Mayday.publish()
    await federate.regulate(1)
    return await federate.wait_for(lambda event: event.discovery(Ship))


async def objects(federate: Federate) -> None:
    await join(federate)
    ship = Ship.register()
    await federate.advance_to(0)
    ship.update(Ship(speed=5, flag="Åland"), 1, tag=b"all")
    ship.update(Ship(speed=6), 2, only="speed")
    # These two arrive in one batch, so the RTI no longer knows the ship when the update is read.
    ship.update(Ship(speed=0), 3, only=["speed"])
    ship.delete(3)
    await federate.advance_to(END)


async def interactions(federate: Federate) -> None:
    other = await join(federate)
    Hail("ahoy").send(1)
    regretted = Hail("never mind").send(2, retractable=True)
    assert regretted is not None
    rti.retract(regretted)
    Hail("you there").send(3, to=other)
    mayday = Mayday(words="help", souls=3)
    mayday.send(4)
    mayday.send(5, only="words")
    await federate.advance_to(END)


async def regions(federate: Federate) -> None:
    await join(federate)
    drifting = Region.create({"X": range(50, 60)})
    buoy = Buoy.register(regions=[drifting])
    buoy.update(Buoy(lit=False), 1)
    Hail("far").send(1, regions=[drifting])
    await federate.advance_to(1)
    drifting.set({"X": range(9, 19)})
    await federate.advance_to(2)
    buoy.update(Buoy(lit=True), 3)
    Hail("near").send(3, regions=[drifting])
    await federate.advance_to(END)


async def ownership(federate: Federate) -> None:
    other = await join(federate)
    for ask, attribute in [
        (other.acquire_if_available, "speed"),
        (other.acquire, "flag"),
        (other.acquire, "speed"),
    ]:
        ask(attribute)
        await federate.advance_to(federate.time + 1)
        print(attribute, other.owns(attribute))


async def advances(federate: Federate) -> None:
    await federate.regulate_and_constrain(1)
    rti.register_federation_synchronization_point("ready", b"", [])
    await federate.synchronize("ready")
    for advance in [
        federate.advance_to,
        federate.advance_to_available,
        federate.next_message,
        federate.next_message_available,
        federate.flush_queue,
    ]:
        await advance(federate.time + 1)
        print(federate.time, end=" ")


async def decisions(federate: Federate) -> None:
    first = await federate.decide("course", [1, 2])
    again = await federate.decide("course", range(1, 3))
    anew = await federate.decide("course", [1, 2], key="later")
    storm = await federate.decide_by_chance("storm", {False: 0.75, True: 0.25})
    record("digits", first * 1000 + again * 100 + anew * 10 + storm)


async def saves(federate: Federate) -> None:
    save = await federate.save("dawn")
    print(save.name, federate.time)
    await federate.advance_to(5)
    try:
        await federate.restore("dawn" if save is Save.MADE else "dusk")
    except LookupError as error:
        print(error)


async def drawing(federate: Federate) -> None:
    wasmfed.map.outline("roads", [(0, 0), (8, 0)])
    wasmfed.map.positions("depots", [(0, 0), (8, 5)], [120, 45])
    wasmfed.map.trip("lorries", (0, 0), (8, 0), arrival=12.5)
    wasmfed.map.grid("demand", (0, 0), 4, 2, [3, 1, 0, 7])


async def refusals(federate: Federate) -> None:
    await federate.regulate(1)
    Hail.publish()
    Mayday.publish()
    wrong: Any = None
    for mistake in [
        lambda: Hail("too soon").send(0.5),
        lambda: Mayday(souls=2**31).send(1),
        lambda: Hail.member_handles("Words"),
        lambda: parameter("role", int),
        lambda: parameter("absent"),
        lambda: record(wrong, 1),
        lambda: rti.random_keyed(-1, 0),
    ]:
        try:
            mistake()  # type: ignore[no-untyped-call]
        except RtiError as error:
            print(error.kind)
        except Exception as error:
            print(f"{type(error).__name__}: {error}")


async def backlog(federate: Federate) -> None:
    """Works off as many orders as was decided, after which only the level may differ."""
    await federate.regulate_and_constrain(1)
    orders = {f"order {n}" for n in range(await federate.decide("orders", [2, 4]))}
    level = 1 + parameter("leak", float) * len(orders)
    while federate.time < 50:
        await federate.advance_to(federate.time + 1, state=(orders, Rounded(level, 0.5)))
        orders.discard(min(orders, default=""))
        record("backlog", len(orders))
