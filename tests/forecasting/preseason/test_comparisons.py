"""The models that stand beside the ensemble, against hand calculations and known curves."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import nnls

from forecasting.errors import CannotForecastError
from forecasting.preseason.backtest import backtest
from forecasting.preseason.combined import pooled
from forecasting.preseason.history import History
from forecasting.preseason.models import comparisons, recruitment
from forecasting.preseason.models.recruitment import _fit_without_positive_slopes
from forecasting.preseason.skill import model_scores
from forecasting.scales import Scale
from forecasting.series import Series
from tests.samples import FISH, ROOT, history

YEARS = np.arange(2000, 2013)
STATSFORECAST = Path(sys.prefix) / "time-series"


def test_the_n_year_mean_is_arithmetic():
    mean, _ = comparisons.models(4)
    assert mean.predict(history(FISH), 2012).median == pytest.approx((600 + 1400 + 950 + 1250) / 4)


def test_the_return_rate_takes_juveniles_by_age_before_smolts_and_those_before_spawners():
    _, rate = comparisons.models(2)
    spawners = Series(YEARS[:-1], np.arange(1, 13) * 100.0)
    stock = replace(history(FISH), species="coho", spawners=spawners)
    assert rate.predict(stock, 2012).median == pytest.approx(1000 * (950 / 800 + 1250 / 900) / 2)
    stock = replace(stock, smolts=Series(YEARS, np.append(np.full(12, 1e4), 3e4), True))
    assert rate.predict(stock, 2012).median == pytest.approx(3e4 * (0.095 + 0.125) / 2)
    stock = replace(
        stock,
        returns_by_age={
            age: Series(YEARS[:-1], share * np.array(FISH)) for age, share in ((3, 0.8), (4, 0.2))
        },
        juveniles={3: Series(YEARS, np.append(np.full(12, 1e4), 2e4), True)},
    )
    assert rate.predict(stock, 2012).median == pytest.approx((2 * 0.8 + 0.2) * 1100)


def stock_on(curve):
    """Four in five return at age 4, and the rest at 5. With the true return of 2040."""
    random, years = np.random.default_rng(1), np.arange(1975, 2040)
    spawners = 1e4 * random.lognormal(0, 0.7, len(years))
    lagged = np.stack([np.roll(spawners, lag) for lag in range(4)])
    expected = curve(lagged)
    recruits = expected * random.lognormal(0, 0.02, len(years))
    young, old = 0.8 * recruits[1:-4], 0.2 * recruits[:-5]
    shares = {
        4: Series(years[5:], young / (young + old)),
        5: Series(years[5:], old / (young + old)),
    }
    record = History(
        Series(years[5:], young + old),
        Scale.LOG,
        "sockeye",
        Series(years, spawners),
        age_shares=shares,
    )
    return record, 0.8 * expected[-4] + 0.2 * expected[-5]


@pytest.mark.parametrize(
    ("model", "other", "curve"),
    [
        (recruitment.POWER, recruitment.LARKIN, lambda s: 200 * s[0] ** 0.55),
        (
            recruitment.LARKIN,
            recruitment.POWER,
            lambda s: s[0] * np.exp(2 - np.array([3, 2, 0, 1]) @ s / 1e5),
        ),
    ],
    ids=["power", "larkin"],
)
def test_a_known_curve_is_recovered(model, other, curve):
    record, truth = stock_on(curve)
    result = backtest(record, 2040, [model, other])
    assert result.forecast.predictions[model.name].median == pytest.approx(truth, rel=0.02)
    scores = model_scores(result)
    assert scores[model.name].skill.wis < scores[other.name].skill.wis / 3


def test_a_model_for_comparison_cuts_no_years_from_the_others():
    record, _ = stock_on(lambda s: 200 * s[0] ** 0.55)
    scores = model_scores(backtest(record, 2040))
    assert scores["larkin"].skill.n < scores["ensemble"].skill.n
    assert not scores["larkin"].is_compared


def test_combined_starts_even_and_learns_which_to_trust():
    outcomes = history(FISH).target.as_dict() | {2012: 1000}
    ours = {year: 3 * fish for year, fish in outcomes.items()}
    predict = pooled(history(FISH), ours, {"A": outcomes, "B": {2000: 1600}})
    assert predict(2000).median == pytest.approx(2700**0.5 * 900**0.25 * 1600**0.25)
    assert predict(2012).median == pytest.approx(1000, rel=0.1)


def test_combined_leaves_out_a_forecast_in_another_unit():
    predict = pooled(history(FISH), {2012: 1000}, {"A": {2012: 1.1}})
    with pytest.raises(CannotForecastError, match="leaves out A"):
        predict(2012)


TIME_SERIES = """
import numpy as np
from forecasting.preseason.backtest import backtest
from forecasting.preseason.models import time_series
from tests.samples import history, medians

def forecasts(logs, years):
    result = backtest(history(np.exp(logs), years=years), years[-1] + 2, models)
    return list(map(medians, (*result.hindcasts, result.forecast)))

models, years = [time_series.model(name) for name in ("arima", "ets")], np.arange(2001, 2025, 2)
logs = 8 + 0.2 * np.arange(12) + np.random.default_rng(1).normal(0, 0.01, 12)
one, other = forecasts(logs, years), forecasts(np.append(logs[:-1], 9), years)
assert one[:-1] == other[:-1] and one[-1] != other[-1], (one, other)
assert np.allclose(np.log([one[-1]["arima"], one[-1]["ets"]]), 8 + 0.2 * 12, atol=0.05), one
"""


@pytest.mark.skipif(not STATSFORECAST.exists(), reason="`make test` installs statsforecast")
def test_arima_and_ets_follow_a_trend_in_odd_years_and_do_not_look_ahead():
    """In another process, since it would bring pandas into this one."""
    environment = os.environ | {"PYTHONPATH": str(STATSFORECAST)}
    done = subprocess.run(
        [sys.executable, "-c", TIME_SERIES],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert not done.returncode, done.stderr


@pytest.mark.parametrize("seed", range(10))
def test_larkins_bounded_fit_is_scipys_non_negative_least_squares(seed):
    random = np.random.default_rng(seed)
    x, y = random.lognormal(10, 1, (15, 4)), random.normal(size=15)
    expected, norm = nnls(x.mean(axis=0) - x, y - y.mean())
    _, slopes, squares = _fit_without_positive_slopes(x, y)
    assert slopes == pytest.approx(-expected, rel=1e-7, abs=1e-15)
    assert squares == pytest.approx(norm**2)
