"""Empirical Bayes priors for survival, from the earlier years' post-season estimates:

logit survival ~ Normal(their mean, their variance)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import logit

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError
from forecasting.scales import Scale
from forecasting.series import Series
from forecasting.tags.history import TagHistory
from forecasting.tags.model import Assumptions

# A variance or a correlation from fewer years than this is mostly noise.
MIN_YEARS = 5
# Survival commonly halves or doubles from one year to another.
USUAL_LOGIT_SD = 0.7
_BORROWED_LOGIT_SD = 1.2
_MIN_LOGIT_SD = 0.1


@dataclass(frozen=True)
class StockPrior:
    """The mean and standard deviation of logit survival, and how many own years lie behind them."""

    mean: float
    sd: float
    years: int
    note: str | None = None


@dataclass(frozen=True)
class Normal:
    """A multivariate normal prior."""

    mean: Floats
    covariance: Floats

    @cached_property
    def precision(self) -> Floats:
        return np.linalg.inv(self.covariance)

    def log_density(self, values: Floats) -> Floats:
        """Equations 4 and 6, with the minus sign and the half that the paper omits."""
        deviation = values - self.mean
        squares: Floats = (deviation * apply(self.precision, deviation)).sum(axis=-1)
        return -squares / 2


# For the likelihood alone. It only keeps the logit finite, so that the fit ends.
FLAT = Normal(np.zeros(1), np.array([[10.0**2]]))


def joint(priors: Sequence[StockPrior], correlation: Floats) -> Normal:
    sd = np.array([prior.sd for prior in priors])
    return Normal(np.array([prior.mean for prior in priors]), np.outer(sd, sd) * correlation)


def apply(matrix: Floats, vectors: Floats) -> Floats:
    """A symmetric matrix times each vector along the last axis."""
    return vectors * matrix[0] if len(matrix) == 1 else vectors @ matrix


def logits(survival: Series) -> Floats:
    return Scale.LOGIT.forward(Scale.LOGIT.off_the_bounds(survival.values))


def stock_prior(history: TagHistory, stated: Assumptions) -> StockPrior:
    """As stated; or else from the stock's own estimates; or else, wider, from its neighbours'."""
    own = logits(history.survival)
    sd = max(own.std(ddof=1), _MIN_LOGIT_SD) if len(own) >= MIN_YEARS else USUAL_LOGIT_SD
    if stated.prior_survival is not None:
        return StockPrior(logit(stated.prior_survival), stated.prior_logit_sd or sd, len(own))
    if len(own):
        return StockPrior(own.mean(), stated.prior_logit_sd or sd, len(own))
    lenders = {
        name: h.survival for name, h in history.neighbours.items() if h.survival.values.any()
    }
    if not lenders:
        raise CannotForecastError(
            "needs an earlier year in marine_survival, or the setting prior_survival"
        )
    mean = float(np.mean([logits(survival).mean() for survival in lenders.values()]))
    note = f"has no earlier survival estimate, so its prior is from {', '.join(lenders)}"
    return StockPrior(mean, stated.prior_logit_sd or _BORROWED_LOGIT_SD, 0, note)


def correlation(first: Series, second: Series) -> float:
    """Of logit survival in the years that both have; zero if those are few."""
    _, i, j = np.intersect1d(first.years, second.years, return_indices=True)
    if len(i) < MIN_YEARS or not (np.ptp(first.values[i]) and np.ptp(second.values[j])):
        return 0.0
    return float(np.corrcoef(logits(first)[i], logits(second)[j])[0, 1])


def correlations(records: Sequence[Series]) -> Floats:
    """Pairs that share different years can contradict each other, so shrink until they do not."""
    matrix = np.eye(len(records))
    for i, j in combinations(range(len(records)), 2):
        matrix[i, j] = matrix[j, i] = correlation(records[i], records[j])
    lacking = max(0.0, 0.05 - float(np.linalg.eigvalsh(matrix)[0]))
    return (matrix + lacking * np.eye(len(records))) / (1 + lacking)
