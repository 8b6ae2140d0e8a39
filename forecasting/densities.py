"""Distributions on a grid, one for each of several days, and Student's t density for such grids."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri, stdtrit

from forecasting.arrays import Floats
from forecasting.distributions import LEVELS

_ENDS_OF_80_PERCENT = np.array([0.1, 0.9])
# For the mode, a cell is at least this share of the 80% interval wide, and never of zero width.
_MIN_RELATIVE_WIDTH = 1e-3
_MIN_WIDTH = 1e-9
# The shortest interval is sought among this many, which all leave some chance in each tail.
_INTERVALS_TRIED = 41
_MIN_TAIL = 1e-6
# Intervals whose widths differ by less than this share are equally short.
_SAME_WIDTH = 1e-7


@dataclass(frozen=True)
class Densities:
    """Rising `values`, and the chance of the cell around each. Both have shape (day, node).

    Each summary has a row for each day.
    """

    values: Floats
    chances: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> Self:
        """Return the weights normalised. Either array may be one row that serves for all days."""
        values, weights = np.broadcast_arrays(values, weights)
        return cls(values, weights / weights.sum(axis=1, keepdims=True))

    @classmethod
    def bounded(cls, values: Floats, weights: Floats) -> Self:
        """Return distributions with no chance at all beyond their first and last values. Each of
        those values is repeated, in a node of no weight."""
        no_weight = np.zeros((len(weights), 1))
        return cls.of(
            np.hstack([values[:, :1], values, values[:, -1:]]),
            np.hstack([no_weight, weights, no_weight]),
        )

    @classmethod
    def from_unsorted(cls, values: Floats, weights: Floats) -> Self:
        """Return bounded distributions from values in any order."""
        order = values.argsort(axis=1, kind="stable")
        return cls.bounded(
            np.take_along_axis(values, order, axis=1), np.take_along_axis(weights, order, axis=1)
        )

    @cached_property
    def _cumulative(self) -> Floats:
        """The distribution function at each value, which has half of its own cell below it."""
        return np.asarray(self.chances.cumsum(axis=1) - self.chances / 2).clip(0, 1)

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        """Return the quantiles by linear interpolation, with shape (day, level)."""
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
        interval_width = np.diff(self.quantiles(_ENDS_OF_80_PERCENT))
        min_width = _MIN_RELATIVE_WIDTH * interval_width + _MIN_WIDTH
        densest = (self.chances / cell_widths(self.values).clip(min=min_width)).argmax(axis=1)
        return np.asarray(self.values[np.arange(len(densest)), densest])

    def highest_density(self, chance: float) -> tuple[Floats, Floats]:
        """Return the two ends of the shortest interval that holds this chance.

        Of several that are equally short, it is the lowest, so that rounding does not choose.
        """
        lower_tails = np.linspace(_MIN_TAIL, 1 - chance - _MIN_TAIL, _INTERVALS_TRIED)
        lower, upper = np.hsplit(self.quantiles(np.append(lower_tails, lower_tails + chance)), 2)
        widths = upper - lower
        is_shortest = widths <= widths.min(axis=1, keepdims=True) * (1 + _SAME_WIDTH)
        days, shortest = np.arange(len(lower)), is_shortest.argmax(axis=1)
        return lower[days, shortest], upper[days, shortest]

    def edge_mass(self) -> Floats:
        """Return the chance in the two outermost cells at each end. It hints at more beyond."""
        return np.asarray(self.chances[:, [0, 1, -2, -1]].sum(axis=1))


def cell_widths(nodes: Floats) -> Floats:
    """Return the width of the cell around each node, along the last axis: half the distance between
    its neighbours, or at an end the whole distance to its one neighbour."""
    first = nodes[..., 1:2] - nodes[..., :1]
    inner = (nodes[..., 2:] - nodes[..., :-2]) / 2
    last = nodes[..., -1:] - nodes[..., -2:-1]
    return np.concatenate([first, inner, last], axis=-1)


def student(deviates: Floats, freedom: float) -> Floats:
    """Return the density of Student's t, relative to that at zero."""
    base = freedom / (freedom + deviates * deviates)
    exponent = (freedom + 1) / 2
    if not float(freedom).is_integer():
        return np.asarray(base**exponent)
    if exponent.is_integer():
        return _whole_power(base, int(exponent))
    return np.asarray(_whole_power(base, int(exponent)) * np.sqrt(base))


def _whole_power(base: Floats, exponent: int) -> Floats:
    """Return a positive whole power by repeated squaring, which is several times quicker than a
    general power."""
    if exponent <= 1:
        return base
    root = _whole_power(base, exponent // 2)
    return root * root if exponent % 2 == 0 else root * root * base


def student_component(
    weight: Floats | float, deviations: Floats, scale: Floats | float, freedom: float
) -> Floats:
    """Return one term of a mixture of t densities: its weight times its density at these
    deviations from its centre, up to a constant that depends only on `freedom`."""
    return np.asarray(weight / scale * student(deviations / scale, freedom))


def student_scale(freedom: float) -> float:
    """Return the scale at which Student's t has the 80% interval of a standard normal."""
    upper = _ENDS_OF_80_PERCENT[1]
    return float(ndtri(upper) / stdtrit(freedom, upper))
