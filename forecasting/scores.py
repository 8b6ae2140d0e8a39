"""Scores of forecasts against outcomes."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats
from forecasting.distributions import LEVELS, P05, P10, P25, P50, P75, P90, P95
from forecasting.scales import Scale

# Keeps a quantile that has rounded to 0 or 1 from making a score infinite.
_TINY = 1e-12


@dataclass(frozen=True)
class Skill:
    """Mean scores over `n` forecasts. `mape` is a proportion, and leaves out outcomes of zero."""

    n: int
    rmse: float
    mad: float
    mape: float | None
    wis: float
    coverage_50: float
    coverage_80: float
    coverage_90: float


def rmse(forecast: Floats, observed: Floats) -> float:
    """Simpson et al. (2001), equation 12, with the mean that the printed formula lacks."""
    return float(np.sqrt(np.mean((forecast - observed) ** 2)))


def mad(forecast: Floats, observed: Floats) -> float:
    """Simpson et al. (2001), equation 13, with the mean that the printed formula lacks."""
    return float(np.mean(np.abs(forecast - observed)))


def weighted_interval_score(quantiles: Floats, observed: Floats, scale: Scale) -> Floats:
    """Twice the mean pinball loss of each row of quantiles, on the log or logit scale."""
    bounded = np.clip(quantiles, _TINY, np.inf if scale is Scale.LOG else 1 - _TINY)
    error = scale.forward(observed)[:, None] - scale.forward(bounded)
    loss: Floats = np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=1)
    return 2 * loss


def skill(quantiles: Floats, observed: Floats, scale: Scale) -> Skill:
    """Score rows of the nine quantiles against their outcomes."""
    median = quantiles[:, P50]
    positive = observed > 0
    relative_error = np.abs(median[positive] / observed[positive] - 1)
    # The medians join in so that a stand-in for zero exists even when every outcome is zero.
    transformable = scale.off_the_bounds(np.concatenate([observed, median]))[: len(observed)]

    def coverage(lower: int, upper: int) -> float:
        return float(np.mean((quantiles[:, lower] <= observed) & (observed <= quantiles[:, upper])))

    return Skill(
        n=len(observed),
        rmse=rmse(median, observed),
        mad=mad(median, observed),
        mape=float(relative_error.mean()) if positive.any() else None,
        wis=float(weighted_interval_score(quantiles, transformable, scale).mean()),
        coverage_50=coverage(P25, P75),
        coverage_80=coverage(P10, P90),
        coverage_90=coverage(P05, P95),
    )
