"""A regression whose level drifts, averaged over how it drifts.

The level is a constant, plus a random walk or a process that reverts to the mean, plus noise. It
may also follow a line for each year of a two- or four-year cycle. For each of these, the matrix
that turns a record into its one-step errors does the work of a Kalman filter, gaps included.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forecasting.arrays import Floats, Ints

# Rows of: the variance of a year's drift against the noise's, its persistence, and the cycle.
_KINDS = np.array(
    [(drift, 1, 1) for drift in (0.02, 0.07, 0.2, 0.6, 2)]
    + [(drift, persistence, 1) for drift in (0.3, 1.5) for persistence in (0.5, 0.8)]
    + [(drift, 1, cycle) for drift in (0.2, 2) for cycle in (2, 4)]
)
_DRIFT, _PERSISTENCE, _CYCLE = _KINDS.T[..., None]
CYCLE_OF_SPECIES = {"pink": 2, "sockeye": 4}
_UNLIKELY_CYCLE = 0.02
# Log returns and logit survival usually miss a simple forecast by about 0.6.
USUAL_ERROR, _WEIGHT_OF_USUAL = 0.6, 3


@dataclass(frozen=True)
class Slope:
    """A normal prior."""

    mean: float
    sd: float


@dataclass(frozen=True)
class Fit:
    location: float
    spread: float
    degrees_of_freedom: int


def predict(
    years: Ints,
    y: Floats,
    species: str | None = None,
    x: Floats | None = None,
    slope: Slope | None = None,
) -> Fit:
    """`years` and `x` end with the year to forecast, which `y` lacks."""
    whitener, log_priors = _whitener(tuple((years - years[0]).tolist())), _log_priors(species)
    count = len(y)
    surplus = y if x is None or slope is None else y - slope.mean * x[:-1]
    # The last column holds the forecast's error, were the new value the same as the first.
    errors = whitener[:, 1:, :count] @ (surplus - surplus[0])
    scales = whitener.diagonal(axis1=1, axis2=2)
    last_scale, past = scales[:, -1], errors[:, :-1]
    locations = surplus[0] - errors[:, -1] / last_scale
    squares = (past * past).sum(axis=1) + _WEIGHT_OF_USUAL * (USUAL_ERROR * last_scale) ** 2
    log_weights = (
        log_priors + np.log(scales[:, 1:-1]).sum(axis=1) + _WEIGHT_OF_USUAL * np.log(last_scale)
    )
    variances = 1 / last_scale**2
    if x is not None and slope is not None:
        signals = whitener[:, 1:] @ (x - x[0])
        new, signals = signals[:, -1] / last_scale, signals[:, :-1]
        prior_precision = (USUAL_ERROR * last_scale / slope.sd) ** 2
        precision = (signals * signals).sum(axis=1) + prior_precision
        change = (signals * past).sum(axis=1) / precision
        locations = locations + slope.mean * x[-1] + change * new
        squares = squares - change**2 * precision
        log_weights = log_weights - np.log(precision / prior_precision) / 2
        variances = variances + new**2 / precision
    freedom = count - 1 + _WEIGHT_OF_USUAL
    log_weights = log_weights - freedom / 2 * np.log(squares)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    location = float(weights @ locations)
    variance = weights @ (variances * squares / freedom + (locations - location) ** 2)
    return Fit(location, float(variance) ** 0.5, freedom)


def cycle_of(species: str | None) -> int:
    name = (species or "").casefold()
    return next((cycle for kind, cycle in CYCLE_OF_SPECIES.items() if kind in name), 1)


@lru_cache
def _log_priors(species: str | None) -> Floats:
    return np.log(np.where(np.isin(_CYCLE[:, 0], (1, cycle_of(species))), 1, _UNLIKELY_CYCLE))


@lru_cache(maxsize=200)
def _whitener(times: tuple[int, ...]) -> Floats:
    """For each kind, the covariance's inverse Cholesky factor: the last one's, plus a row."""
    covariance = _covariance(np.array(times))
    whitener = np.zeros((len(_KINDS), len(times), len(times)))
    if len(times) > 1:
        whitener[:, :-1, :-1] = _whitener(times[:-1])
    explained = whitener @ covariance[..., None]
    scale = 1 / np.sqrt(covariance[:, -1:] - (explained**2).sum(axis=1))
    whitener[:, -1] = -(explained.swapaxes(1, 2) @ whitener)[:, 0] * scale
    whitener[:, -1, -1] = scale[:, 0]
    return whitener


def _covariance(times: Ints) -> Floats:
    """Of the last time with each, in units of the noise's variance."""
    lags = times[-1] - times
    reverting = _PERSISTENCE**lags / np.maximum(1 - _PERSISTENCE**2, 1e-9)
    on_own_line = (_CYCLE > 1) * (lags % _CYCLE == 0) * (times / _CYCLE + 10)
    walk = np.where(_CYCLE > 1, on_own_line + 0.1 * times, times)
    return np.asarray(1e6 + _DRIFT * np.where(_PERSISTENCE < 1, reverting, walk) + (lags == 0))
