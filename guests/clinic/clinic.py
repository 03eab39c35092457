"""An emergency department, in plain SimPy. Times are in minutes from midnight.

Patients arrive, a nurse sorts them by urgency, and a doctor treats the most urgent first. Some need
an X-ray and a second look. Those who are not urgent go home if they wait too long.

    python3 clinic.py [--seed N] [--extra-doctors N]
"""

import argparse
import json
import random
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]

HOUR = 60
DAY = 24 * HOUR
# Arrivals in an hour, for each four hours of the day.
ARRIVALS = [3.0, 3.5, 8.0, 9.0, 8.5, 5.5]
# For each urgency, from the highest: its share of the patients, and their mean time with a doctor.
URGENCIES = [(0.1, 45.0), (0.3, 30.0), (0.6, 18.0)]
X_RAY_SHARE = 0.3
PATIENCE = 3 * HOUR
TARGET = 4 * HOUR


@dataclass
class Patient:
    """All is drawn on arrival, so that each staffing is tried on the same patients."""

    arrival: float
    urgency: int
    triage: float
    treatment: float
    x_ray: float | None


class Clinic:
    def __init__(self, env: simpy.Environment, seed: int, doctors: int = 3) -> None:
        self.env = env
        self.random = random.Random(seed)
        self.nurses = simpy.Resource(env, 2)
        self.x_ray = simpy.Resource(env, 1)
        self.waiting_room = simpy.PriorityStore(env)
        self.calls = self.waiting = self.went_home = 0
        self.seen = self.treated = self.late = 0
        self.total_wait = 0.0
        self.call_in(doctors)
        env.process(self.arrivals())

    def call_in(self, doctors: int) -> None:
        for _ in range(doctors):
            self.env.process(self.doctor())

    def figures(self) -> dict[str, float]:
        return {
            "waiting": self.waiting,
            "treated": self.treated,
            "went-home": self.went_home,
            "mean-wait": self.total_wait / max(self.seen, 1),
            "within-4-hours": 1 - self.late / max(self.treated, 1),
        }

    def arrivals(self) -> Process:
        """Thins a stream at the peak rate to the rate of the hour."""
        peak = max(ARRIVALS)
        while True:
            yield self.env.timeout(self.random.expovariate(peak / HOUR))
            if self.random.random() * peak < ARRIVALS[int(self.env.now % DAY // (4 * HOUR))]:
                self.env.process(self.visit(self.new_patient()))

    def new_patient(self) -> Patient:
        draw = self.random
        [urgency] = draw.choices(range(len(URGENCIES)), [share for share, _ in URGENCIES])
        treatment = draw.gammavariate(3, URGENCIES[urgency][1] / 3)
        x_ray = draw.uniform(8, 20) if draw.random() < X_RAY_SHARE else None
        return Patient(self.env.now, urgency, draw.triangular(3, 12, 5), treatment, x_ray)

    def visit(self, patient: Patient) -> Process:
        with self.nurses.request() as nurse:
            yield nurse
            yield self.env.timeout(patient.triage)

        called = self.queue(patient.urgency, patient.treatment)
        is_urgent = patient.urgency < len(URGENCIES) - 1
        yield called if is_urgent else called | self.env.timeout(PATIENCE)
        if not called.triggered:
            called.succeed()
            self.waiting -= 1
            self.went_home += 1
            return
        self.seen += 1
        self.total_wait += self.env.now - patient.arrival
        first_look = yield called
        yield first_look

        if patient.x_ray is not None:
            with self.x_ray.request() as machine:
                yield machine
                yield self.env.timeout(patient.x_ray)
            second_look = yield self.queue(0, patient.treatment / 3)
            yield second_look
        self.treated += 1
        self.late += self.env.now - patient.arrival > TARGET

    def queue(self, urgency: int, minutes: float) -> simpy.Event:
        """The event of being called in. Its value is the event of leaving the doctor."""
        called = self.env.event()
        self.waiting += 1
        self.calls += 1
        self.waiting_room.put(simpy.PriorityItem((urgency, self.calls), (called, minutes)))
        return called

    def doctor(self) -> Process:
        while True:
            _, (called, minutes) = yield self.waiting_room.get()
            if not called.triggered:
                self.waiting -= 1
                called.succeed(consultation := self.env.timeout(minutes))
                yield consultation


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--extra-doctors", type=int, default=0, help="for the second week")
    arguments = parser.parse_args()

    env = simpy.Environment()
    clinic = Clinic(env, arguments.seed)
    env.run(until=7 * DAY)
    clinic.call_in(arguments.extra_doctors)
    env.run(until=14 * DAY)
    print(json.dumps(clinic.figures()))
