"""Simulated survival and weekly tag catches, for given releases and effort."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from forecasting.arrays import Floats, Ints
from forecasting.series import Series
from forecasting.tags.equations import share_caught
from forecasting.tags.history import WEEKS, Catches, TagHistory
from forecasting.tags.priors import Normal

FISHERY = "simulated fishery"


@dataclass(frozen=True)
class World:
    """`tagged` runs by year and stock, `effort` by year and week, `catchability` by stock and week.

    The paper's world has Poisson noise alone. The last three fields are standard deviations of log
    catchability: its yearly drift, an error for each season, and one for each week.
    """

    years: Ints
    weeks: Ints
    tagged: Floats
    effort: Floats
    catchability: Floats
    logit_mean: Floats
    logit_sd: Floats
    correlation: float = 0.0
    drift: float = 0.0
    season_noise: float = 0.0
    week_noise: float = 0.0

    @property
    def prior(self) -> Normal:
        """Equation 8."""
        correlations = self.correlation + (1 - self.correlation) * np.eye(len(self.logit_sd))
        return Normal(self.logit_mean, np.outer(self.logit_sd, self.logit_sd) * correlations)


def simulate(world: World, random: np.random.Generator) -> list[TagHistory]:
    """Each stock's catches and true survival."""
    prior = world.prior
    survival = expit(random.multivariate_normal(prior.mean, prior.covariance, len(world.years)))
    return [
        TagHistory({FISHERY: _catches(world, stock, true, random)}, Series(world.years, true))
        for stock, true in enumerate(survival.T)
    ]


def _catches(world: World, stock: int, survival: Floats, random: np.random.Generator) -> Catches:
    years, weeks = world.effort.shape
    log_factor = (
        random.normal(0, world.drift, (years, 1)).cumsum(axis=0)
        + random.normal(0, world.season_noise, (years, 1))
        + random.normal(0, world.week_noise, (years, weeks))
    )
    rates = world.catchability[stock] * np.exp(log_factor) * world.effort
    shares = share_caught(rates, np.tri(weeks, k=-1), np.eye(weeks))
    tags = random.poisson((survival * world.tagged[:, stock])[:, None] * shares)
    effort = np.zeros((years, len(WEEKS)))
    effort[:, world.weeks] = world.effort
    week = np.tile(world.weeks, years)
    return Catches(
        year=world.years.repeat(weeks),
        first_week=week,
        last_week=week,
        tags=tags.ravel().astype(float),
        sampled=np.ones(tags.size),
        tagged=world.tagged[:, stock].repeat(weeks),
        effort=effort.repeat(weeks, axis=0) * (week[:, None] >= WEEKS),
    )
