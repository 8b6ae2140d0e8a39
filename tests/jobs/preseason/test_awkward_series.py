"""Records that lead a model astray. They share one workspace, and all are made up."""

import shutil

import duckdb
import numpy as np
import pytest

from cli.main import main

HEADERS = {
    "returns": "stock,return_year,fish",
    "escapements": "stock,return_year,spawners,exploitation_rate,stream",
    "marine_survival": "stock,return_year,survival,smolts,jacks",
    "age_shares": "stock,return_year,age,share",
    "covariates": "covariate,year,value",
    "stocks": "stock,region",
}
SETTINGS = """
[stocks]
collapse = { exploitation_rate = 0.2, reference_points = { spawners = { limit = 1000 } } }
lapsed.forecast_year = 2030
unfillable.streams = "sum"
jump.covariates = [{ covariate = "index", quantity = "total_return" }]
wild.wild_scalar = { hatchery = "hatchery", model = "lly" }
spawners.sibling = { intercept = 3, slope = 1, error = 0.2, cases = 11, known_from = 1990 }
"""


def tables():
    random = np.random.default_rng(1)
    rows = {name: [] for name in HEADERS}

    def noisy(level, years, sd=0.2):
        return (level * random.lognormal(0, sd, years)).round()

    def add(table, stock, values, first=1990, before=(), after=()):
        rows[table] += [(stock, first + i, *before, v, *after) for i, v in enumerate(values)]

    add("returns", "collapse", [*noisy(10_000, 20), *[0] * 6])
    add("returns", "lone zero", [*noisy(10_000, 10), 0, *noisy(10_000, 9)])
    add("returns", "odd years", noisy(100_000, 20) * (np.arange(20) % 2))
    walk = (1000 * np.exp(random.normal(0, 0.3, 20).cumsum())).round()
    add("returns", "lapsed", walk)
    add("returns", "current", walk)
    add("returns", "jump", [1000, 1500, 900, 2500, 1400, 1500, 1200])
    add("covariates", "index", [0.1, 0.2, 0.1, 0.3, 0.2, 0.2, 0.15, 400], 1989)
    jacks, shares = noisy(100, 21, 0.8), [0.6, 0.8]
    for stock in ("jacks", "jacks and ages"):
        add("marine_survival", stock, jacks, before=("", ""))
        add("returns", stock, 20 * jacks[:-1] + np.arange(20) % 3 * 50)
    add("age_shares", "jacks and ages", shares, 2008, before=(3,))
    add("age_shares", "jacks and ages", [0.4, 0.2], 2008, before=(4,))
    add("marine_survival", "spawners", jacks, before=("", ""))
    add("escapements", "spawners", 4 * jacks[:-1] + 7, after=("", ""))
    add("returns", "mixed", noisy(40_000, 12))
    add("escapements", "mixed", noisy(200, 15), after=(0.5, "a"))
    add("escapements", "unfillable", [1000] * 15, after=("", "a"))
    add("escapements", "unfillable", [0] * 15 + [5], after=("", "b"))
    add("escapements", "new stream", [100] * 15, after=("", "a"))
    add("escapements", "new stream", [10_000] * 3, 2002, after=("", "b"))
    add("marine_survival", "hatchery", [0.02] * 15, after=("", ""))
    add("marine_survival", "wild", [10_000] * 16, before=("",), after=("",))
    add("returns", "wild", [200] * 15)
    for stock, first in (("north", 1990), ("south", 1990), ("latecomer", 2004)):
        add("returns", stock, noisy(1000, 2010 - first), first)
        rows["stocks"].append((stock, "Coast"))
    return rows


@pytest.fixture(scope="module")
def value(empty_workspace, tmp_path_factory):
    root = shutil.copytree(empty_workspace, tmp_path_factory.mktemp("awkward") / "workspace")
    (root / "salmoncast.toml").write_text(SETTINGS)
    for name, rows in tables().items():
        lines = [HEADERS[name], *(",".join(map(str, row)) for row in rows)]
        (root / "inbox" / f"{name}.csv").write_text("\n".join(lines))
    with pytest.raises(SystemExit) as stop:
        main(["-w", str(root), "refresh"])
    assert not stop.value.code, "a task failed"
    with duckdb.connect(root / "salmoncast.duckdb", read_only=True) as db:

        def value(what, stock, source="forecasts WHERE recommended"):
            query = f"SELECT {what} FROM (FROM {source}) WHERE stock = ?"
            ((found,),) = db.execute(query, [stock]).fetchall()
            return found

        yield value


def test_repeated_zeros_are_believed_and_a_lone_one_is_a_poor_year(value):
    assert value("p50", "collapse") < 10
    assert value("min(prob_below)", "collapse", "harvest_risk WHERE spawners = 1000") > 0.9
    assert value("note", "collapse") == "counts zero as 0.5"
    assert value("p50", "odd years") < 10
    assert value("p50", "lone zero") == pytest.approx(10_000, rel=0.25)


def test_a_lapsed_record_gives_a_wider_interval_and_says_so(value):
    assert value("p95 / p05", "lapsed") > 2 * value("p95 / p05", "current")
    assert value("note", "lapsed") == "has no value since 2009"


def test_a_runaway_regression_is_not_issued_and_is_held_in_the_ensemble(value):
    assert value("p50", "jump") < 25_000
    assert "holds covariate_index" in value("note", "jump")
    assert "10-fold" in value("reason", "jump", "skipped_models WHERE model = 'covariate_index'")


def test_a_few_years_of_ages_leave_the_jack_models_alone(value):
    assert value("p50", "jacks and ages") == value("p50", "jacks")


def test_a_published_line_for_all_adults_is_not_applied_to_spawners(value):
    assert value("note", "spawners", "forecasts WHERE model = 'sibling'") is None


def test_a_stream_index_never_extends_a_record_of_whole_returns(value):
    assert value("year", "mixed") == 2002


def test_a_year_that_the_surveys_cannot_fill_has_no_sum(value):
    assert value("[max(year), max(value)]", "unfillable", "annual_series") == [2004, 1000]


def test_a_new_stream_rescales_an_index_and_makes_no_error(value):
    scored = value("[p50, observed]", "new stream", "hindcasts WHERE recommended AND year = 2002")
    assert scored == pytest.approx([100, 100])


def test_a_region_counts_only_once_it_has_three_stocks(value):
    assert value("min(year)", "north", "hindcasts WHERE model = 'regional'") == 2005
