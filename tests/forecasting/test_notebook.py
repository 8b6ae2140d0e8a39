import math

import pytest

import forecasting
from forecasting import CannotForecastError, forecast, hindcasts
from tests.samples import FISH, returns_csv

RETURNS = dict(enumerate(FISH, start=2000))


def test_the_public_names_are_these():
    assert forecasting.__all__ == ["CannotForecastError", "Forecast", "forecast", "hindcasts"]


def test_a_gap_is_skipped_and_a_three_year_average_is_geometric():
    ahead = forecast(RETURNS | {2012: None, 2013: math.nan}, model="3yra")
    assert (ahead.year, ahead.median) == (2012, pytest.approx((1400 * 950 * 1250) ** (1 / 3)))
    past = hindcasts(RETURNS, model="lly")
    assert [(f.year, round(f.median), f.observed) for f in past] == [
        (2010, 1400, 950),
        (2011, 950, 1250),
    ]


def test_the_numbers_are_the_warehouses(user):
    jacks = {2000 + i: fish // 10 + i % 3 for i, fish in enumerate([*FISH, 2000])}
    user.load(returns_csv())
    user.load("stock,return_year,jacks\n" + "".join(f"Alder,{y},{n}\n" for y, n in jacks.items()))
    user.run("refresh")
    (stored,) = user.sql("SELECT COLUMNS('^p[0-9]+$') FROM forecasts WHERE recommended")
    assert list(forecast(RETURNS, jacks=jacks).quantiles.values()) == pytest.approx(stored)
    assert stored[4] > 1.3 * forecast(RETURNS).median


def test_what_cannot_be_forecast_says_why():
    with pytest.raises(ValueError, match=r"values\[2000\] is 900"):
        forecast(RETURNS, is_rate=True)
    with pytest.raises(CannotForecastError, match="no values"):
        forecast({})
    with pytest.raises(CannotForecastError, match="forecasts by: lly"):
        hindcasts(RETURNS, model="3YRA")
