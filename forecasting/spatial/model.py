"""A Markov model of a season on a line of regions. For one fish, by week t and region,

    alive[t + 1] = (alive[t] × exp(−F − M)) × movement[t]
    caught[t] = alive[t] × F / (F + M) × (1 − exp(−F − M))

where F is in proportion to effort. In this module, `parameters` has a row for each case.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from forecasting.arrays import TINY, Floats
from forecasting.spatial.movement import Coast, movements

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
SURVIVAL, ALPHA, BETA, NATURAL, DIRECTION, TOWARD, AWAY, FISHING = range(len(NAMES) + 1)
MOVEMENT = [DIRECTION, TOWARD, AWAY]
# The Humptulips study could not estimate all nine, and fixed these.
USUALLY_FIXED = {"initial_beta": 2.0, "natural_mortality": 0.0, "step_away": 3.0}
# That study scales natural mortality by this.
_NATURAL_MORTALITY_UNIT = 0.0001


@dataclass(frozen=True)
class Season:
    """A cohort's release and fisheries. `effort` and the share `sampled` run by week and region."""

    coast: Coast
    tagged: float
    effort: Floats
    sampled: Floats
    terminal_sampled: float = 1.0

    @property
    def intensity(self) -> Floats:
        """Scaled effort per unit of coast, by week and region."""
        return self.effort / (self.coast.effort_scale * np.diff(self.coast.edges))


@dataclass(frozen=True)
class Fates:
    """One fish's chances of being `alive` and of being `caught`, by case, week and region.

    `alive` is at the start of each week, and has one more entry for after the last.
    """

    alive: Floats
    caught: Floats


def initial_shares(coast: Coast, parameters: Floats) -> Floats:
    """Return the share of the release that is alive in the first week, by case and region."""
    places = (coast.edges - coast.edges[0]) / (coast.edges[-1] - coast.edges[0])
    south_of_edge = betainc(parameters[:, [ALPHA]], parameters[:, [BETA]], places)
    return np.asarray(parameters[:, [SURVIVAL]] * np.diff(south_of_edge))


def harvest_and_survival(season: Season, parameters: Floats) -> tuple[Floats, Floats]:
    """Return the shares caught and left alive, by case, week and region (equations 1 and 2)."""
    fishing = parameters[:, None, FISHING + season.coast.jurisdiction] * season.intensity
    total = fishing + _NATURAL_MORTALITY_UNIT * parameters[:, None, [NATURAL]]
    share_dying = -np.expm1(-total)
    return fishing / np.maximum(total, TINY) * share_dying, np.exp(-total)


def fates(season: Season, parameters: Floats) -> Fates:
    weeks = len(season.effort)
    # Most cases share their movement, which is slow to work out.
    distinct, movement_of_case = np.unique(parameters[:, MOVEMENT], axis=0, return_inverse=True)
    moves = movements(season.coast, weeks, distinct)
    harvest, survival = harvest_and_survival(season, parameters)
    alive = [initial_shares(season.coast, parameters)]
    for week in range(weeks):
        survivors = alive[-1] * survival[:, week]
        moved = survivors[:, None] @ moves[movement_of_case.ravel(), week]
        alive.append(moved[:, 0])
    by_week = np.stack(alive, axis=1)
    return Fates(alive=by_week, caught=by_week[:, :-1] * harvest)


def expected_tags(season: Season, parameters: Floats) -> Floats:
    """Return for each case the tags sampled in each week and region in turn, then at home.

    Those terminal recoveries are of the fish that are in the natal region after the last week.
    """
    chances = fates(season, parameters)
    in_fisheries = (chances.caught * season.sampled).reshape(len(parameters), -1)
    terminal = chances.alive[:, -1, [season.coast.natal]] * season.terminal_sampled
    return season.tagged * np.hstack([in_fisheries, terminal])
