"""Studies of the survival estimators on simulated data, one replicate at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from forecasting.arrays import Floats
from forecasting.tags.backtest import MODELS, Model
from forecasting.tags.equations import Removal, StockData
from forecasting.tags.model import Assumptions, Objective
from forecasting.tags.posterior import joint_mode
from forecasting.tags.priors import FLAT, Normal
from forecasting.tags.simulation import FISHERY, World, simulate


@dataclass(frozen=True)
class Estimates:
    """True logit survival by year and stock, and each objective's estimate of it."""

    true: Floats
    by_objective: Mapping[Objective, Floats]


def estimate(world: World, random: np.random.Generator) -> Estimates:
    """The paper's test. The estimator knows the mean, and the covariance that was realised."""
    histories = simulate(world, random)
    true = logit(np.stack([history.survival.values for history in histories], axis=1))
    stocks = [StockData.of(history.catches[FISHERY], world.years, None) for history in histories]
    mean, covariance = world.logit_mean, np.cov(true.T)

    def one_by_one(priors: Sequence[Normal]) -> Floats:
        models = (Removal([stock], prior) for stock, prior in zip(stocks, priors, strict=True))
        return np.hstack([joint_mode(model)[1] for model in models])

    normal = [Normal(mean[[j]], covariance[[j]][:, [j]]) for j in range(len(stocks))]
    return Estimates(
        true,
        {
            "likelihood": one_by_one([FLAT] * len(stocks)),
            "normal": one_by_one(normal),
            "multivariate": joint_mode(Removal(stocks, Normal(mean, covariance)))[1],
        },
    )


@dataclass(frozen=True)
class Regression:
    """Estimated on true logit survival, a line for each stock. `bias` is the mean error."""

    slope: float
    bias: float
    aic: float


def regress(replicates: Sequence[Estimates], objective: Objective) -> Regression:
    true = np.concatenate([each.true for each in replicates])
    estimated = np.concatenate([each.by_objective[objective] for each in replicates])
    x, y = true - true.mean(axis=0), estimated - estimated.mean(axis=0)
    slopes = (x * y).sum(axis=0) / (x * x).sum(axis=0)
    variance = np.mean((y - slopes * x) ** 2)
    aic = true.size * (np.log(2 * np.pi * variance) + 1) + 2 * (2 * len(slopes) + 1)
    return Regression(float(slopes.mean()), float(np.mean(estimated - true)), float(aic))


def forecast_once(
    world: World, random: np.random.Generator, models: Mapping[str, Model] = MODELS
) -> tuple[float, Mapping[str, Floats]]:
    """The truth and each model's quantiles, for a random stock, week and season after the fifth.

    `removal` is given the prior that survival was drawn from. `calibrated` must learn it.
    """
    stock = random.integers(len(world.logit_mean))
    history = simulate(world, random)[stock]
    season, week = random.integers(5, len(world.years)), int(random.choice(world.weeks))
    year = int(world.years[season])
    true_prior = Assumptions(
        prior_survival=expit(world.logit_mean[stock]), prior_logit_sd=world.logit_sd[stock]
    )
    known = history.known_at(year, week)
    return history.survival.values[season], {
        name: model(
            known, year, true_prior if name == "removal" else Assumptions(), {}
        ).survival.quantiles()
        for name, model in models.items()
    }
