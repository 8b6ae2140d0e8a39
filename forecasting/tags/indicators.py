"""What each source tells of a stock's survival: `calibrated`'s forecast with it and without.

A neighbour's tags speak through the correlation of the two stocks' earlier survivals, as in
equation 4 of Cox et al. (2003). A normal copula joins the two priors, so that each stays as it is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtri, softmax

from forecasting.arrays import Floats
from forecasting.distributions import Tabulated
from forecasting.series import Series
from forecasting.tags import calibrated
from forecasting.tags.calibrated.constants import SURVIVALS
from forecasting.tags.calibrated.prior import log_prior
from forecasting.tags.history import TagHistory
from forecasting.tags.model import Assumptions
from forecasting.tags.priors import stock_prior
from forecasting.tags.removal.joint_prior import correlation

Source = Literal["own_tags", "younger_fish", "neighbour_added", "neighbour_alone"]

# A few years can agree almost exactly by chance.
_MAX_CORRELATION = 0.95
# This keeps the normal scores of the grid's far ends finite.
_LEAST_TAIL = 1e-12
# These two keep out subnormal numbers, on which arithmetic is very slow.
_NEGLIGIBLE = 1e-12
_LEAST_EXPONENT = -55.0


@dataclass(frozen=True)
class Indicator:
    """A stock in one season. Each array is a probability for each survival of the grid."""

    name: str
    earlier_survival: Series
    tags: float
    prior: Floats
    posterior: Floats
    posterior_without_younger: Floats | None

    @cached_property
    def normal_scores(self) -> Floats:
        """The standard normal value that has the same rank as each survival has in the prior."""
        cumulative = self.prior.cumsum() - self.prior / 2
        return np.asarray(ndtri(cumulative.clip(_LEAST_TAIL, 1 - _LEAST_TAIL)))


@dataclass(frozen=True)
class Contribution:
    """The forecast without one source, and with it. `indicator` names the stock that it is from."""

    source: Source
    indicator: str
    without: Tabulated
    including: Tabulated
    tags: float | None = None
    correlation: float | None = None


def indicator(name: str, history: TagHistory, year: int, stated: Assumptions) -> Indicator:
    """Return the stock's prior and posterior, from a history that is cut at the forecast."""
    posterior = calibrated.forecast(history, year, stated).survival.weights
    moments = stock_prior(history, stated)
    prior = log_prior(history, year, moments, stated)
    plain_prior = log_prior(replace(history, younger=Series()), year, moments, stated)
    without_younger = None
    if not np.array_equal(plain_prior, prior):
        without_younger = posterior * softmax(plain_prior - prior)
    tags = sum(counts.in_year(year).tags.sum() for counts in history.catches.values())
    return Indicator(name, history.survival, tags, softmax(prior), posterior, without_younger)


def contributions(own: Indicator, neighbours: Mapping[str, Indicator]) -> Iterator[Contribution]:
    """Yield what the stock's own fish tell, then each neighbour that has a known correlation."""
    prior, posterior = _on_grid(own.prior), _on_grid(own.posterior)
    yield Contribution("own_tags", own.name, prior, posterior, own.tags)
    if own.posterior_without_younger is not None:
        without = _on_grid(own.posterior_without_younger)
        yield Contribution("younger_fish", own.name, without, posterior)
    for name, neighbour in neighbours.items():
        found = correlation(own.earlier_survival, neighbour.earlier_survival)
        if found == 0:
            continue
        likelihood = _neighbours_likelihood(own, neighbour, found)
        added, alone = _on_grid(own.posterior * likelihood), _on_grid(own.prior * likelihood)
        yield Contribution("neighbour_added", name, posterior, added, neighbour.tags, found)
        yield Contribution("neighbour_alone", name, prior, alone, neighbour.tags, found)


def _neighbours_likelihood(own: Indicator, neighbour: Indicator, found: float) -> Floats:
    """Return the likelihood of each of our survivals from the neighbour's tags, up to a constant.

    It is the copula's density, averaged over the neighbour's posterior.
    """
    rho = np.clip(found, -_MAX_CORRELATION, _MAX_CORRELATION)
    ours, theirs = own.normal_scores, neighbour.normal_scores
    # The density is exp(theirs² / 2) × exp(−((theirs − rho × ours) / scale)²).
    scale = np.sqrt(2 * (1 - rho**2))
    weights = neighbour.posterior * np.exp(theirs**2 / 2)
    matters = weights > _NEGLIGIBLE * weights.max()
    # A coast has many pairs of neighbours, so this large array is in single precision.
    gaps = np.subtract(theirs[matters] / scale, rho * ours[:, None] / scale, dtype=np.float32)
    kernel = np.exp(np.maximum(-np.square(gaps), _LEAST_EXPONENT))
    relative_weights = (weights[matters] / weights.max()).astype(np.float32)
    return np.asarray(kernel @ relative_weights, dtype=float)


def _on_grid(weights: Floats) -> Tabulated:
    return Tabulated(SURVIVALS, weights / weights.sum())
