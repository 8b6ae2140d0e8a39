"""How fish move along a line of regions from week to week: equations 3 to 7.

Distances are in units of about 100 miles, and weeks count from 1.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from forecasting.arrays import TINY, Floats, Ints

# The Humptulips study scales its parameters by these.
_DIRECTION_UNIT = 0.1
_STEP_TOWARD_UNIT = 0.01


@dataclass(frozen=True)
class Coast:
    """Regions from south to north. `jurisdiction` numbers each one's fishing coefficient."""

    edges: Floats
    jurisdiction: Ints
    effort_scale: Floats
    natal: int

    @property
    def middles(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def distance_to_home(self) -> Floats:
        return np.asarray(np.abs(self.middles - self.middles[self.natal]))

    @property
    def chance_away_is_north(self) -> Floats:
        """By region, the chance that a step away from home goes north. At home it is a half."""
        return np.asarray((1 + np.sign(np.arange(len(self.middles)) - self.natal)) / 2)


@dataclass(frozen=True)
class _Steps:
    """The terms of equations 3, 4 and 6, by week and region. Fish head home more when far off, and
    late."""

    distance_plus_week: Floats

    @classmethod
    def of(cls, coast: Coast, weeks: int) -> Self:
        return cls(coast.distance_to_home + np.arange(1, weeks + 1)[:, None])

    def chance_homeward(self, direction: float) -> Floats:
        return np.asarray(-np.expm1(-_DIRECTION_UNIT * direction * self.distance_plus_week))

    def alpha_toward(self, toward: float) -> Floats:
        return _STEP_TOWARD_UNIT * toward * self.distance_plus_week

    def alpha_away(self, away: float) -> Floats:
        return away / (1 + self.distance_plus_week)


def movement(coast: Coast, weeks: int, direction: float, toward: float, away: float) -> Floats:
    """Return the chance of each move, by week, region of origin and region of arrival.

    A fish starts from its region's middle. Its step is a Beta(α, 2) share of the way to the middle
    of the natal region, or else to the end of the line. From home, it leaves either way alike.
    """
    return np.asarray(movements(coast, weeks, np.array([[direction, toward, away]]))[0])


def movements(coast: Coast, weeks: int, cases: Floats) -> Floats:
    """Return the `movement` for each row of its three parameters. Rows share what they can."""
    steps, home = _Steps.of(coast, weeks), coast.middles[coast.natal]
    north = coast.chance_away_is_north[:, None]

    @cache
    def if_homeward(toward: float) -> Floats:
        return _arrival_chances(coast, home, steps.alpha_toward(toward))

    @cache
    def if_away(away: float) -> Floats:
        if_north = _arrival_chances(coast, coast.edges[-1], steps.alpha_away(away))
        if_south = _arrival_chances(coast, coast.edges[0], steps.alpha_away(away))
        return np.asarray(north * if_north + (1 - north) * if_south)

    moves = []
    for direction, toward, away in cases:
        homeward = steps.chance_homeward(direction)[..., None]
        moves.append(homeward * if_homeward(toward) + (1 - homeward) * if_away(away))
    return np.array(moves)


def homeward_step(coast: Coast, weeks: int, direction: float, toward: float, away: float) -> Floats:
    """Return the expected step toward home, by week and region."""
    steps = _Steps.of(coast, weeks)
    north, middles = coast.chance_away_is_north, coast.middles
    distance_to_end = north * (coast.edges[-1] - middles) + (1 - north) * (middles - coast.edges[0])
    if_homeward = _mean_share(steps.alpha_toward(toward)) * coast.distance_to_home
    if_away = _mean_share(steps.alpha_away(away)) * distance_to_end
    homeward = steps.chance_homeward(direction)
    return np.asarray(homeward * if_homeward - (1 - homeward) * if_away)


def _arrival_chances(coast: Coast, goal: float, alpha: Floats) -> Floats:
    """Return where a step toward `goal` ends, by week, region of origin and region of arrival."""
    start = coast.middles[:, None]
    # A fish that is at its goal stays there, as a vanishing distance makes it do.
    distance = np.where(start == goal, TINY, goal - start)
    shares_to_edges = ((coast.edges - start) / distance).clip(0, 1)
    return np.asarray(np.abs(np.diff(_share_cdf(shares_to_edges, alpha[..., None]))))


def _share_cdf(shares: Floats, alpha: Floats) -> Floats:
    """Return the distribution function of Beta(α, 2)."""
    # Half the shares are zero, and numpy is slow to raise zero to a power.
    is_positive = shares > 0
    powers = np.where(is_positive, np.where(is_positive, shares, 1) ** alpha, 0.0)
    return np.asarray(powers * (alpha + 1 - alpha * shares))


def _mean_share(alpha: Floats) -> Floats:
    """Return the mean of Beta(α, 2)."""
    return alpha / (alpha + 2)
