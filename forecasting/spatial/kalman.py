"""Abundance by week and region: the Kalman filter and smoother of equations 8 and 9.

    fish[t + 1] = transition[t] × fish[t] + w,    tags[t] = observation[t] × fish[t] + v

The errors' covariances are those of multinomial fates at the expected abundance. A fish that is
caught cannot move on, so a week's two errors are correlated. No covariance of abundance is ever
inverted, since those are singular.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats
from forecasting.spatial import model
from forecasting.spatial.likelihoods import ROUNDING_VARIANCE
from forecasting.spatial.model import AWAY, DIRECTION, TOWARD, Season


@dataclass(frozen=True)
class Week:
    """Next week's fish are `transition` × these + w, and the tags are `observation` × these + v."""

    transition: Floats
    observation: Floats
    w_covariance: Floats
    v_covariance: Floats
    cross_covariance: Floats


@dataclass(frozen=True)
class StateSpace:
    """The last week is that of the terminal recoveries."""

    mean: Floats
    covariance: Floats
    weeks: list[Week]


def state_space(season: Season, parameters: Floats) -> StateSpace:
    coast, case = season.coast, parameters[None]
    fish = season.tagged * model.fates(season, case).alive[0]
    harvest, survival = (each[0] for each in model.harvest_and_survival(season, case))
    moves = model.movement(coast, len(harvest), *parameters[[DIRECTION, TOWARD, AWAY]])
    terminal = season.terminal_sampled * np.eye(len(fish[0]))[coast.natal]
    transitions = [*(moves * survival[..., None]).swapaxes(1, 2), np.zeros(moves[0].shape)]
    weeks = [
        Week(
            transition=transition,
            observation=np.diag(seen),
            w_covariance=np.diag(transition @ present) - (transition * present) @ transition.T,
            v_covariance=np.diag(present * seen * (1 - seen)),
            cross_covariance=-transition * present * seen,
        )
        for present, transition, seen in zip(
            fish, transitions, [*(harvest * season.sampled), terminal], strict=True
        )
    ]
    return StateSpace(fish[0], np.diag(fish[0]) - np.outer(fish[0], fish[0]) / season.tagged, weeks)


@dataclass(frozen=True)
class Abundance:
    """Means and variances by week and region. A small mean may fall below zero."""

    filtered: Floats
    filtered_variance: Floats
    smoothed: Floats
    smoothed_variance: Floats
    log_likelihood: float


def filter_and_smooth(space: StateSpace, tags: Floats) -> Abundance:
    """`tags` runs by week and region, with NaN for a cell that was not fished or is not known."""
    mean, covariance, log_likelihood = space.mean, space.covariance, 0.0
    filtered, steps = [], []
    for week, counts in zip(space.weeks, tags, strict=True):
        seen = np.isfinite(counts)
        observation = week.observation[seen]
        errors = counts[seen] - observation @ mean
        variance = observation @ covariance @ observation.T + week.v_covariance[np.ix_(seen, seen)]
        precision = np.linalg.inv(variance + ROUNDING_VARIANCE * np.eye(len(errors)))
        log_likelihood += (
            np.linalg.slogdet(precision / (2 * np.pi))[1] - errors @ precision @ errors
        ) / 2
        score, information = (
            observation.T @ precision @ errors,
            observation.T @ precision @ observation,
        )
        filtered.append(_updated(mean, covariance, score, information))

        linked = week.transition @ covariance @ observation.T + week.cross_covariance[:, seen]
        gain = linked @ precision
        steps.append((mean, covariance, score, information, week.transition - gain @ observation))
        mean = week.transition @ mean + gain @ errors
        covariance = (
            week.transition @ covariance @ week.transition.T + week.w_covariance - gain @ linked.T
        )

    smoothed, later_score, later_information = [], np.zeros(len(mean)), np.zeros(covariance.shape)
    for mean, covariance, score, information, carried in reversed(steps):
        later_score = score + carried.T @ later_score
        later_information = information + carried.T @ later_information @ carried
        smoothed.append(_updated(mean, covariance, later_score, later_information))
    forward, backward = np.array(filtered), np.array(smoothed[::-1])
    return Abundance(
        forward[:, 0], forward[:, 1], backward[:, 0], backward[:, 1], float(log_likelihood)
    )


def _updated(
    mean: Floats, covariance: Floats, score: Floats, information: Floats
) -> tuple[Floats, Floats]:
    return mean + covariance @ score, (
        covariance - covariance @ information @ covariance
    ).diagonal()
