"""Makes a federate of the SimPy model in clinic.py, and forks it on staffing."""

import simpy

from clinic import DAY, HOUR, Clinic, Process
from wasmfed import Federate, Random, parameter, record
from wasmfed.simpy import Bridge


def report(clinic: Clinic) -> None:
    for name, figure in clinic.figures().items():
        record(name, figure)


def census(env: simpy.Environment, clinic: Clinic, hours: float) -> Process:
    while True:
        report(clinic)
        yield env.timeout(hours * HOUR)


async def main(federate: Federate) -> None:
    env = simpy.Environment()
    seed = parameter("seed", int) or Random.keyed(0, 0).bits()
    clinic = Clinic(env, seed, parameter("doctors", int))
    if hours := parameter("census-hours", float):
        env.process(census(env, clinic, hours))
    bridge = Bridge(federate, env)

    await bridge.run(until=parameter("review-day", float) * DAY)
    clinic.call_in(await federate.decide("extra-doctors", range(parameter("options", int))))
    await bridge.run(until=parameter("days", float) * DAY)
    report(clinic)
