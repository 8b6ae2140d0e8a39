"""A stock's share of a site's fish on each day, from the strata that have been sampled.

Equation numbers are those of docs/methods/stock-shares.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from forecasting.arrays import Bools, Floats, Ints

# Each earlier season has this much of the weight of the year after it.
_DISCOUNT = 0.9
# This offset gives shares of 0 and 1 a logit.
_OFFSET = 0.02
# Before any are seen, a season's and a stratum's departures from the usual logit each have this
# variance, with the weight of so many seasons.
_PRIOR_VARIANCE = 0.125
_PRIOR_SEASONS = 2


@dataclass(frozen=True)
class Stratum:
    """The share found in a sample from these days of a season."""

    first_day: int
    last_day: int
    share: float
    sample_size: float

    @property
    def days(self) -> Ints:
        return np.arange(self.first_day, self.last_day + 1)

    def holds(self, days: Ints) -> Bools:
        return (days >= self.first_day) & (days <= self.last_day)

    @property
    def sampling_variance(self) -> float:
        """The binomial variance of the share. A fish is added to each side, so that a sample with
        none of the stock is not taken as proof."""
        share = (self.share * self.sample_size + 1) / (self.sample_size + 2)
        return share * (1 - share) / self.sample_size


# Each sampled season's strata in order, by year.
Strata = Mapping[int, Sequence[Stratum]]


@dataclass(frozen=True)
class UsualShares:
    """What sampled seasons say of another. On the logit scale, a season departs from the usual
    share with `season_variance`, and each of its strata from that with `stratum_variance`."""

    seasons: Strata
    season_variance: float
    stratum_variance: float

    @classmethod
    def of(cls, seasons: Strata) -> Self:
        """Return the variances from each season's departures from the others (equation 2)."""
        squares = [2 * _PRIOR_VARIANCE] * _PRIOR_SEASONS
        products = [_PRIOR_VARIANCE] * _PRIOR_SEASONS
        for year, strata in seasons.items():
            others = {other: seasons[other] for other in seasons if other != year}
            if not others:
                continue
            departures = _departures(strata, others)
            squares.append(float(np.mean(departures**2)))
            if len(strata) > 1:
                pairs = np.triu_indices(len(strata), k=1)
                products.append(float(np.outer(departures, departures)[pairs].mean()))
        total = float(np.mean(squares))
        of_season = float(np.clip(np.mean(products), 0, total))
        return cls(seasons, of_season, max(total - of_season, _PRIOR_VARIANCE / len(squares)))


@dataclass(frozen=True)
class SeasonShares:
    """A season's shares, as they stand once these `strata` are known."""

    strata: Sequence[Stratum]
    usual: UsualShares

    def on(self, days: Ints) -> Floats:
        """Return each day's share: its stratum's, or else the estimate of equation 3."""
        shares = _share_of(self._unsampled_logits(days))
        for stratum in self.strata:
            shares[stratum.holds(days)] = stratum.share
        return shares

    def is_sampled(self, days: Ints) -> Bools:
        is_sampled = np.zeros(len(days), dtype=bool)
        for stratum in self.strata:
            is_sampled |= stratum.holds(days)
        return is_sampled

    def variance_to_date(self, days: Ints, site_fish: Floats) -> Floats:
        """Return the variance of the stock's fish up to each of the days (equation 4).

        The samples err independently, and all the days not sampled err together.
        """
        logits = self._unsampled_logits(days)
        unknown_of_season = (1 - self._weight_of_strata) * self.usual.season_variance
        sd = np.sqrt(unknown_of_season + self.usual.stratum_variance)
        errors = (_share_of(logits + sd) - _share_of(logits - sd)) / 2
        variance = np.cumsum(site_fish * errors * ~self.is_sampled(days)) ** 2
        for stratum in self.strata:
            variance += stratum.sampling_variance * np.cumsum(site_fish * stratum.holds(days)) ** 2
        return np.asarray(variance)

    @property
    def _weight_of_strata(self) -> float:
        """How much of its strata's mean departure is expected on the season's other days."""
        shared = len(self.strata) * self.usual.season_variance
        return shared / (shared + self.usual.stratum_variance)

    def _unsampled_logits(self, days: Ints) -> Floats:
        logits = _logit(_usual_share(self.usual.seasons, days))
        if not self.strata:
            return logits
        departure = _departures(self.strata, self.usual.seasons).mean()
        return np.asarray(logits + self._weight_of_strata * departure)


def _usual_share(seasons: Strata, days: Ints) -> Floats:
    """Return the seasons' weighted mean share on each day (equation 1). A season's share is
    interpolated between its strata, and level beyond them."""
    curves = []
    for strata in seasons.values():
        ends = np.ravel([(stratum.first_day, stratum.last_day) for stratum in strata])
        shares = np.repeat([stratum.share for stratum in strata], 2)
        curves.append(np.interp(days, np.maximum.accumulate(ends), shares))
    years_ago = max(seasons) - np.array(list(seasons))
    return np.asarray(np.average(curves, axis=0, weights=_DISCOUNT**years_ago))


def _departures(strata: Sequence[Stratum], others: Strata) -> Floats:
    """Return how far each stratum's logit is above that of the usual share on its days."""
    days = np.concatenate([stratum.days for stratum in strata])
    usual = _usual_share(others, days)
    expected = np.array([usual[stratum.holds(days)].mean() for stratum in strata])
    return _logit(np.array([stratum.share for stratum in strata])) - _logit(expected)


def _logit(shares: Floats) -> Floats:
    return np.asarray(np.log((shares + _OFFSET) / (1 - shares + _OFFSET)))


def _share_of(logits: Floats) -> Floats:
    return np.asarray((expit(logits) * (1 + 2 * _OFFSET) - _OFFSET).clip(0, 1))
