"""Random numbers that come from the host, so that a study controls them.

The mapping from bits to values is that of every SDK. It is part of a model's results, and never
changes.
"""

import math
from dataclasses import dataclass
from typing import Self

from wasmfed import rti

_WORD = (1 << 64) - 1


def _require(condition: bool, rule: str) -> None:
    if not condition:
        raise ValueError(rule)


@dataclass(slots=True)
class Random:
    """A source of random numbers: the federate's `stream()`, or a `keyed(...)` one.

    Compared scenarios see the same numbers. One extra draw from the stream shifts all later ones,
    though, so draw keyed whatever belongs to one entity.
    """

    _state: int | None
    """That of a SplitMix64 generator, or none for the stream."""

    @classmethod
    def stream(cls) -> Self:
        """The federate's one stream. Every draw asks the host."""
        return cls(None)

    @classmethod
    def keyed(cls, entity: int, event: int) -> Self:
        """Numbers that depend on the seed, the federate and these keys, but on no other draw."""
        return cls(rti.random_keyed(entity, event))

    def bits(self) -> int:
        """64 random bits."""
        if self._state is None:
            return rti.random()
        self._state = bits = (self._state + 0x9E3779B97F4A7C15) & _WORD
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & _WORD
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & _WORD
        return bits ^ bits >> 31

    def below(self, bound: int) -> int:
        """A whole number from 0 up to, but without, `bound`."""
        _require(0 < bound < 1 << 32, "a bound lies from 1 to 2**32 - 1")
        return self.bits() * bound >> 64

    def chance(self, probability: float) -> bool:
        """True with this probability."""
        _require(0 <= probability <= 1, "a probability lies from 0 to 1")
        return self._unit() < probability

    def uniform(self, low: float, high: float) -> float:
        """Uniform between `low` and `high`."""
        _require(low <= high, "a uniform distribution needs low <= high")
        return low + (high - low) * self._unit()

    def exponential(self, mean: float) -> float:
        """Exponential, with this mean (not rate)."""
        _require(mean >= 0, "an exponential distribution needs a mean of 0 or more")
        return -mean * math.log(self._unit())

    def normal(self, mean: float, deviation: float) -> float:
        """Normal. It always takes two draws."""
        _require(deviation >= 0, "a normal distribution needs a deviation of 0 or more")
        radius = math.sqrt(self.exponential(2.0))
        return mean + deviation * radius * math.cos(math.tau * self._unit())

    def log_normal(self, mu: float, sigma: float) -> float:
        """Log-normal: its logarithm has the mean `mu` and the deviation `sigma`."""
        return math.exp(self.normal(mu, sigma))

    def triangular(self, low: float, mode: float, high: float) -> float:
        """Triangular between `low` and `high`, most likely near `mode`."""
        _require(low <= mode <= high, "a triangular distribution needs low <= mode <= high")
        width, unit = high - low, self._unit()
        if unit * width < mode - low:
            return low + math.sqrt(unit * width * (mode - low))
        return high - math.sqrt((1 - unit) * width * (high - mode))

    def weibull(self, shape: float, scale: float) -> float:
        """Weibull."""
        _require(shape > 0 and scale > 0, "a Weibull distribution needs a shape and scale above 0")
        return scale * math.pow(self.exponential(1.0), 1 / shape)

    def gamma(self, shape: float, scale: float) -> float:
        """Gamma, with the mean `shape * scale`; Erlang if the shape is whole."""
        _require(
            0 < shape < math.inf and scale > 0,
            "a gamma distribution needs a finite shape and a scale above 0",
        )
        if shape < 1:
            return self.gamma(shape + 1, scale) * math.pow(self._unit(), 1 / shape)
        # Marsaglia and Tsang's method.
        d = shape - 1 / 3
        while True:
            x = self.normal(0.0, 1.0)
            root = 1 + x / math.sqrt(9 * d)
            v = root * root * root
            if v > 0 and math.log(self._unit()) < x * x / 2 + d * (1 - v + math.log(v)):
                return d * v * scale

    def poisson(self, mean: float) -> int:
        """Poisson, with this mean."""
        _require(0 <= mean <= 1e18, "a Poisson distribution needs a mean from 0 to 1e18")
        # Counts the arrivals of a process of rate 1 within `left`, most of them in leaps of half
        # the expected number. With 256 or more to go, a leap overshoots with a chance below 1e-18.
        count, left = 0, float(mean)
        while left >= 256:
            leap = math.floor(left / 2)
            count += leap
            left -= self.gamma(leap, 1.0)
        while (left := left - self.exponential(1.0)) >= 0:
            count += 1
        return count

    def _unit(self) -> float:
        """Uniform, strictly between 0 and 1."""
        return ((self.bits() >> 12) + 0.5) / (1 << 52)

    def __canonical__(self) -> object:
        return repr(self._state)
