"""The fish that passed one site on days without a count.

They are estimated from the shapes of other seasons, matched in timing and size to this one, and
then drawn towards the counts of the neighbouring days. See docs/methods/counts.md.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.runsize.cpue import Season

# A shape is tried at each of these delays, in days, under a normal prior.
MAX_SHIFT = 14
_SHIFTS = np.arange(-MAX_SHIFT, MAX_SHIFT + 1)
_SHIFT_SD = 4
# Fish come in pulses, so a season tells shapes apart only as well as this many independent days.
_INDEPENDENT_DAYS = 10
_SMOOTHING = np.array([1, 2, 3, 2, 1]) / 9
# Beyond its own days, a shape keeps this much of its rate from one day to the next.
_DECAY_BEYOND = 0.9
# A counted day's weight falls by a factor of e over this many days from the day that is filled.
_NEIGHBOUR_DAYS = 2
# The weight of the season's own level, against 1 for a count on the day itself.
_WEIGHT_OF_SHAPE = 0.2
# A lump is this share of the season or more, and this many times the counts of the nearest days.
_MIN_SHARE_IN_LUMP = 0.01
_TIMES_AFTER_GAP = 3
_TIMES_WITHOUT_GAP = 10
_NEIGHBOURS_OF_LUMP = 3
# An estimate shows itself as a round thousand, where most counts are not even round hundreds.
_THOUSAND, _HUNDRED = 1000, 100
_TINY = 1e-9


@dataclass(frozen=True)
class FilledSeason(Season):
    """A count with a figure for every day. `days` and `cpue` are still what was reported.

    Attributes:
        fish: Each day's fish, counted or estimated.
        days_before: How many of those days come before the first count.
        is_lump: Whether each reported entry holds the fish of more days than its own.
        holds_gap: Whether each was taken, on its own day, to hold the fish of the gap before it.
            Forecasts go by this, since it uses no later count.
    """

    fish: Floats
    days_before: int
    is_lump: Bools
    holds_gap: Bools

    @cached_property
    def calendar(self) -> Ints:
        return np.arange(len(self.fish)) + int(self.days[0]) - self.days_before

    @cached_property
    def daily(self) -> Floats:
        return self.fish

    def scaled(self, factors: Callable[[Ints], Floats]) -> Self:
        return replace(super().scaled(factors), fish=self.fish * factors(self.calendar))

    def between(self, first_day: int, last_day: int) -> "FilledSeason":
        """Return the season without the estimates outside these days, which span all its counts."""
        kept = (self.calendar >= first_day) & (self.calendar <= last_day)
        days_before = int(self.days[0] - self.calendar[kept][0])
        return replace(self, fish=self.fish[kept], days_before=days_before)


def first_days_covered(season: Season) -> Ints:
    """Return the first day whose fish each entry of a count holds: its own, unless it is a lump."""
    if not isinstance(season, FilledSeason):
        return season.days
    return np.where(season.holds_gap, np.roll(season.days, 1) + 1, season.days)


def fill(season: Season, shapes: Sequence[Season], first_day: int, last_day: int) -> FilledSeason:
    """Return the season from `first_day` to `last_day`, which span all its counts.

    A lump is shared out over the gap before it. Nothing is added after a lump that ends a season,
    since that is the crew's own estimate of the fish still to come.
    """
    days = np.arange(first_day, last_day + 1)
    is_lump = _lumps(season, shapes, days)
    fish = _estimates(_without(season, is_lump), shapes, days)
    fish[season.days[~is_lump] - first_day] = season.cpue[~is_lump]
    for place in np.flatnonzero(is_lump):
        covered = (days > season.days[place - 1]) & (days <= season.days[place])
        weights = fish[covered].clip(min=_TINY)
        fish[covered] = season.cpue[place] * weights / weights.sum()
    if is_lump[-1]:
        fish[days > season.days[-1]] = 0
    days_before = int(season.days[0] - first_day)
    holds_gap = _lumps_on_the_day(season, shapes)
    return FilledSeason(
        season.year, season.days, season.cpue, fish, days_before, is_lump, holds_gap
    )


def daily_shares(shape: Season, days: Ints) -> Floats:
    """Return the smoothed share of a season on each of these days, dying away beyond its own."""
    padded = np.pad(shape.daily.clip(min=0), len(_SMOOTHING) // 2, mode="edge")
    smooth = np.convolve(padded, _SMOOTHING, mode="valid")
    days_beyond = np.abs(days - days.clip(shape.calendar[0], shape.calendar[-1]))
    shares = np.interp(days, shape.calendar, smooth / smooth.sum())
    return np.asarray(shares * _DECAY_BEYOND**days_beyond)


def _without(season: Season, is_left_out: Bools) -> Season:
    return Season(season.year, season.days[~is_left_out], season.cpue[~is_left_out])


def _follows_gap(season: Season) -> Bools:
    return np.diff(season.days, prepend=season.days[0]) > 1


def _lumps(season: Season, shapes: Sequence[Season], days: Ints) -> Bools:
    """Return whether each entry is a lump, which must follow a gap or end the season."""
    is_lump: Bools = _follows_gap(season) | (season.days == season.days[-1])
    for place in np.flatnonzero(is_lump).tolist():
        is_lump[place] = _is_lump(season, place, shapes, days)
    return is_lump


def _lumps_on_the_day(season: Season, shapes: Sequence[Season]) -> Bools:
    """Return whether each entry follows a gap and is a lump, by the counts up to its own day."""
    is_lump = _follows_gap(season)
    for place in np.flatnonzero(is_lump).tolist():
        so_far = _without(season, season.days > season.days[place])
        is_lump[place] = _is_lump(so_far, place, shapes, so_far.calendar)
    return is_lump


def _is_lump(season: Season, place: int, shapes: Sequence[Season], days: Ints) -> bool:
    """Return whether the entry is large, and is either out of all proportion or a round thousand
    among exact counts."""
    fish, entry = season.cpue, season.cpue[place]
    if len(fish) <= _NEIGHBOURS_OF_LUMP or entry <= _MIN_SHARE_IN_LUMP * fish.clip(min=0).sum():
        return False
    are_counts_exact = 2 * np.count_nonzero(fish % _HUNDRED) > np.count_nonzero(fish)
    if are_counts_exact and entry % _THOUSAND == 0:
        return True
    distance = np.abs(np.arange(len(fish)) - place)
    neighbours = fish[(distance > 0) & (distance <= _NEIGHBOURS_OF_LUMP)]
    times = _TIMES_AFTER_GAP if _follows_gap(season)[place] else _TIMES_WITHOUT_GAP
    if entry <= times * max(neighbours.max(), 1):
        return False
    estimates = _estimates(_without(season, distance == 0), shapes, days)
    return bool(entry > times * estimates[season.days[place] - days[0]])


def _estimates(season: Season, shapes: Sequence[Season], days: Ints) -> Floats:
    """Return an estimate for each day: the expected fish, times the ratio of counted to expected
    fish on the days nearby. Far from any count that ratio tends to 1.

    With no shapes there is only the straight line, and nothing beyond the counts.
    """
    if not shapes:
        line = np.interp(days, season.calendar, season.daily, left=0, right=0)
        return np.asarray(line, dtype=float)
    expected = _expected(season, shapes, days)
    closeness = np.exp(-np.abs(days[:, None] - season.days) / _NEIGHBOUR_DAYS)
    of_shape = _WEIGHT_OF_SHAPE * expected
    counted_nearby = closeness @ season.cpue + of_shape
    expected_nearby = closeness @ expected[season.days - days[0]] + of_shape
    return np.asarray(expected * counted_nearby / expected_nearby.clip(min=_TINY)).clip(min=0)


def _expected(season: Season, shapes: Sequence[Season], days: Ints) -> Floats:
    """Return the mean of the shapes at all delays, each weighted by how well it fits the counted
    days, and scaled to their sum. The misfit is the squared Hellinger distance."""
    places, counted = season.days - days[0], season.cpue.clip(min=0)
    if counted.sum() == 0:
        return np.zeros(len(days))
    shifted = np.array([daily_shares(shape, days - _SHIFTS[:, None]) for shape in shapes]) + _TINY
    on_counted_days = shifted[..., places] / shifted[..., places].sum(axis=-1, keepdims=True)
    misfit = (1 - np.sqrt(on_counted_days) @ np.sqrt(counted / counted.sum())).clip(min=_TINY)
    prior = np.exp(-((_SHIFTS / _SHIFT_SD) ** 2) / 2)
    independent_days = min(_INDEPENDENT_DAYS, len(places) - 1)
    weights = prior * (misfit / misfit.min()) ** (-independent_days / 2)
    shape = np.tensordot(weights, shifted, axes=2)
    return np.asarray(shape * counted.sum() / shape[places].sum())
