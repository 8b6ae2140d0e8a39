import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import t

from forecasting.distributions import LEVELS, P50
from forecasting.preseason.backtest import backtest
from forecasting.preseason.models import naive
from forecasting.preseason.skill import model_scores
from forecasting.scales import Scale
from tests.samples import FISH, history, medians


def forecast(values, scale=Scale.LOG, years=None):
    record = history(values, scale, years)
    return backtest(record, int(record.target.years[-1]) + 1, naive.MODELS).forecast


def test_medians_follow_the_four_equations():
    z = np.log(FISH)
    assert medians(forecast(FISH)) == pytest.approx(
        {
            "lly": 1250,
            "3yra": (1400 * 950 * 1250) ** (1 / 3),
            "rat1": np.exp(z[-1] ** 2 / z[-2]),
            "rat3": np.exp(z[-1] * (z[-1] / z[-2] + z[-2] / z[-3] + z[-3] / z[-4]) / 3),
        }
    )


def test_rates_are_averaged_as_log_odds():
    odds = (1 / 9 * 1 / 4 * 3 / 7) ** (1 / 3)
    assert medians(forecast([0.1, 0.2, 0.3], Scale.LOGIT))["3yra"] == pytest.approx(
        odds / (1 + odds)
    )


def test_intervals_are_students_t_on_the_past_errors():
    errors = np.diff(np.log(FISH))
    expected = 1250 * np.exp(t.ppf(LEVELS, len(errors) - 1) * errors.std(ddof=1))
    assert forecast(FISH).quantiles["lly"] == pytest.approx(expected)


@pytest.mark.parametrize(("model", "needed"), [("lly", 4), ("rat1", 5), ("3yra", 6), ("rat3", 7)])
def test_a_short_record_is_declined_with_the_length_needed(model, needed):
    short = forecast(FISH[: needed - 1])
    assert model not in short.quantiles
    assert short.notes[model] == f"needs {needed} years of data and has {needed - 1}"
    assert model in forecast(FISH[:needed]).quantiles


def test_a_gap_is_bridged_by_the_latest_observations_and_noted():
    result = forecast(FISH[:7], years=[1990, 1991, 1992, 1993, 1994, 1997, 1998])
    assert medians(result)["3yra"] == pytest.approx((1100 * 800 * 1300) ** (1 / 3))
    assert result.notes["3yra"] == "bridges a gap, using 1994, 1997, 1998"
    assert "lly" not in result.notes


def test_zero_counts_as_half_the_smallest_other_value():
    result = forecast([40, 10, 30, 20, 0])
    assert result.quantiles["lly"][P50] == pytest.approx(5)
    assert result.notes["lly"] == "counts zero as 5"


def test_a_record_of_zeros_gets_no_forecast():
    result = forecast([0] * 12)
    assert result.comparison is None
    assert result.notes["lly"] == "every value is zero, which has no log"


def test_a_constant_record_says_that_its_intervals_are_empty():
    result = forecast([500] * 8)
    assert result.quantiles["lly"] == pytest.approx([500] * 9)
    assert "no width" in result.notes["lly"]


@pytest.mark.parametrize("before_last", [1, 2])
def test_a_trend_from_near_one_fish_is_not_issued(before_last):
    result = forecast([60, 40, 80, 50, 70, 56, before_last, 180])
    assert set(result.quantiles) == {"lly", "3yra"}
    assert "10-fold outside the record" in result.notes["rat1"]


def test_the_lowest_rmse_on_common_years_is_recommended():
    assert forecast([100, 400] * 8).comparison.model == "3yra"
    assert forecast([100] * 6 + [400] * 6).comparison.model == "lly"
    assert forecast(np.exp(5 * 1.02 ** np.arange(12))).comparison.model in ("rat1", "rat3")
    assert forecast(FISH).comparison.years == len(FISH) - 4


counts = st.lists(st.integers(0, 3) | st.integers(0, 10**8), min_size=1, max_size=25)
rates = st.lists(st.integers(0, 1000).map(lambda n: n / 1000), min_size=1, max_size=25)


@given(st.tuples(counts, st.just(Scale.LOG)) | st.tuples(rates, st.just(Scale.LOGIT)))
def test_quantiles_are_always_finite_ordered_and_in_range(case):
    values, scale = case
    result = backtest(history(values, scale), 2000 + len(values))
    for year in (*result.past, result.forecast):
        assert (year.recommended("ensemble") is None) == (not year.quantiles)
        for quantiles in year.quantiles.values():
            assert np.isfinite(quantiles).all()
            assert (np.diff(quantiles) >= 0).all()
            assert quantiles[0] >= 0
            assert scale is Scale.LOG or quantiles[-1] <= 1
    assert all(
        np.isfinite([s.skill.rmse, s.skill.wis]).all() for s in model_scores(result).values()
    )
