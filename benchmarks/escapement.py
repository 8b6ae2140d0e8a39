"""Hindcasts of escapement, against a plain rule: the last three years' mean exploitation rate.

The rule's error is the spread of the last ten years' rates.
Both are given the same hindcasts of the return. `bad_years` runs this on its workspace.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from benchmarks.timing import query
from forecasting.distributions import LEVELS, P05, P95
from forecasting.preseason.exploitation import Assumed, log_escaping, yearly_rates
from forecasting.preseason.past_fishing import assumed_rate
from forecasting.scales import Scale
from forecasting.scores import losses
from forecasting.series import Series

RETURNS = "SELECT stock, year, value FROM annual_series WHERE quantity = 'total_return'"
SPAWNERS = "SELECT stock, return_year, spawners FROM escapements"
HINDCASTS = """
    SELECT stock, species, year, COLUMNS('^p[0-9]+$') FROM hindcasts JOIN stocks USING (stock)
    WHERE recommended AND quantity = 'total_return'
"""


@dataclass(frozen=True)
class Stored:
    """A distribution drawn through its nine stored quantiles, and cut off at the outer two."""

    stored: list[float]

    def quantiles(self, levels=LEVELS):
        return np.exp(np.interp(ndtri(levels), ndtri(LEVELS), np.log(self.stored)))


def by_stock(workspace, sql):
    values = defaultdict(dict)
    for stock, year, value in query(workspace, sql):
        if value is not None:
            values[stock][year] = value
    return {stock: Series.of(by_year) for stock, by_year in values.items()}


def score(workspace):
    returns, spawners = by_stock(workspace, RETURNS), by_stock(workspace, SPAWNERS)
    outcomes, ours, theirs = [], [], []
    for stock, species, year, *quantiles in query(workspace, HINDCASTS):
        outcome = spawners[stock].get(year)
        rates = yearly_rates(Series(), returns[stock], spawners[stock]).known_before(year)
        if outcome is None or not len(rates):
            continue
        run = Stored(quantiles)
        outcomes.append(outcome)
        ours.append(assumed_rate(rates, returns[stock], year, species).leaves(run).quantiles())
        plain = Assumed(rates.values[-3:].mean(), sd=log_escaping(rates.values[-10:]).std())
        theirs.append(plain.leaves(run).quantiles())

    observed = np.array(outcomes)
    print(f"{len(observed)} escapements of {len(returns)} stocks")
    for name, quantiles in (("ours", np.array(ours)), ("plain rule", np.array(theirs))):
        scores = losses(quantiles, observed, Scale.LOG)
        below, above = np.mean(observed < quantiles[:, P05]), np.mean(observed > quantiles[:, P95])
        print(
            f"  {name}: WIS {scores['wis'].mean():.3f}, in 50 {scores['coverage_50'].mean():.1%}, "
            f"in 90 {scores['coverage_90'].mean():.1%}, below {below:.1%}, above {above:.1%}"
        )
