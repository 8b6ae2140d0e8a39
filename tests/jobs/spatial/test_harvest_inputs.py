"""Tags as agencies really date, expand and omit them, set against the effort by hand."""

import duckdb
import numpy as np
import pytest

from forecasting.spatial.record import OTHER, TERMINAL
from jobs.spatial.harvest import cautions
from jobs.spatial.harvest.inputs import tagged_stock
from jobs.spatial.harvest.waters import read_waters
from warehouse.settings_file import parse_settings

SETTINGS = parse_settings("[tags]\nage = 4\n")
HOME, NORTH = 0, 1
TAGS = "stock,brood_year,fishery,year,week,last_week,observed,estimated"


def effort_of(*years, fishery="Home", spring=100, summer=300):
    spans = ((18, 26, spring), (27, 35, summer))
    return [
        f"{fishery},{year},{first},{last},{days}" for year in years for first, last, days in spans
    ]


def usual_tags(*years):
    rows = ("Home,{},20,20,5,20", "Escapement,{},46,46,10,30")
    return [f"Alder,{year - 4},{row.format(year)}" for year in years for row in rows]


@pytest.fixture
def stock_of(user):
    def load(effort, tags, broods=range(1980, 2004), other_files=()):
        files = [
            ["region,south,north", "Home,1,2", "North,2,3"],
            ["stock,species,natal_region", "Alder,chinook,Home"],
            ["stock,brood_year,tagged,tag_code", *(f"Alder,{b},9000,06{b}" for b in broods)],
            ["fishery,year,week,last_week,effort", *effort],
            [TAGS, *tags],
            *other_files,
        ]
        paths = [user.root / f"{number}.csv" for number in range(len(files))]
        for path, lines in zip(paths, files, strict=True):
            path.write_text("\n".join(lines), encoding="utf-8")
        user.run("import", *map(str, paths))
        with duckdb.connect(user.root / "salmoncast.duckdb", read_only=True) as db:
            return tagged_stock(db, SETTINGS, read_waters(db, SETTINGS), "Alder")

    return load


def catches(record, year, fishery, age=4):
    cells = record.cells
    return cells.catch[(cells.year == year) & (cells.age == age) & (cells.fishery == fishery)]


def test_tags_dated_by_season_are_shared_among_its_spans_by_their_effort(stock_of):
    stock = stock_of(effort_of(2000, 2001), ["Alder,1996,Home,2000,1,54,10,40"])
    assert catches(stock.record, 2000, HOME) == pytest.approx([10, 30])
    assert "dated only by season" in stock.cautions[0]


def test_psc_records_dated_by_month_keep_their_months(stock_of):
    heading = (
        "stock,brood_year,fishery,year,week,last_week,observed,estimated,reporting_agency,"
        "recovery_id"
    )
    months = [(18, 22, 8), (22, 27, 6), (27, 31, 4), (31, 35, 2)]
    records = [f"Alder,1996,Home,2000,{a},{b},1,{fish},WDFW,R{a}" for a, b, fish in months]
    effort = effort_of(2000, 2001, summer=100)
    stock = stock_of(effort, usual_tags(1999), other_files=[[heading, *records]])
    # One of June's six weeks is in the summer's span.
    assert catches(stock.record, 2000, HOME) == pytest.approx([8 + 5, 1 + 4 + 2])


def test_unexpanded_tags_take_an_earlier_expansion_and_never_a_later_one(stock_of):
    tags = [
        f"Alder,{year - 4},Home,{year},20,20,5,{fish}"
        for year, fish in ((2000, ""), (2001, 20), (2002, ""), (2003, 50))
    ]
    stock = stock_of(effort_of(*range(2000, 2005)), tags)
    spring = [catches(stock.record, year, HOME)[0] for year in range(2000, 2004)]
    assert spring == [5, 20, 20, 50]
    assert stock.cautions == ["tags of Home have no expansion, so each counts as one fish"]


def test_a_year_that_was_closed_to_fishing_is_a_year_of_the_record(stock_of):
    effort = [*effort_of(2000), *effort_of(2001, spring=0, summer=0)]
    stock = stock_of(effort, [*usual_tags(2000), usual_tags(2001)[1]])
    assert stock.year_ahead == 2002
    assert catches(stock.record, 2001, TERMINAL) == [30]


@pytest.mark.parametrize("fishery", ["Home", "Escapement"])
def test_one_early_fish_at_home_does_not_end_the_year(stock_of, fishery):
    effort = effort_of(2000, 2001)[:3]
    stock = stock_of(effort, [*usual_tags(2000), f"Alder,1997,{fishery},2001,28,28,1,4"])
    assert stock.year_ahead == 2001


def test_an_age_that_is_missing_from_a_surveyed_river_is_zero(stock_of):
    tags = [
        *usual_tags(2000, 2001, 2002),
        usual_tags(2003)[0],
        "Alder,1998,Escapement,2001,46,46,2,6",
    ]
    stock = stock_of(effort_of(*range(2000, 2005)), tags)
    younger = [catches(stock.record, year, TERMINAL, age=3)[0] for year in range(2000, 2004)]
    assert younger == pytest.approx([np.nan, 6, 0, np.nan], nan_ok=True)


def test_a_gear_whose_tags_are_older_than_the_pooled_years_is_not_forecast(stock_of):
    effort = [*effort_of(2000), *effort_of(1985, 2000, fishery="North net")]
    record = stock_of(effort, [*usual_tags(2000), "Alder,1981,North net,1985,20,20,9,36"]).record
    cells = record.cells[record.cells.has_effort]
    assert set(cells.fishery[record.before(2001).has_tags_in(cells)]) == {HOME}


def test_tags_of_a_brood_without_a_release_are_counted_as_unused(stock_of):
    stock = stock_of(effort_of(2000, 2001), usual_tags(2000, 2001), broods=[1997])
    assert stock.unused.select("year", "reason", "tags").rows() == [
        (2000, "no release", 10),
        (2000, "no release", 5),
    ]


def test_a_fishery_whose_effort_begins_late_is_not_also_planned_as_other_catch(stock_of):
    north = [f"Alder,{year - 4},North,{year},20,20,3,12" for year in (2000, 2001)]
    effort = [*effort_of(2000, 2001), *effort_of(2001, fishery="North")]
    stock = stock_of(effort, [*usual_tags(2000, 2001), *north])
    assert catches(stock.record, 2000, OTHER) == [12]
    assert catches(stock.for_plans, 2000, OTHER) == [0]
    assert catches(stock.for_plans, 2001, NORTH).sum() == 12


def test_effort_that_lags_or_leads_the_tags_draws_a_caution(stock_of):
    effort = [*effort_of(2000, 2001, 2002, 2003), *effort_of(2000, fishery="North")]
    stock = stock_of(effort, [*usual_tags(2000, 2001), "Alder,1997,North,2001,20,20,3,12"])
    leads, lags = stock.cautions
    assert "effort is loaded for 2003, but the tags end in 2001" in leads
    assert "2001 has tags but no effort for North" in lags


def test_a_late_catch_near_home_is_no_escapement_where_the_escapement_is_loaded(stock_of):
    late = ["Alder,1996,Home,2000,45,45,2,8", "Alder,1997,Home,2001,46,46,3,12"]
    record = stock_of(effort_of(2000, 2001), [*usual_tags(2000), *late]).record
    assert (catches(record, 2000, TERMINAL), catches(record, 2000, OTHER)) == ([30], [8])
    assert catches(record, 2001, TERMINAL) == [12]


def test_a_misspelt_fishery_of_a_proposal_and_a_rate_unlike_last_years_draw_cautions(stock_of):
    stock = stock_of([*effort_of(2000), *effort_of(2001, fishery="H0me")], usual_tags(2000))
    assert any("2001 effort of H0me is not used" in each for each in stock.cautions)
    # 20 fish were caught and 30 came home.
    (caution,) = cautions.of_last_rate(stock.record, 2000, np.linspace(0.1, 0.3, 9))
    assert "too low: in 2000 the first plan's effort took 40%" in caution
    assert not list(cautions.of_last_rate(stock.record, 2000, np.linspace(0.2, 0.6, 9)))
