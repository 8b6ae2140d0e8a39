"""Regressions on an environmental index x (Simpson et al. 2001, sections 3.1.3 and 3.1.4).

linear       log or logit y = a + b x + noise
saturating   arcsin √y = a (1 − exp(−b x)) + noise
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from forecasting.arrays import Floats
from forecasting.distributions import LEVELS, StudentT, t_deviates
from forecasting.errors import CannotForecastError
from forecasting.fits import Coefficient, Regression, standard_errors
from forecasting.preseason.history import History
from forecasting.preseason.line import MIN_CASES, PublishedLine, line_for
from forecasting.preseason.model import Model, Prediction


@dataclass(frozen=True)
class _ArcsineRoot:
    """A rate whose arcsine root is Student's t. Squaring a negative root would cross quantiles."""

    location: float
    spread: float
    degrees_of_freedom: int

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        roots = self.location + self.spread * t_deviates(self.degrees_of_freedom, levels)
        return np.asarray(np.sin(roots.clip(0, np.pi / 2)) ** 2)


def _index(name: str, history: History, year: int) -> tuple[Floats, float]:
    """The covariate in the target's years, and in this one."""
    now = history.covariates[name].get(year)
    if now is None:
        raise CannotForecastError(f"has no value of its covariate for the return of {year}")
    return history.covariates[name].at(history.target.years), now


def _linear(name: str, published: PublishedLine | None, history: History, year: int) -> Prediction:
    """Equation 11: the log or logit is a straight line in the covariate."""
    past, now = _index(name, history, year)
    line, note = line_for(year, published, past, history.z, "its covariate")
    location, error = line.predict(now)
    distribution = StudentT(history.scale, location, error, line.degrees_of_freedom)
    cases = np.append(history.target.years, year), np.append(past, now), history.z
    describe = partial(line.described, history.response, name, *cases)
    median = float(history.scale.back(np.array(location)))
    return Prediction(median, distribution, note, regressions=[describe])


def fit_saturating(index: Floats, roots: Floats) -> tuple[float, float]:
    """Least squares for a(1 − exp(−b × index)). Given b it is linear, so b alone is searched."""
    low, high = 0.01 / index.max(), 100 / index.max()
    for _ in range(4):
        rates = np.geomspace(low, high, 41)
        curves = -np.expm1(-np.outer(rates, index))
        best = int(((curves @ roots) ** 2 / (curves**2).sum(axis=1)).argmax())
        low, high = rates[max(best - 1, 0)], rates[min(best + 1, 40)]
    return float(curves[best] @ roots / (curves[best] @ curves[best])), float(rates[best])


def _saturating(name: str, history: History, year: int) -> Prediction:
    """Equations 14 and 15, with a prediction interval by the delta method."""
    past, now = _index(name, history, year)
    known = np.isfinite(past)
    past, roots = past[known], np.arcsin(np.sqrt(history.target.values[known]))
    if len(past) < MIN_CASES:
        raise CannotForecastError(f"needs {MIN_CASES} years with its covariate and has {len(past)}")
    if min(past.min(), now) < 0 or not past.any():
        raise CannotForecastError("needs a covariate that is above zero")
    height, rate = fit_saturating(past, roots)
    index = np.append(past, now)
    shape = -np.expm1(-rate * index)
    slopes = np.stack([shape, height * rate * index * (1 - shape)], axis=1)
    variance = ((roots - height * shape[:-1]) ** 2).sum() / (len(past) - 2)
    leverage = slopes[-1] @ np.linalg.pinv(slopes[:-1].T @ slopes[:-1]) @ slopes[-1]
    distribution = _ArcsineRoot(
        height * shape[-1], (variance * (1 + leverage)) ** 0.5, len(past) - 2
    )

    def describe() -> Regression:
        of_height, of_log_rate = standard_errors(slopes[:-1], variance)
        return Regression(
            "arcsine root of the rate",
            [Coefficient("a", height, of_height), Coefficient("b", rate, rate * of_log_rate)],
            len(past),
            variance**0.5,
            np.append(history.target.years[known], year),
            {name: index},
            np.append(roots, np.nan),
            height * shape,
            note="The curve is a(1 − exp(−b × covariate))",
        )

    median = float(distribution.quantiles(np.array([0.5]))[0])
    return Prediction(median, distribution, regressions=[describe])


def linear(name: str, published: PublishedLine | None = None) -> Model:
    """A fitted one is no member of the ensemble, which has all the covariates together."""
    return Model(name, partial(_linear, name, published), weight=1.0 if published else 0)


def saturating(name: str) -> Model:
    return Model(name, partial(_saturating, name), weight=1.0)
