"""Whether `calibrated` gains from a catchability that depends on abundance.

Expected tags are taken to vary as survival to the power 1 + b, about the earlier years' geometric
mean. The shipped model has b = 0. Below zero, a scarce run is easier to catch.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
from scipy.special import softmax

from benchmarks.timing import SALMONCAST, seconds
from benchmarks.weekly_tags import WEEKS, with_chinook
from forecasting.distributions import LEVELS, P05, P95, Tabulated
from forecasting.series import Series
from forecasting.tags.backtest import season_inputs
from forecasting.tags.calibrated.constants import SURVIVALS
from forecasting.tags.calibrated.likelihood import fishery_likelihood
from forecasting.tags.calibrated.prior import log_prior
from forecasting.tags.priors import stock_prior
from jobs.tags.inputs import tagged_stocks
from schemas.settings import Settings

POWERS = (-0.5, -0.25, 0.0, 0.25, 0.5)
LOGS = np.log(SURVIVALS)


def centre(history):
    """The mean log of the earlier survivals."""
    values = history.survival.values
    return np.log(values[values > 0]).mean() if values.any() else 0.0


def as_the_fishery_sees(history, power):
    """The history, with each survival replaced by the one that gives the same tags at b = 0."""
    years, values = history.survival.years, history.survival.values
    seen = values * (np.maximum(values, 1e-12) / np.exp(centre(history))) ** power
    others = {name: as_the_fishery_sees(each, power) for name, each in history.neighbours.items()}
    return replace(history, survival=Series(years, seen), neighbours=others)


def log_likelihood(known, year, power, cache):
    """The log likelihood of each survival, up to a constant that is the same for every power."""
    (fishery,) = known.catches
    found = fishery_likelihood(as_the_fishery_sees(known, power), fishery, year, cache)
    if found is None:
        return None
    middle = centre(known) if known.survival.values.any() else LOGS[found.marginal.argmax()]
    return np.interp(LOGS + power * (LOGS - middle), LOGS, np.log(found.marginal))


def hindcasts(stocks, weeks):
    """Each case's stock, year, earlier seasons, outcome, log prior and log likelihood by power."""
    for stock in stocks:
        for year in stock.history.seasons()[2:]:
            if not (outcome := stock.history.survival.get(year)):
                continue
            inputs = season_inputs(stock.history, year, stock.assumptions)
            earlier = len(set(inputs.seasons()) & set(inputs.survival.years.tolist()))
            caches = {power: {} for power in POWERS}
            for week in weeks:
                known = inputs.known_at(year, week)
                if not known.weeks(year):
                    continue
                logs = [log_likelihood(known, year, power, caches[power]) for power in POWERS]
                if logs[0] is not None:
                    moments = stock_prior(known, stock.assumptions)
                    prior = log_prior(known, year, moments, stock.assumptions)
                    yield stock.name, year, earlier, outcome, prior, np.array(logs)


def weights_of_powers(evidence, stock, year):
    """Each rule's weights. Those that are learned use the seasons before `year` alone."""
    own, pooled = np.zeros(len(POWERS)), np.zeros(len(POWERS))
    for (name, past), logs in evidence.items():
        if past < year:
            pooled += logs
            if name == stock:
                own += logs
    fixed = {f"b = {power:+}": np.equal(POWERS, power) for power in POWERS}
    return fixed | {"b from the stock": softmax(own), "b from all stocks": softmax(pooled)}


def report(label, stocks, weeks, min_earlier):
    cases = list(hindcasts(stocks, weeks))
    # How well each power foretold a season's tags from its survival, at its last scored week.
    evidence = {
        (stock, year): np.array([np.interp(np.log(outcome), LOGS, row) for row in logs])
        for stock, year, _, outcome, _, logs in cases
    }
    errors, years = {}, []
    for stock, year, earlier, outcome, prior, logs in cases:
        if earlier >= min_earlier:
            years.append(year)
            for rule, weights in weights_of_powers(evidence, stock, year).items():
                posterior = softmax(prior + np.log(weights @ np.exp(logs)))
                quantiles = Tabulated(SURVIVALS, posterior).quantiles()
                errors.setdefault(rule, []).append(np.log(quantiles / outcome))
    errors = {rule: np.array(each) for rule, each in errors.items()}
    wis = {
        rule: 2 * np.maximum(-LEVELS * each, (1 - LEVELS) * each).mean(axis=1)
        for rule, each in errors.items()
    }
    _, year_of_case = np.unique(years, return_inverse=True)
    for rule, each in errors.items():
        change = wis[rule] - wis["b = +0.0"]
        # The cases of one year share their luck, so the standard error is clustered by year.
        by_year = np.bincount(year_of_case, change - change.mean())
        error = np.sqrt(len(by_year) * by_year.var(ddof=1)) / len(change)
        inside = np.mean((each[:, P05] <= 0) & (each[:, P95] >= 0))
        print(
            f"{label}, {rule}: n {len(change)}, WIS {wis[rule].mean():.3f}, "
            f"change {change.mean():+.4f} ± {error:.4f}, in 90 {inside:.0%}"
        )


def stocks_in(folder, **tags):
    with duckdb.connect(Path(folder, "salmoncast.duckdb"), read_only=True) as db:
        return tagged_stocks(db, Settings(tags=tags))


def report_chinook(folder):
    report("chinook", stocks_in(folder, age=4, fisheries=["Alaska troll"]), WEEKS, min_earlier=4)


def main():
    with tempfile.TemporaryDirectory() as name:
        seconds(SALMONCAST, "demo", name)
        coho = [each for each in stocks_in(name) if "Alaska boundary troll" in each.history.catches]
        report("coho", coho, weeks=[32], min_earlier=0)
    with_chinook(report_chinook)


if __name__ == "__main__":
    main()
