"""A workspace that is cut at a past day gives what the whole one's hindcasts say."""

import shutil

import numpy as np
import pytest

from tests.conftest import User

YEARS, CUT = range(2000, 2016), 2013
SETTINGS = """
rule = "combined"
stocks.Both.sum_of = ["Aged", "Bare"]
stocks.Bare.covariates = [
  { covariate = "Flow", quantity = "total_return", lag = 0, known_ahead = true },
]
"""
QUANTILES = (
    f"SELECT (stock, quantity, model, recommended), [p01, p25, p50, p90] FROM {{}} AND year = {CUT}"
)


def simulated_region():
    """By heading, rows that each begin with the first year whose forecast may know them."""
    random = np.random.default_rng(5)
    luck = dict(zip(range(1998, 2018), random.lognormal(0, 0.5, 20), strict=True))

    def fish(usual, year):
        return round(usual * luck[year] * random.lognormal(0, 0.2))

    return {
        "stock,species,region": [(0, f"{s},chinook,North") for s in ("Aged", "Bare", "Jacked")],
        "stock,return_year,age,fish": [
            *(
                (y + 1, f"Aged,{y},{a},{fish(900 * a, y - a + 3)}")
                for y in YEARS
                for a in (3, 4, 5)
            ),
            *((y + 1, f"Bare,{y},,{fish(2000, y - 1)}") for y in YEARS if y != 2004),
            *((y + 1, f"Jacked,{y},,{fish(500, y)}") for y in YEARS if y not in (2010, 2011, 2012)),
        ],
        "stock,return_year,jacks": [(y, f"Jacked,{y},{fish(40, y)}") for y in YEARS],
        "stock,return_year,spawners": [(y + 1, f"Aged,{y},{fish(4000, y - 1)}") for y in YEARS],
        "covariate,year,value": [(y, f"Flow,{y},{fish(100, y - 1)}") for y in YEARS],
        "stock,year,source,forecast": [(y, f"Jacked,{y},Agency,{fish(500, y)}") for y in YEARS],
    }


def test_pre_season_forecasts_by_a_shorter_import_and_by_a_replay(user, tmp_path):
    user.set(SETTINGS + f"stocks.Jacked.forecast_year = {CUT}")
    cut = User(shutil.copytree(user.root, tmp_path / "cut"), user.capsys)
    tables = simulated_region()
    for each, year in ((cut, CUT), (user, 9999)):
        for number, (heading, rows) in enumerate(tables.items()):
            lines = [heading, *(line for known, line in rows if known <= year)]
            (each.root / "inbox" / f"{number}.csv").write_text("\n".join(lines))
        each.run("import", *sorted((each.root / "inbox").glob("*.csv")))
        shutil.rmtree(each.root / "inbox")
        each.run("refresh")
    user.run("refresh", "--as-of", f"{CUT}-03-01")
    live = dict(cut.sql(QUANTILES.format("forecasts WHERE true")))
    assert {
        "drifting_sibling",
        "borrowed_sibling",
        "covariates",
        "spawner",
        "combined",
        "sum_of_parts",
    } <= {model for _, _, model, _ in live}
    for source in ("hindcasts WHERE true", "forecasts_history WHERE run_id = 2"):
        found = dict(user.sql(QUANTILES.format(source)))
        assert found.keys() == live.keys()
        assert np.array([found[key] for key in live]) == pytest.approx(np.array([*live.values()]))
