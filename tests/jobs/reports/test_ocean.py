"""Ocean plans and the published spatial model, in the reports and the exports."""

import csv
import json
from dataclasses import replace
from math import exp

import docx
import duckdb
import frictionless
import pytest

from jobs.issuing.issue import Issue
from jobs.reports.blocks import Chart, Table
from jobs.reports.content import ocean_plans, overview, spatial_fit, summary
from jobs.reports.content.stock_page import stock_page
from jobs.reports.findings import findings, where
from schemas.settings import Settings
from tests.databases import ANALYST
from tests.jobs.reports.test_document import _one_picture, styled, table  # noqa: F401

STOCK = "Humptulips (simulated)"
HALF = "Half the Canadian effort"


def found(user):
    db = ANALYST.open(user.root)
    (stock,) = findings(db, Issue(stocks=[STOCK]), Settings())
    return stock


def change_results(user, statement):
    ANALYST.close()
    with duckdb.connect(user.root / "salmoncast.duckdb") as db:
        db.execute(statement)


def doubt(user, *years):
    change_results(
        user,
        f"""UPDATE spatial_fits_history SET recommended = false, warning = 'it is unidentified'
            WHERE year IN {years}""",
    )


def blocks_of(sections, kind):
    return [block for section in sections for block in section.blocks if isinstance(block, kind)]


def columns(chart):
    return chart.spec["data"]["values"][0]


def test_the_short_document_has_the_plans_and_the_full_one_their_details(ocean, tmp_path):
    ocean.run("report", tmp_path / "a.docx", "--stock", STOCK)
    ocean.run("report", tmp_path / "b.docx", "--stock", STOCK, "--full")
    short, full = (docx.Document(tmp_path / name) for name in ("a.docx", "b.docx"))
    rates = dict(
        ocean.sql("""
            SELECT plan, format('{:.0f}% ({:.0f}–{:.0f}%)', 100 * mean, 100 * p10, 100 * p90)
            FROM spatial_plans WHERE outcome = 'exploitation rate'""")
    )
    rows = {name: cells for name, *cells in table(short, "Outcome", "as last fished", HALF)}
    assert rows["Exploitation rate"] == [rates["as last fished"], rates[HALF]]
    largest = ocean.sql("""
        SELECT outcome FROM spatial_plans SEMI JOIN recovery_regions ON outcome = region
        WHERE recommended GROUP BY ALL ORDER BY max(mean) DESC LIMIT 6""")
    assert list(rows)[:-3] == [name for (name,) in largest]

    text = " ".join(each.text for each in short.paragraphs)
    assert "The total includes 5 smaller fisheries." in text
    assert "It rests on only 3 earlier years." in text
    assert "is a median" not in text
    assert len(short.inline_shapes) == len(short.tables) == 1
    captions = " ".join(styled(full, "Caption"))
    for words in ("hindcasts", "parameters", "harvest rates", "movement", "Residuals"):
        assert words in captions


def test_the_charted_harvest_rates_follow_from_the_charted_effort_by_equations_1_and_2(ocean):
    stock = found(ocean)
    fishing = {
        row["parameter"]: row["estimate"] for row in where(stock.spatial_parameters, year=1987)
    }
    jurisdictions = dict(ocean.sql("SELECT region, lower(jurisdiction) FROM recovery_regions"))
    data = columns(blocks_of(spatial_fit.sections(stock), Chart)[0])
    fished = ocean.value("SELECT count(*) FROM effort WHERE year = 1987 AND effort > 0")
    assert len(data["x"]) == fished
    for region, effort, rate in zip(data["region"], data["x"], data["y"], strict=True):
        mortality = fishing[f"fishing_{jurisdictions[region]}"] * effort
        assert rate == pytest.approx(1 - exp(-mortality), rel=0.006)


def test_a_doubtful_fit_gives_way_to_a_sound_one_and_is_never_shown_without_its_warning(ocean):
    doubt(ocean, 1987, 1985)
    sections = list(spatial_fit.sections(found(ocean)))
    assert all("1986" in each.caption and not each.warning for each in blocks_of(sections, Chart))
    (parameters,) = blocks_of(sections, Table)
    assert parameters.columns == ["Parameter", "1985 (doubtful)", "1986", "1987 (doubtful)"]

    doubt(ocean, 1986, 1985)
    stock = replace(found(ocean), plans=[])
    warning = "The fit of 1987 is doubtful: it is unidentified."
    assert [each.warning for each in blocks_of(spatial_fit.sections(stock), Chart)] == [warning] * 5
    assert not [block for block in stock_page(stock, True) if isinstance(block, Chart | Table)]
    assert warning in summary.headlines([stock])[0].caveats
    assert [each.text for each in overview.sentences([stock])] == [
        f"Every fit of the ocean distribution is doubtful for {STOCK}."
    ]


def test_the_document_prints_a_warning_under_each_chart_of_a_doubtful_fit(ocean, tmp_path):
    doubt(ocean, 1985, 1986, 1987)
    ocean.run("report", tmp_path / "a.docx", "--stock", STOCK, "--full")
    texts = [each.text for each in docx.Document(tmp_path / "a.docx").paragraphs]
    after = [texts[i + 1] for i, text in enumerate(texts) if "Figure" in text and "1987" in text]
    assert after == ["The fit of 1987 is doubtful: it is unidentified."] * 5


def test_many_plans_each_stand_beside_the_effort_as_it_is(ocean):
    stock = found(ocean)
    more = [row | {"plan": f"Plan {n}"} for row in where(stock.plans, plan=HALF) for n in range(6)]
    sections = list(ocean_plans.sections(replace(stock, plans=[*stock.plans, *more]), False))
    assert [tuple(each.columns[1:]) for each in blocks_of(sections, Table)] == [
        ("as last fished", HALF, "Plan 0", "Plan 1"),
        ("as last fished", "Plan 2", "Plan 3", "Plan 4"),
        ("as last fished", "Plan 5"),
    ]


def test_without_an_exploitation_rate_the_plans_are_compared_by_their_catch(ocean):
    stock = found(ocean)
    catches = [r for r in stock.plans if r["outcome"] not in ("escapement", "exploitation rate")]
    stock = replace(stock, plans=catches)
    chart = blocks_of(ocean_plans.sections(stock, False), Chart)[0]
    totals = [row["mean"] for row in where(catches, outcome="total catch")]
    assert columns(chart)["mean"] == pytest.approx(totals, rel=0.005)
    assert "exploitation" not in ocean_plans.opening(stock)


def test_a_changed_plan_is_among_the_changes(ocean, tmp_path):
    change_results(
        ocean,
        f"""UPDATE spatial_plans_history SET mean = 500, replaced_by = 2 WHERE plan = '{HALF}';
            INSERT INTO spatial_plans_history
            SELECT * REPLACE (400 AS mean, 2 AS run_id, NULL AS replaced_by)
            FROM spatial_plans_history WHERE plan = '{HALF}'""",
    )
    panel = summary.changes(ANALYST.open(ocean.root), [found(ocean)], 1, "then")
    assert [notice.text for notice in panel.notices] == [
        f"Under “{HALF}”, the 1988 ocean catch of tagged fish is down from 500 to 400."
    ]


def test_an_export_has_only_the_year_ahead_with_its_warnings(ocean, tmp_path):
    ocean.run("export", tmp_path / "a", "--stock", STOCK)
    assert frictionless.validate(tmp_path / "a" / "datapackage.json").valid
    package = json.loads((tmp_path / "a" / "datapackage.json").read_text())
    assert [each["name"] for each in package["resources"]] == [
        "summary",
        "spatial_plans",
        "spatial_skill",
    ]
    rows = list(csv.DictReader((tmp_path / "a/spatial_plans.csv").read_text().splitlines()))
    assert {(row["year"], row["plan"]) for row in rows} == {
        ("1988", "as last fished"),
        ("1988", HALF),
    }
    assert all("it rests on only 3 earlier years" in row["caveats"] for row in rows)
    for options, refusal in {"--year=1987": "No results", "--hubverse": "only ocean plans"}.items():
        assert (
            refusal in ocean.run("export", tmp_path / "b", "--stock", STOCK, options, expect=1).err
        )
