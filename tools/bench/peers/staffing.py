"""The study of guests/clinic, under plain CPython.

    staffing.py fork|separate OPTIONS REVIEW_DAY DAYS

It prints the seconds taken, the number of options, and a checksum of their figures.
"""

import gc
import multiprocessing
import os
import struct
import sys
import time

import simpy

from clinic import DAY, Clinic

ANSWER = struct.Struct("dq")


def begin(review_day: float) -> Clinic:
    clinic = Clinic(simpy.Environment(), seed=1)
    clinic.env.run(until=review_day * DAY)
    return clinic


def finish(clinic: Clinic, option: int, days: float) -> int:
    clinic.call_in(option)
    clinic.env.run(until=days * DAY)
    return sum(int(1000 * figure) for figure in clinic.figures().values())


def fork(options: int, review_day: float, days: float) -> tuple[float, int]:
    """Forks for each option, and times up to the end of the copy's run, without its exit."""
    clinic = begin(review_day)
    # Or the collector would write to, and so copy, pages that the model leaves alone.
    gc.freeze()
    reader, writer = os.pipe()
    seconds, total = 0.0, 0
    for option in range(options):
        started = time.monotonic()
        if os.fork() == 0:
            checksum = finish(clinic, option, days)
            os.write(writer, ANSWER.pack(time.monotonic() - started, checksum))
            os._exit(0)
        if os.wait()[1] != 0:
            sys.exit("a forked process failed")
        taken, checksum = ANSWER.unpack(os.read(reader, ANSWER.size))
        seconds, total = seconds + taken, total + checksum
    return seconds, total


def from_the_start(option: int, review_day: float, days: float) -> int:
    return finish(begin(review_day), option, days)


def separate(options: int, review_day: float, days: float) -> tuple[float, int]:
    """Runs each option from the start, in one process for each core."""
    started = time.monotonic()
    with multiprocessing.Pool() as pool:
        runs = [(option, review_day, days) for option in range(options)]
        total = sum(pool.starmap(from_the_start, runs, chunksize=1))
    return time.monotonic() - started, total


if __name__ == "__main__":
    way, options, review_day, days = sys.argv[1:]
    study = {"fork": fork, "separate": separate}[way]
    seconds, total = study(int(options), float(review_day), float(days))
    print(seconds, options, total)
