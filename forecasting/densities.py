"""A distribution for each of several days, summarised all at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.arrays import Floats
from forecasting.distributions import LEVELS


@dataclass(frozen=True)
class Densities:
    """Each row holds rising `values`, and the chance of the cell around each."""

    values: Floats
    chances: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> Self:
        """Either may be a single row that serves for all days."""
        values, weights = np.broadcast_arrays(values, weights)
        return cls(values, weights / weights.sum(axis=1, keepdims=True))

    @classmethod
    def closed(cls, values: Floats, weights: Floats) -> Self:
        """With no chance at all beyond each row's first and last value."""
        ends = ((0, 0), (1, 1))
        return cls.of(np.pad(values, ends, mode="edge"), np.pad(weights, ends))

    @cached_property
    def _cumulative(self) -> Floats:
        return np.asarray(self.chances.cumsum(axis=1) - self.chances / 2).clip(0, 1)

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        rows = zip(self._cumulative, self.values, strict=True)
        return np.array([np.interp(levels, cumulative, values) for cumulative, values in rows])

    def median(self) -> Floats:
        return self.quantiles(np.array([0.5]))[:, 0]

    def chance_above(self, value: float) -> Floats:
        rows = zip(self.values, self._cumulative, strict=True)
        return np.array([1 - np.interp(value, values, cumulative) for values, cumulative in rows])

    def mean(self) -> Floats:
        return np.asarray((self.chances * self.values).sum(axis=1))

    def mode(self) -> Floats:
        # Cells pressed against a floor have no width, and must not win with next to no chance.
        least = 1e-3 * np.diff(self.quantiles(np.array([0.1, 0.9]))) + 1e-9
        densest = (self.chances / np.gradient(self.values, axis=1).clip(least)).argmax(axis=1)
        return np.asarray(self.values[np.arange(len(densest)), densest])

    def highest_density(self, chance: float) -> tuple[Floats, Floats]:
        """The ends of the shortest interval that holds this chance."""
        below = np.linspace(1e-6, 1 - chance - 1e-6, 41)
        lower, upper = np.hsplit(self.quantiles(np.append(below, below + chance)), 2)
        shortest = np.arange(len(lower)), (upper - lower).argmin(axis=1)
        return lower[shortest], upper[shortest]

    def edge_mass(self) -> Floats:
        """The chance in the two outermost cells at each end, which hints at more beyond them."""
        return np.asarray(self.chances[:, [0, 1, -2, -1]].sum(axis=1))


def student(deviates: Floats, freedom: float) -> Floats:
    """The density of Student's t, up to a constant."""
    base = freedom / (freedom + deviates * deviates)
    if freedom % 1:
        return np.asarray(base ** ((freedom + 1) / 2))
    # Squaring by the bits of the exponent is several times quicker than a general power.
    density = base
    for bit in f"{(int(freedom) + 1) // 2:b}"[1:]:
        density = density * density * base if bit == "1" else density * density
    return np.asarray(density if freedom % 2 else density * np.sqrt(base))
