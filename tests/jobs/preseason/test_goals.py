"""Goals, surpluses and comparisons, on one workspace."""

import csv

import numpy as np
import pytest
from scipy.stats import norm

from forecasting.distributions import LEVELS, StudentT
from forecasting.preseason.sum_of_parts import SumOfStocks
from forecasting.preseason.surplus import Surplus, chance_of_none
from forecasting.scales import Scale
from schemas.results import QUANTILE_COLUMNS
from tests.samples import FISH, ROOT, returns_csv
from warehouse.outlook_wording import difference, leading_comparison
from warehouse.wording import span

QUANTILES = ", ".join(QUANTILE_COLUMNS)
RUN = "quantity = 'total_return' ORDER BY stock"
SETTINGS = """
point = "mean"
[stocks]
Alder = { escapement_goal = [800, 1100], exploitation_rate = 0.0 }
Birch = { escapement_goal = 1_000_000 }
Both = { sum_of = ["Alder", "Birch"] }
"""


def lognormal(median, sd):
    return StudentT(Scale.LOG, np.log(median), sd, 1e6)


def test_a_sum_has_no_surplus_only_if_no_part_has():
    parts = {"a": lognormal(100, 0.5), "b": lognormal(1000, 0.5)}
    total = SumOfStocks(np.zeros(4096), np.full(4096, 1 / 4096), parts, {}, np.eye(2))
    surplus = total.sum_of([Surplus(parts["a"], 100), Surplus(parts["b"], 1500)])
    assert chance_of_none(surplus) == pytest.approx(0.5 * norm.cdf(np.log(1.5) / 0.5), abs=0.005)
    runs = np.random.default_rng(1).lognormal(np.log([100, 1000]), 0.5, (200_000, 2))
    simulated = np.quantile(np.maximum(runs - [100, 1500], 0).sum(axis=1), LEVELS)
    assert surplus.quantiles() == pytest.approx(simulated, rel=0.05, abs=1)


def test_a_comparison_is_said_in_percent():
    r = dict.fromkeys(["cycle_years", "record_years", "record_mean", "last_year"])
    r |= {"point": 48.6e6, "unit": "fish", "recent_mean": 56.5e6, "recent_years": "2016–25"}
    assert leading_comparison(r) == "14% below the mean of 2016–25, 56.5M"
    assert [difference(point, 100) for point in (0.1, 100.2, 150, 230)] == [
        "over 99% below",
        "level with",
        "50% above",
        "2.3 times",
    ]


def test_goals_and_comparisons_from_the_settings_to_the_export(user, tmp_path):
    user.load(returns_csv() + returns_csv("Birch", FISH[::-1]).split("\n", 1)[1])
    user.load("stock,species\nAlder,sockeye\nBirch,coho")
    user.set(SETTINGS)
    user.run("refresh")

    means = "recent_mean, recent_years, cycle_mean, last_value"
    alder, birch, _ = user.sql(f"SELECT {means} FROM outlook WHERE recommended AND {RUN}")
    assert alder == (np.mean(FISH[2:]), "2002–11", pytest.approx(np.mean(FISH[::4])), FISH[-1])
    assert birch[2] is None

    run = user.sql(f"SELECT point, {QUANTILES} FROM forecasts WHERE recommended AND {RUN}")[0]
    rows = user.sql(f"SELECT stock, goal, goal_end, point, {QUANTILES} FROM surplus_forecasts")
    surplus = {row[:3]: row[3:] for row in rows}
    assert len(surplus) == 5
    assert not any(surplus["Birch", 1e6, "single"])
    for goal, end in ((800, "lower"), (1100, "upper")):
        expected = np.maximum(np.array(run) - goal, 0)
        assert surplus["Alder", goal, end] == pytest.approx(expected)
        # Birch's shortfall takes nothing from Alder's surplus.
        assert surplus["Both", 1e6 + goal, end] == pytest.approx(expected, rel=0.05, abs=2)

    none = user.value("SELECT prob_no_surplus FROM surplus_forecasts WHERE goal = 800")
    assert user.sql(
        """SELECT spawners, prob_below FROM harvest_risk
           WHERE is_goal AND added_exploitation_rate = 0"""
    ) == [(800, pytest.approx(none, abs=0.002))]

    user.run("report")
    page = (user.root / "exports" / "bulletin.html").read_text(encoding="utf-8")
    assert "chance that the 2012 total return falls short of 1.00M (escapement goal)" in page

    user.run("export", tmp_path / "issue", "--stock", "Alder", "--hubverse")

    def issued(name):
        text = (tmp_path / "issue" / f"{name}.csv").read_text(encoding="utf-8")
        return list(csv.DictReader(text.splitlines()))

    assert [r["goal_end"] for r in issued("surplus_forecasts")] == ["lower", "upper"]
    assert {r["reference_point"] for r in issued("harvest_risk")} == {"escapement goal"}
    assert len(issued("hubverse")) == 9 * len(issued("forecasts"))


def test_the_season_takes_the_goals_lower_end_and_the_recorded_interval(user):
    user.run("import", ROOT / "warehouse" / "example" / "23_simulated_weir.csv")
    user.set('interval = 50\n[stocks."Weir sockeye (simulated)"]\nescapement_goal = [20e3, 45e3]')
    user.run("refresh")
    assert user.sql("SELECT DISTINCT fish FROM goal_chances") == [(20_000,)]
    ((low, high),) = user.sql(
        """SELECT p25, p75 FROM inseason_forecasts
           WHERE recommended AND quantity = 'run_size' ORDER BY as_of DESC LIMIT 1"""
    )
    user.set("interval = 90")
    assert f"50% interval {span(low, high, 'fish')}" in user.run("season").out
