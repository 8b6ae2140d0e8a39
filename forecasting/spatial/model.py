"""A Markov model of a season on a line of regions. For one fish, by week t and region,

    alive[t + 1] = (alive[t] × exp(−F − M)) × movement[t]
    caught[t] = alive[t] × F / (F + M) × (1 − exp(−F − M))

where F is in proportion to effort. Equation numbers are the paper's. Distances are in units of
about 100 miles, and weeks count from 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from forecasting.arrays import Floats, Ints

# The order of a parameter vector. A fishing coefficient for each jurisdiction follows.
NAMES = (
    "initial_survival",
    "initial_alpha",
    "initial_beta",
    "natural_mortality",
    "direction",
    "step_toward",
    "step_away",
)
SURVIVAL, ALPHA, BETA, NATURAL, DIRECTION, TOWARD, AWAY, FISHING = range(8)
# The paper could not estimate all nine, and fixed these.
USUALLY_FIXED = {"initial_beta": 2.0, "natural_mortality": 0.0, "step_away": 3.0}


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


@dataclass(frozen=True)
class Season:
    """`effort` and the share of the catch `sampled` run by week and region."""

    coast: Coast
    tagged: float
    effort: Floats
    sampled: Floats
    terminal_sampled: float = 1.0


def initial_shares(coast: Coast, parameters: Floats) -> Floats:
    """Of the release, by region. Here and below, `parameters` has a row for each case."""
    places = (coast.edges - coast.edges[0]) / (coast.edges[-1] - coast.edges[0])
    below = betainc(parameters[:, [ALPHA]], parameters[:, [BETA]], places)
    return np.asarray(parameters[:, [SURVIVAL]] * np.diff(below))


def harvest_and_survival(season: Season, parameters: Floats) -> tuple[Floats, Floats]:
    """Equations 1 and 2, by case, week and region. With no mortality at all the harvest is zero."""
    coast = season.coast
    intensity = season.effort / (coast.effort_scale * np.diff(coast.edges))
    fishing = parameters[:, None, FISHING + coast.jurisdiction] * intensity
    total = fishing + 0.0001 * parameters[:, None, [NATURAL]]
    return fishing / np.maximum(total, 1e-300) * -np.expm1(-total), np.exp(-total)


def _steps(
    coast: Coast, weeks: int, direction: float, toward: float, away: float
) -> tuple[Floats, Floats, Floats]:
    """Equations 3, 4 and 6, by week and region: the chance of heading home, and each way's α."""
    urge = np.abs(coast.middles - coast.middles[coast.natal]) + np.arange(1, weeks + 1)[:, None]
    return -np.expm1(-0.1 * direction * urge), 0.01 * toward * urge, away / (1 + urge)


def movement(coast: Coast, weeks: int, direction: float, toward: float, away: float) -> Floats:
    """By week, the chance of going from each region to each other.

    A fish starts from its region's middle. Its step is a Beta(α, 2) share of the way to the middle
    of the natal region, or else to the end of the line. From home, it leaves either way alike.
    """
    homeward, alpha_toward, alpha_away = _steps(coast, weeks, direction, toward, away)
    start, edges = coast.middles[:, None], coast.edges
    home = start[coast.natal]

    def landing(goal: Floats, alpha: Floats) -> Floats:
        shares = ((edges - start) / np.where(goal == start, 1e-300, goal - start)).clip(0, 1)
        alpha = alpha[..., None]
        # Half the shares are zero, and numpy is slow to raise zero to a power.
        powers = np.where(shares > 0, shares, 1) ** alpha * (shares > 0)
        return np.asarray(np.abs(np.diff(powers * (alpha + 1 - alpha * shares))))

    northward = (np.sign(start - home) + 1) / 2
    outward = northward * landing(edges[-1:], alpha_away) + (1 - northward) * landing(
        edges[:1], alpha_away
    )
    return np.asarray(
        homeward[..., None] * landing(home, alpha_toward) + (1 - homeward[..., None]) * outward
    )


def homeward_step(coast: Coast, weeks: int, parameters: Floats) -> Floats:
    """The expected step toward home, by week and region, for one vector of parameters."""
    homeward, toward, away = _steps(coast, weeks, *parameters[[DIRECTION, TOWARD, AWAY]])
    middles, edges = coast.middles, coast.edges
    northward = (np.sign(middles - middles[coast.natal]) + 1) / 2
    to_the_end = northward * (edges[-1] - middles) + (1 - northward) * (middles - edges[0])
    to_home = np.abs(middles - middles[coast.natal])
    return np.asarray(
        homeward * toward / (toward + 2) * to_home - (1 - homeward) * away / (away + 2) * to_the_end
    )


@dataclass(frozen=True)
class Fates:
    """One fish's chances, by case: of being `alive` in each region at the start of each week and
    after the last, and of being `caught` in each week and region."""

    alive: Floats
    caught: Floats


def fates(season: Season, parameters: Floats) -> Fates:
    weeks = len(season.effort)
    kinds, kind = np.unique(parameters[:, [DIRECTION, TOWARD, AWAY]], axis=0, return_inverse=True)
    moves = np.array([movement(season.coast, weeks, *each) for each in kinds])
    harvest, survival = harvest_and_survival(season, parameters)
    alive = [initial_shares(season.coast, parameters)]
    for week in range(weeks):
        alive.append(((alive[-1] * survival[:, week])[:, None] @ moves[kind.ravel(), week])[:, 0])
    by_week = np.stack(alive, axis=1)
    return Fates(by_week, by_week[:, :-1] * harvest)


def expected_tags(season: Season, parameters: Floats) -> Floats:
    """By case: the tags sampled in each week and region in turn, then the terminal recoveries,
    which are the fish that are in the natal region after the last week."""
    chances = fates(season, parameters)
    in_fisheries = (chances.caught * season.sampled).reshape(len(parameters), -1)
    terminal = chances.alive[:, -1, [season.coast.natal]] * season.terminal_sampled
    return season.tagged * np.hstack([in_fisheries, terminal])
