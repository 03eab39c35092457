"""SimPy models, whose parameter `lockstep` is the bridge's."""

from collections.abc import Generator
from typing import Any

import simpy

from fom import Hail, Ship
from wasmfed import Federate, parameter, record
from wasmfed.simpy import Bridge

Process = Generator[simpy.Event, Any, Any]


def bridged(federate: Federate) -> tuple[simpy.Environment, Bridge]:
    env = simpy.Environment()
    return env, Bridge(federate, env, lockstep=parameter("lockstep", bool, default=None))


def hum(env: simpy.Environment) -> Process:
    """Events that concern nobody else."""
    while True:
        yield env.timeout(1 / 64)


async def caller(federate: Federate) -> None:
    env, bridge = bridged(federate)

    def call() -> Process:
        for words in ["one", "two"]:
            yield env.timeout(2.5)
            if words == "two":
                words = yield bridge.decide("words", ["two", "deux"])
            Hail(words).send(env.now + 1)
            with bridge.receive(Hail) as answer:
                arrived = yield answer | env.timeout(2)
            heard = arrived[answer].values().words if answer in arrived else "-"
            print(f"{env.now:g} {federate.time:g} {heard}")
        return "hung up"

    Hail.publish()
    Hail.subscribe()
    env.process(hum(env))
    print(await bridge.run(until=env.process(call())), env.now)


async def echo(federate: Federate) -> None:
    env, bridge = bridged(federate)

    def answer() -> Process:
        while True:
            words = (yield bridge.receive(Hail)).values().words
            yield env.timeout(0.25)
            if words != "deux":
                Hail(words.upper()).send(env.now)

    Hail.publish()
    Hail.subscribe()
    env.process(answer())
    await bridge.run()


async def lookout(federate: Federate) -> None:
    """Watches the role `objects`, but only looks at time 2.5."""
    env, bridge = bridged(federate)

    def watch() -> Process:
        yield env.timeout(2.5)
        while not (yield bridge.next_event()).discovery(Ship):
            pass
        for _ in range(3):
            update = yield bridge.receive(Ship)
            print(f"{env.now:g} {update.envelope.time:g}")
        print((yield bridge.wait(federate.save("seen"))).name)
        yield env.timeout(1)
        record("", 1)

    Ship.subscribe()
    env.process(hum(env))
    env.process(watch())
    await bridge.run()


async def meter(federate: Federate) -> None:
    """Adds up its parameter `rate` at each whole time, and never ends."""
    env, bridge = bridged(federate)

    def measure(syncs: bool) -> Process:
        total = 0
        while True:
            yield env.timeout(1)
            if syncs:
                yield bridge.sync()
            total += parameter("rate", int)
            record("total", total)

    env.process(hum(env))
    env.process(measure(parameter("sync", bool, default=False)))
    await bridge.run()


async def breaks_down(federate: Federate) -> None:
    env, bridge = bridged(federate)

    def machine() -> Process:
        yield env.timeout(40)
        print("smoke")
        yield env.timeout(2)
        raise RuntimeError("the boiler has burst")

    env.process(hum(env))
    env.process(machine())
    await bridge.run()


async def runs_directly(federate: Federate) -> None:
    env, _ = bridged(federate)
    env.run(until=5)


async def reads_ungranted(_: Federate) -> None:
    with open("rates.csv") as rates:
        print(rates.read())
