import base64
import csv
import json
import re

import frictionless
import polars as pl
import pytest

from tests.samples import returns_csv

NAME = "=1+1<b>'; --"


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_frictionless_accepts_an_export_and_not_one_that_was_altered(demo, tmp_path, format):
    folder = tmp_path / "issue"
    stocks = (
        "--stock",
        "Toboggan",
        "--stock",
        "Area 6",
        *["--stock", "Fraser chum"] * (format == "csv"),
    )
    demo.run("export", folder, "--format", format, *stocks)
    report = frictionless.validate(folder / "datapackage.json")
    assert report.valid, report.flatten(["title", "note"])[:3]
    assert len(report.tasks) >= 6
    if format == "csv":
        file = folder / "forecasts.csv"
        file.write_bytes(file.read_bytes().replace(b"Area 6", b"Area 7"))
        package = frictionless.Package(folder / "datapackage.json")
        assert not package.get_resource("forecasts").validate().valid


def test_each_row_stands_alone_and_an_issue_is_never_overwritten(demo, tmp_path):
    folder = tmp_path / "issue"
    demo.run("export", folder, "--final", "--format", "parquet")
    tables = {path.stem: pl.read_parquet(path) for path in folder.glob("*.parquet")}
    assert len(tables["forecasts"]) == demo.value(
        "SELECT count(*) FROM forecasts WHERE stock NOT LIKE '%simulated%'"
    )
    needed = ["stock", "species", "quantity", "unit", "model", "issue_date", "data_cutoff"]
    for rows in tables.values():
        assert rows.select(needed).null_count().sum_horizontal().item() == 0
        assert set(rows["issue_status"]) == {"final"}
    package = json.loads((folder / "datapackage.json").read_text())
    assert {source["sha256"] for source in package["sources"]} == {
        digest for (digest,) in demo.sql("SELECT sha256 FROM loads")
    }
    assert "never changes" in demo.run("export", folder, expect=1).err


def test_stock_and_year_filter_and_the_hubverse_layout_holds_the_same_quantiles(demo, tmp_path):
    demo.run("export", tmp_path / "a", "--stock", "toboggan", "--year", 2000, "--hubverse")
    wide, long = rows_of(tmp_path / "a/forecasts.csv"), rows_of(tmp_path / "a/hubverse.csv")
    assert {(r["stock"], r["year"]) for r in wide} == {("Toboggan", "2000")}
    assert len(long) == 9 * len(wide)
    assert {
        (r["model_id"], r["target"], r["value"]) for r in long if r["output_type_id"] == "0.05"
    } == {(f"salmoncast-{r['model']}", r["quantity"], r["p05"]) for r in wide}
    assert "No results match" in demo.run("export", tmp_path / "b", "--year", 1900, expect=1).err
    assert not (tmp_path / "b").exists()


def test_simulated_stocks_are_asked_for_and_stale_results_are_not_final(user, tmp_path):
    user.load(returns_csv() + returns_csv("Birch (simulated)").split("\n", 1)[1])
    user.run("refresh")
    user.run("export", tmp_path / "a")
    user.run("export", tmp_path / "b", "--include-simulated")
    found = [
        {(r["stock"], r["simulated"]) for r in rows_of(tmp_path / f / "forecasts.csv")}
        for f in "ab"
    ]
    assert found == [{("Alder", "false")}, {("Alder", "false"), ("Birch (simulated)", "true")}]
    user.run("undo", 1)
    assert "cannot be issued as final" in user.run("export", "--final", expect=1).err


def test_a_name_that_looks_like_code_stays_text(user, tmp_path):
    user.load(returns_csv(NAME))
    user.run("refresh")
    assert user.value("SELECT stock FROM forecasts WHERE recommended") == NAME
    user.run("export", tmp_path / "book", "--format", "xlsx", "--stock", NAME)
    assert set(pl.read_excel(tmp_path / "book" / "salmoncast.xlsx")["stock"]) == {NAME}
    user.run("export", tmp_path / "text")
    assert {r["stock"] for r in rows_of(tmp_path / "text" / "forecasts.csv")} == {f"'{NAME}"}
    user.run("report", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<h2>=1+1&lt;b&gt;&#39;; --</h2>" in page
    assert "1+1<b>" not in page


def test_the_bulletin_has_every_kind_of_plot_with_labelled_axes_and_needs_no_network(demo):
    stocks = ("Fraser chum", "Toboggan", "Area 6", "Humptulips (simulated)")
    demo.run("report", *(f"--stock={stock}" for stock in stocks))
    page = (demo.root / "exports" / "bulletin.html").read_text(encoding="utf-8")
    assert page.index("In season") < page.index("Before the season") < page.index("<figure>")
    assert re.search(r"Above the goal of 800,000: \d+% chance", page)
    assert all(
        target.startswith(("#", "data:")) for target in re.findall('(?:src|href)="(.*?)"', page)
    )
    plots = {
        caption: base64.b64decode(image).decode()
        for image, caption in re.findall('base64,(.*?)" alt="(.*?)"', page)
    }
    for caption, label in {
        "season against past ones": "Cumulative catch per unit effort",
        "forecast by day": "Run size (fish)",
        "forecast by week": "Marine survival (%)",
        "Expected costs": "Data to statistical week",
        "The record": "Return year",
        "Hindcasts against outcomes": "Return year",
        "Stock and recruitment": "Spawners (fish)",
        "Harvest risk": "Added exploitation rate (%)",
        "Abundance by region": "Tagged fish alive",
    }.items():
        assert any(caption in name and label in image for name, image in plots.items()), caption


def test_a_rejected_file_bars_a_final_issue_until_it_is_deleted(user):
    user.load(returns_csv())
    (user.root / "inbox" / "bad.csv").write_text("Year,Alder\n2012,5\n")
    assert "under [[inbox]]" in user.run("refresh", expect=3).err
    assert "bad.csv line 1" in user.run("export", "--final", expect=1).err
    (user.root / "inbox" / "rejected" / "bad.csv").unlink()
    user.run("export", "--final")
