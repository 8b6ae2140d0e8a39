"""The view `summary`, and the exports that lead with it."""

import json

import frictionless
import openpyxl
import polars as pl
import pytest

from tests.samples import FISH, returns_csv
from warehouse import file_moves

STOCK = "Rivière à l'Ours"


@pytest.fixture
def refreshed(user):
    user.set(f'interval = 90\n[stocks."{STOCK}"]\nescapement_goal = [600, 900]\n')
    user.load(returns_csv(STOCK))
    user.run("refresh")
    return user


def latest_summary(user):
    return pl.read_csv(user.root / "exports" / "latest" / "summary.csv").row(0, named=True)


def test_a_row_has_the_forecast_its_interval_the_recent_mean_the_goal_and_the_surplus(refreshed):
    (row,) = refreshed.run("sql", "FROM summary", "--format", "json").json()
    ((point, p05, p95),) = refreshed.sql("SELECT point, p05, p95 FROM forecasts WHERE recommended")
    assert (row["stock"], row["year"], row["status"]) == (STOCK, 2012, "current")
    assert (row["forecast"], row["low"], row["high"], row["interval_percent"]) == (
        (point, p05, p95, 90)
    )
    assert row["recent_mean"] == pytest.approx(sum(FISH[-10:]) / 10)
    assert (row["goal"], row["goal_upper"]) == (600, 900)
    assert row["surplus"] == pytest.approx(point - 600)


def test_the_example_has_one_row_for_each_forecast_and_says_which_were_overtaken(demo):
    counts = dict(demo.sql("SELECT kind, count(*) FROM summary GROUP BY ALL"))
    assert counts == {
        "pre-season": demo.value("SELECT count(DISTINCT (stock, quantity)) FROM forecasts"),
        "in-season": demo.value("SELECT count(DISTINCT stock) FROM inseason_forecasts"),
        "ocean plan": demo.value(
            "SELECT count(DISTINCT plan) FROM spatial_plans WHERE recommended"
        ),
    }
    query = "SELECT kind, status, surplus NOT NULL FROM summary WHERE stock ILIKE '{}%' ORDER BY 1"
    assert demo.sql(query.format("Weir")) == [
        ("in-season", "current", True),
        ("pre-season", "superseded in season", False),
    ]
    assert demo.sql(query.format("Fraser chum"))[0] == ("in-season", "season over", False)
    caveats = demo.value("SELECT caveats FROM summary WHERE stock = 'Area 4U'")
    assert "beyond the record" in caveats
    assert "Index of fish in the average stream" in caveats


def test_the_summary_is_the_first_sheet(refreshed, tmp_path):
    refreshed.run("export", tmp_path / "issue", "--format", "xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "issue" / "salmoncast.xlsx").worksheets[0]
    assert (sheet.title, sheet.max_row, sheet["A2"].value) == ("summary", 2, STOCK)


def test_latest_is_a_draft_that_excel_reads_and_each_export_replaces(refreshed):
    folder = refreshed.root / "exports" / "latest"
    refreshed.run("export", "--latest")
    assert (folder / "summary.csv").read_bytes().startswith(b"\xef\xbb\xbfstock,")
    assert latest_summary(refreshed)["stock"] == STOCK
    assert latest_summary(refreshed)["issue_status"] == "draft"
    assert len((folder / "goal_progress.csv").read_bytes().splitlines()) == 1
    package = frictionless.Package(folder / "datapackage.json")
    assert package.get_resource("summary").validate().valid

    refreshed.load(returns_csv(STOCK, [500], 2012))
    refreshed.run("export", "--latest")
    assert "Data have changed since the last refresh" in latest_summary(refreshed)["caveats"]
    refreshed.run("refresh")
    refreshed.run("export", "--latest")
    assert latest_summary(refreshed)["year"] == 2013
    assert [path.name for path in folder.parent.iterdir() if path.is_dir()] == ["latest"]
    assert "draft" in refreshed.run("export", "--latest", "--final", expect=2).err


def test_latest_deletes_neither_an_issued_export_nor_a_users_workbook(refreshed):
    folder = refreshed.root / "exports" / "latest"
    refreshed.run("export", folder, "--final")
    assert "did not write" in refreshed.run("export", "--latest", expect=1).err
    assert json.loads((folder / "datapackage.json").read_text())["salmoncast"]["status"] == "final"
    folder.rename(folder.with_name("issued"))
    refreshed.run("export", "--latest")
    (folder / "mine.xlsx").touch()
    assert "mine.xlsx" in refreshed.run("export", "--latest", expect=1).err
    assert (folder / "mine.xlsx").exists()


@pytest.mark.parametrize("held", ["latest", ".latest.part"])
def test_latest_stays_whole_if_it_cannot_be_replaced(refreshed, monkeypatch, held):
    def replace(source, target, **options):
        if source.name == held:
            raise PermissionError(13, "in use")
        return source.replace(target)

    refreshed.run("export", "--latest")
    refreshed.load(returns_csv(STOCK, [500], 2012))
    refreshed.run("refresh")
    monkeypatch.setattr(file_moves, "replace", replace)
    assert "out of date" in refreshed.run("export", "--latest", expect=1).err
    assert latest_summary(refreshed)["year"] == 2012
