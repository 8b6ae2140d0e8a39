"""The removal model of Cox et al. (2003), as a log posterior. Equation numbers are the paper's.

    tags[w] ~ Poisson(tagged × S × sampled × exp(−Σ earlier q E) × (1 − exp(−q[w] E[w])))

S is survival, and each week w has a catchability q and an effort E.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

import numpy as np
from scipy.special import expit

from forecasting.arrays import Floats, Ints
from forecasting.tags.history import WEEKS, Catches
from forecasting.tags.priors import Normal

# A flat prior on log catchability leaves the posterior improper. This one spans 2,500-fold, about
# a median at which a week of mean effort takes 3.5% of the fish, whatever the unit of effort.
LOG_CATCHABILITY_SD = 2.0
_USUAL_WEEKLY_RATE = 0.035
# Without this, each added week would tighten the prior on their common level.
_CORRELATION_OF_WEEKS = 0.75


def share_caught(catchability: Floats, effort_before: Floats, effort_during: Floats) -> Floats:
    """Equations 1 and 2: the share of the survivors that each row's weeks take.

    Taking away each earlier week's catch in turn leaves exp(−Σ catchability × effort) of them.
    """
    before, during = (
        catchability @ effort.T.astype(catchability.dtype)
        for effort in (effort_before, effort_during)
    )
    # 1 − exp(−x) by way of tanh, which is as exact near zero as expm1, and is vectorised.
    half = np.tanh(during / 2)
    return np.asarray(np.exp(-before) * 2 * half / (1 + half))


@dataclass(frozen=True)
class StockData:
    """One stock's catches, with effort summed into the periods that each have a catchability.

    Weeks that no catch tells apart form one period. `in_period` and `in_year` hold 0 or 1.
    """

    in_period: Floats
    in_year: Floats
    effort_before: Floats
    effort_during: Floats
    tags: Floats
    tagged_and_sampled: Floats
    prior_catchability: float

    @classmethod
    def of(cls, catches: Catches, years: Ints, prior_catchability: float | None) -> Self:
        during = catches.effort_during
        period = np.union1d(catches.first_week, catches.last_week + 1).searchsorted(WEEKS, "right")
        in_period = (period[:, None] == np.unique(period[during.any(axis=0)])).astype(float)
        tagged_and_sampled = catches.tagged * catches.share_sampled
        # Weeks in a row without a tag have the likelihood of one span without any.
        joins_last = (
            (catches.tags[1:] + catches.tags[:-1] == 0)
            & (catches.first_week[1:] == catches.last_week[:-1] + 1)
            & (np.diff(catches.year) == 0)
            & (np.diff(tagged_and_sampled) == 0)
        )
        first = np.flatnonzero(np.append(True, ~joins_last))
        return cls(
            in_period=in_period,
            in_year=(catches.year[first, None] == years).astype(float),
            effort_before=catches.effort_before[first] @ in_period,
            effort_during=np.add.reduceat(during @ in_period, first),
            tags=catches.tags[first],
            tagged_and_sampled=tagged_and_sampled[first],
            prior_catchability=prior_catchability or _USUAL_WEEKLY_RATE / during[during > 0].mean(),
        )

    @property
    def periods(self) -> int:
        return len(self.in_period.T)

    def last_year(self) -> Self:
        kept = self.in_year[:, -1] > 0
        return replace(
            self,
            in_year=self.in_year[kept, -1:],
            effort_before=self.effort_before[kept],
            effort_during=self.effort_during[kept],
            tags=self.tags[kept],
            tagged_and_sampled=self.tagged_and_sampled[kept],
        )

    def terms(self, log_catchability: Floats) -> tuple[Floats, Floats]:
        """The log posterior's terms that lack survival, and each year's tags if all survived."""
        catchability = np.exp(log_catchability.clip(-70, 50))
        shares = share_caught(catchability, self.effort_before, self.effort_during)
        found, tiny = self.tags > 0, np.finfo(shares.dtype).tiny
        logs = np.log(shares[:, found] + tiny) + np.log(self.tagged_and_sampled[found])
        from_catches = logs @ self.tags[found]
        from_prior = self.log_catchability_prior.log_density(log_catchability)
        return from_catches + from_prior, shares @ (self.tagged_and_sampled[:, None] * self.in_year)

    @cached_property
    def log_catchability_prior(self) -> Normal:
        correlation = _CORRELATION_OF_WEEKS + (1 - _CORRELATION_OF_WEEKS) * np.eye(self.periods)
        mean = np.full(self.periods, np.log(self.prior_catchability))
        return Normal(mean, LOG_CATCHABILITY_SD**2 * correlation)


@dataclass(frozen=True)
class Removal:
    """Stocks that are fitted together. Arrays of survival run by draw, year and stock."""

    stocks: Sequence[StockData]
    prior: Normal

    @cached_property
    def yearly_tags(self) -> Floats:
        return np.stack([stock.tags @ stock.in_year for stock in self.stocks], axis=-1)

    def last_year(self) -> "Removal":
        return Removal([stock.last_year() for stock in self.stocks], self.prior)

    def by_stock(self, columns: Floats) -> list[Floats]:
        """Split columns that run through each stock's periods in turn."""
        edges = accumulate((stock.periods for stock in self.stocks), initial=0)
        return [columns[:, start:end] for start, end in pairwise(edges)]

    def catchability_terms(self, log_catchability: Floats) -> tuple[Floats, Floats]:
        parts = zip(self.stocks, self.by_stock(log_catchability), strict=True)
        terms, if_all_survived = zip(*(stock.terms(part) for stock, part in parts), strict=True)
        return np.sum(terms, axis=0), np.stack(if_all_survived, axis=-1)

    def survival_terms(self, logit_survival: Floats, if_all_survived: Floats) -> Floats:
        survival = expit(logit_survival)
        likelihood = self.yearly_tags * np.log(survival + 1e-300) - if_all_survived * survival
        terms: Floats = (likelihood.sum(axis=-1) + self.prior.log_density(logit_survival)).sum(
            axis=1
        )
        return terms

    def log_posterior(self, log_catchability: Floats, logit_survival: Floats) -> Floats:
        """Equations 5 and 7. The likelihood is Σ(C ln Ĉ − Ĉ); equation 3 swaps C and Ĉ."""
        terms, if_all_survived = self.catchability_terms(log_catchability)
        return terms + self.survival_terms(logit_survival, if_all_survived)
