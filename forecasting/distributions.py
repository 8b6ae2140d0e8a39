"""Predictive distributions, and the quantiles by which they are reported."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol, Self

import numpy as np
from scipy.special import ndtri, stdtrit

from forecasting.arrays import Floats
from forecasting.scales import Scale

LEVELS: Floats = np.array([0.01, 0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95, 0.99])
P01, P05, P10, P25, P50, P75, P90, P95, P99 = range(len(LEVELS))
_PERCENTILES = np.arange(1, 100) / 100

# The tails of a forecast from very few years can overflow.
CEILING = 1e15


def t_deviates(degrees_of_freedom: float, levels: Floats) -> Floats:
    """Return the quantiles of Student's t. They are slow to find, and so are cached."""
    return _cached_t_deviates(degrees_of_freedom, levels.tobytes())


@lru_cache(maxsize=1024)
def _cached_t_deviates(degrees_of_freedom: float, levels: bytes) -> Floats:
    return stdtrit(degrees_of_freedom, np.frombuffer(levels))


class Distribution(Protocol):
    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        """Return the values, in natural units, that have these chances of a lower outcome."""


def trimmed_mean(distribution: Distribution) -> float:
    """Return the mean of the percentiles from 1 to 99.

    A quantity whose log is Student's t has no finite mean, so the last half percent of each tail
    is left out.
    """
    return float(distribution.quantiles(_PERCENTILES).mean())


@dataclass(frozen=True)
class StudentT:
    """A quantity whose log or logit is `location` + `spread` × Student's t."""

    scale: Scale
    location: float
    spread: float
    degrees_of_freedom: float
    ceiling: float = CEILING

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        deviates = t_deviates(self.degrees_of_freedom, levels)
        return np.minimum(self.scale.back(self.location + self.spread * deviates), self.ceiling)


@dataclass(frozen=True)
class SkewedT:
    """A quantity whose log or logit is `location` + `spread` × a skewed Student's t.

    Far from the median, the low tail is 1 + `skew` times as long as the t's, and the high tail is
    1 − `skew` times as long.
    """

    scale: Scale
    location: float
    spread: float
    degrees_of_freedom: float
    skew: float

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        deviates = skewed(t_deviates(self.degrees_of_freedom, levels), self.skew)
        return np.minimum(self.scale.back(self.location + self.spread * deviates), CEILING)


def skewed(deviates: Floats, skew: float) -> Floats:
    """Return each deviate moved down, smoothly and in order, with zero left where it is."""
    return np.asarray(deviates - skew * (np.sqrt(1 + deviates**2) - 1))


@dataclass(frozen=True)
class Widened:
    """Another distribution of a count, stretched about its median as if an independent error of
    this standard deviation were added to its log."""

    base: Distribution
    added_spread: float

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        low, median, high = self.base.quantiles()[[P10, P50, P90]]
        if not self.added_spread or not 0 < low < high:
            return self.base.quantiles(levels)
        spread = np.log(high / low) / (2 * ndtri(LEVELS[P90]))
        stretch = np.hypot(spread, self.added_spread) / spread
        stretched: Floats = median * (self.base.quantiles(levels) / median) ** stretch
        return np.minimum(stretched, CEILING)


@dataclass(frozen=True)
class Scaled:
    """Another distribution's quantity, times a known factor."""

    base: Distribution
    factor: float

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        return self.factor * self.base.quantiles(levels)


@dataclass(frozen=True)
class Tabulated:
    """A distribution held as rising `values` with `weights` that sum to one: a grid, or draws."""

    values: Floats
    weights: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> Self:
        """Build one from values in any order, and weights of any sum.

        Values that agree to seven digits keep the order that they came in. Otherwise their last
        digits, which differ between machines, would order the weights and so move the quantiles.
        """
        order = values.astype(np.float32).argsort(kind="stable")
        return cls(np.maximum.accumulate(values[order]), weights[order] / weights.sum())

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        return np.interp(levels, self._cumulative(), self.values)

    def chance_at_or_below(self, value: float) -> float:
        return float(np.interp(value, self.values, self._cumulative(), left=0, right=1))

    def _cumulative(self) -> Floats:
        """Return for each value the weight of all lower ones, plus half its own."""
        return np.asarray(self.weights.cumsum() - self.weights / 2).clip(0, 1)
