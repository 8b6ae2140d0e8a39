"""The naive models against Simpson et al. (2001), "south", and Holtby et al. (2000), "north"."""

from collections import Counter

import numpy as np
import pytest

from forecasting.distributions import P01, P05, P10, P25, P50, P75, P95
from forecasting.preseason.backtest import backtest
from forecasting.scales import Scale
from forecasting.scores import rmse
from tests.samples import example_rows, history


def run(by_year, scale=Scale.LOG):
    years = sorted(by_year)
    return backtest(history([by_year[y] for y in years], scale, years), years[-1] + 1)


def returns(*stocks):
    rows = example_rows("south_returns") + example_rows("north_returns")
    rows = [r for r in rows if r["stock"] in stocks]
    totals, reporting = Counter(), Counter(int(r["return_year"]) for r in rows)
    for row in rows:
        totals[int(row["return_year"])] += float(row["fish"])
    return {year: fish for year, fish in totals.items() if reporting[year] == len(stocks)}


def printed_survival(stock):
    rows = [r for r in example_rows("south_survival") if r["stock"] == stock and r["adults"]]
    survival = {int(r["return_year"]): int(r["adults"]) / int(r["smolts"]) for r in rows}
    printed = {year: round(value, 3) or value for year, value in survival.items()}
    return printed | ({2000: 0.023} if stock == "Chilliwack" else {})


SOUTH, NORTH, LOWER = "South Thompson", "North Thompson", "Lower Thompson"
TABLE_14 = {
    (SOUTH,): [(20039, 13162, 25), (18313, 13600, 23), (89089, 36771, 24), (26400, 19022, 22)],
    (NORTH,): [(81063, 61265, 25), (67035, 52690, 23), (195205, 136951, 24), (117076, 83540, 22)],
    # The paper prints a MAD of 21,143 for RAT1; a separate calculation from its data gives 20,181.
    (LOWER,): [(19519, 10478, 16), (16592, 9370, 14), (52059, 20181, 15), (32372, 15740, 13)],
    (SOUTH, NORTH, LOWER): [
        (107554, 82603, 16),
        (77169, 64405, 14),
        (259448, 179287, 15),
        (117629, 85698, 13),
    ],
}


@pytest.mark.parametrize("stocks", TABLE_14)
def test_south_table_14_retrospective_errors(stocks):
    result = run(returns(*stocks))
    for model, printed in zip(("lly", "3yra", "rat1", "rat3"), TABLE_14[stocks], strict=True):
        pairs = [
            (y.predictions[model].median, y.observed) for y in result.past if model in y.predictions
        ]
        medians, observed = np.array(pairs).T
        assert rmse(medians, observed) == pytest.approx(printed[0], rel=1e-4)
        assert np.abs(medians - observed).mean() == pytest.approx(printed[1], rel=3e-3)
        assert len(pairs) == printed[2]
    assert result.forecast.comparison.model == "3yra"


@pytest.mark.parametrize(
    ("stock", "printed"),
    [
        ("Area 1", 7210),
        ("Area 2W", 278),
        ("Area 2E", 1060),
        ("Area 3", 2150),
        ("Area 4L", 1410),
        ("Area 4U", 461),
        ("Area 5", 1420),
        ("Area 6", 455),
        ("Area 7", 505),
        ("Area 8", 3291),  # The printed 3,930 averages 1996-98, a year too early.
        ("Babine Lake", 6670),
    ],
)
def test_north_table_26_three_year_average_for_2000(demo, stock, printed):
    query = f"SELECT year, p50 FROM forecasts WHERE stock = '{stock}' AND model = '3yra'"
    assert demo.sql(query) == [(2000, pytest.approx(printed, rel=0.01))]


def test_north_table_35_interval_for_area_6():
    quantiles = run(returns("Area 6")).forecast.quantiles["3yra"]
    assert quantiles[[P05, P95]] == pytest.approx([202, 1028], rel=0.01)


@pytest.mark.parametrize(
    ("stock", "model", "printed"),
    [
        ("Quinsam", "3yra", 0.011),
        ("Big Qualicum", "lly", 0.020),
        ("Chilliwack", "rat3", 0.022),  # The printed 0.014 does not follow from the printed data.
        ("Inch Creek", "3yra", 0.012),
        ("Black Creek", "3yra", 0.026),
        ("Robertson Creek", "lly", 0.076),
        ("Carnation Creek", "3yra", 0.031),
    ],
)
def test_south_table_9_medians(stock, model, printed):
    quantiles = run(printed_survival(stock), Scale.LOGIT).forecast.quantiles[model]
    assert quantiles[P50] == pytest.approx(printed, abs=0.0005)


@pytest.mark.parametrize(
    ("stock", "model", "printed"),
    [
        ("Quinsam", "3yra", [0.004, 0.006, 0.006, 0.008, 0.014]),
        ("Big Qualicum", "lly", [0.004, 0.006, 0.008, 0.012, 0.031]),
        ("Black Creek", "3yra", [0.010, 0.014, 0.016, 0.021, 0.033]),
        ("Robertson Creek", "lly", [0.004, 0.010, 0.016, 0.034, 0.162]),
        ("Carnation Creek", "3yra", [0.003, 0.006, 0.009, 0.016, 0.058]),
    ],
)
def test_south_table_9_intervals(stock, model, printed):
    quantiles = run(printed_survival(stock), Scale.LOGIT).forecast.quantiles[model]
    assert quantiles[[P01, P05, P10, P25, P75]] == pytest.approx(printed, abs=0.001, rel=0.02)


@pytest.mark.parametrize(
    ("stock", "lly", "average"),
    [("Strait of Georgia-Fraser", 5.6e5, 4.0e5), ("West Vancouver Island (RCH)", 9.2e5, 4.6e5)],
)
def test_south_table_13_aggregates(stock, lly, average):
    said = run(returns(stock)).forecast.predictions
    assert [said["lly"].median, said["3yra"].median] == pytest.approx([lly, average], rel=0.04)
