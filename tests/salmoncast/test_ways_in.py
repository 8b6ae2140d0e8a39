"""The one command, Python and a workspace are three ways to the same numbers."""

import gc
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from zipfile import ZipFile

import duckdb
import numpy as np
import polars as pl
import pytest

import forecasting
import salmoncast
from tests.conftest import User
from tests.samples import FISH, ROOT, returns_csv

FRAMES = ("summary", "forecasts", "ages", "hindcasts", "season")
RETURNS = pl.DataFrame({"year": range(2000, 2012), "fish": FISH})


def simulated_ages():
    """Returns of ages 3 to 5 in 2008–2019, as a column for each age."""
    broods = np.random.default_rng(1).lognormal(8, 0.5, 14)
    ages = {
        f"Age{a}": (share * broods[5 - a :][:12]).round()
        for a, share in ((3, 0.2), (4, 0.5), (5, 0.3))
    }
    return pl.DataFrame({"stock": "Alder", "return_year": range(2008, 2020), **ages})


def simulated_counts():
    """A weir's counts of 2016–2019, and of half of 2020."""
    random, days = np.random.default_rng(2), np.arange(30)
    rows = [
        ("Weir", "Alder", date(year, 7, 1) + timedelta(int(day)), int(fish))
        for year in range(2016, 2021)
        for day, fish in enumerate(random.poisson(250 * np.exp(-(((days - 15) / 5) ** 2) / 2)))
        if year < 2020 or day < 15
    ]
    return pl.DataFrame(rows, schema=["site", "stock", "date", "fish"], orient="row")


@pytest.fixture
def here(tmp_path, monkeypatch, capsys):
    """An empty folder to work in, and another for temporary files."""
    for name in ("here", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return User(tmp_path / "here", capsys)


def left_behind(here):
    return sorted(path.name for path in here.root.parent.glob("*/*"))


def without_dates(rows):
    return [{k: str(v) if isinstance(v, date) else v for k, v in r.items()} for r in rows]


def test_the_command_python_and_the_workspace_that_it_suggests_agree(here):
    ages, counts = simulated_ages(), simulated_counts()
    ages.write_csv("ages.csv")
    counts.write_csv("counts.csv")
    of_chinook = ages, {"set": {"species": "chinook"}}
    result = salmoncast.forecast(of_chinook, counts, escapement_goal=(1500, 2500))
    ours = {name: without_dates(getattr(result, name).to_dicts()) for name in FRAMES}
    assert all(ours.values())
    assert result.ages["fish"].sum() == pytest.approx(result.forecasts["point"].item())

    command = ("forecast", "ages.csv", "counts.csv", "--set", "species=chinook")
    command += ("--setting", "escapement_goal=[1500,2500]")
    for name in ("ages", "season"):
        assert here.run(*command, "--rows", name, "--format", "json").json() == ours[name]
    shown = here.run(*command)
    assert "Alder: the 2020 run, from Weir to 15 Jul" in shown.out
    assert re.search(r"Age +Forecast +80% interval", shown.out)

    kept = User(here.root / "my-forecasts", here.capsys)
    *first, last = re.findall(r"(?m)^  salmoncast -w my-forecasts (.*)", shown.err)
    for line in first:
        kept.run(*shlex.split(line))
    kept.set(re.search(r"(?s)salmoncast.toml:\n(.*)And then", shown.err)[1])
    kept.run(last)
    workspace = salmoncast.open(kept.root)
    assert {name: without_dates(getattr(workspace, name).to_dicts()) for name in FRAMES} == ours


def test_the_command_writes_only_what_it_is_asked_for(here):
    RETURNS.write_csv("Alder Creek.csv")
    shown = here.run("forecast", "Alder Creek.csv", "--chart", "a.svg", "--report", "a.docx")
    assert shown.out.startswith("Alder Creek: total return, forecast for 2012")
    assert left_behind(here) == ["Alder Creek.csv", "a.docx", "a.svg"]
    assert "The 2012 total return is forecast at" in (here.root / "a.svg").read_text("utf-8")
    with ZipFile("a.docx") as document:
        assert b"Alder Creek" in document.read("word/document.xml")


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["good.csv", "bad.csv"], 1, 'bad.csv line 2, column fish: "1O0" is not a number'),
        (["nameless.csv", "good.csv"], 1, "forecast nameless.csv good.csv --set stock=NAME"),
        (["short.csv"], 1, "Alder, total return: needs 3 years of data and has 2"),
        (["good.csv", "--setting", "escapment_goal=5"], 1, "unknown setting escapment_goal"),
        (["good.csv", "--chart", "a.gif"], 2, ".png or .svg"),
        (["--set", "stock=Alder"], 2, "need a FILE"),
    ],
)
def test_a_refusal_gives_no_forecast_and_leaves_nothing(here, arguments, status, said):
    files = {
        "good.csv": returns_csv(),
        "bad.csv": "stock,year,fish\nAlder,2012,1O0\n",
        "nameless.csv": RETURNS.write_csv(),
        "short.csv": returns_csv(fish=[5, 6]),
    }
    for name, text in files.items():
        (here.root / name).write_text(text)
    refusal = here.run("forecast", *arguments, expect=status)
    assert said in refusal.err
    assert refusal.out == ""
    assert left_behind(here) == sorted(files)


def test_results_take_their_files_with_them(here):
    result = salmoncast.forecast(RETURNS.with_columns(pl.col("fish") / 1000), scale={"fish": 1000})
    by_year = dict(RETURNS.rows())
    assert result.forecasts["p50"].item() == pytest.approx(forecasting.forecast(by_year).median)
    assert "× 1,000" in repr(result)
    assert result.chart(kind="hindcasts")._repr_png_()[0].startswith(b"\x89PNG")
    with pytest.raises(salmoncast.SalmoncastError, match="It has: forecast, hindcasts"):
        result.chart(kind="season")
    del result
    gc.collect()
    assert left_behind(here) == []


@pytest.mark.parametrize(
    ("data", "arguments", "kind", "said"),
    [
        (RETURNS.with_columns(fish=-5), {}, salmoncast.DataError, "frame line 2, column fish"),
        (
            RETURNS.rename({"fish": "Birch"}).with_columns(Cedar=pl.col("Birch").reverse()),
            {},
            salmoncast.DataError,
            "wide={'stock': 'fish'}",
        ),
        ("absent.csv", {}, salmoncast.DataError, "absent.csv: cannot be read"),
        (RETURNS, {"frist_year": 2001}, salmoncast.SettingsError, 'Did you mean "first_year"'),
        (RETURNS, {"point": "mode"}, salmoncast.SettingsError, "'median' or 'mean'"),
        (RETURNS, {"ages": "dog"}, salmoncast.SettingsError, "'european'"),
        (RETURNS.head(2), {}, salmoncast.NoForecastError, "needs 3 years"),
        ({2001: 5}, {}, TypeError, "not a dict"),
    ],
)
def test_each_mistake_has_its_exception(here, data, arguments, kind, said):
    with pytest.raises(kind, match=re.escape(said)):
        salmoncast.forecast(data, **arguments)
    assert left_behind(here) == []


def test_a_workspace_loads_warns_while_stale_and_is_read_past_an_open_connection(here):
    with pytest.raises(salmoncast.WorkspaceError, match="not a salmoncast workspace"):
        salmoncast.open("rivers")
    workspace = salmoncast.open("rivers", create=True).load(RETURNS, stock="Alder").refresh()
    with duckdb.connect(workspace.path / "salmoncast.duckdb", read_only=True):
        later = pl.DataFrame({"year": [2012], "fish": [700]})
        with pytest.raises(salmoncast.DataError, match="The other tables were loaded"):
            workspace.load(later.with_columns(fish=pl.lit("many")), later, stock="Alder")
        with pytest.warns(salmoncast.SalmoncastWarning, match="Data have changed") as warned:
            assert workspace.forecasts["year"].item() == 2012
        assert warned[-1].filename == __file__
        assert workspace.refresh().forecasts["year"].item() == 2013
    with pytest.raises(salmoncast.SalmoncastError, match="only reads"):
        workspace.sql("DELETE FROM loads")
    (workspace.path / "salmoncast.toml").write_text("sede = 1")
    with pytest.raises(salmoncast.SettingsError, match="line 1: unknown setting sede"):
        workspace.refresh()


def test_a_stocks_name_goes_only_to_data_without_one_and_a_load_can_be_undone(here):
    workspace = salmoncast.open("rivers", create=True).load(RETURNS, stock="Alder")
    workspace.load(RETURNS, stock="Birch").load(
        RETURNS.with_columns(stock=pl.lit("Cedar")), stock="Alder"
    )
    with pytest.warns(salmoncast.SalmoncastWarning):
        stocks = workspace.undo(1).sql("SELECT DISTINCT stock FROM returns ORDER BY 1")
    assert stocks["stock"].to_list() == ["Birch", "Cedar"]


def test_a_sudden_zero_and_an_unused_covariate_are_told(here):
    returns = RETURNS.with_columns(fish=pl.col("fish") * 10 * (pl.col("year") < 2011))
    flow = pl.DataFrame({"covariate": "Flow", "year": range(2000, 2012), "value": FISH})
    with pytest.warns(salmoncast.SalmoncastWarning, match="no setting names them: Flow"):
        result = salmoncast.forecast(returns, flow, stock="Alder")
    assert "of 2011 is 0, although no other year had under 6,000" in repr(result)


def test_the_released_function_says_what_takes_a_frame():
    with pytest.raises(TypeError, match=re.escape("use salmoncast.forecast(data)")):
        forecasting.forecast(RETURNS)


def test_a_plain_script_may_use_pandas_and_share_its_work_among_processes(tmp_path):
    """A worker that ran the script again would print twice, or fail."""
    script = f"""
import os, pandas, salmoncast
from jobs.shared import workers
os.cpu_count = lambda: 2
workers.SECONDS_WORTH_SHARING = workers._SECONDS_TO_JUDGE_BY = 0
years = pandas.Index(range(2000, 2013), name="year")
wide = pandas.DataFrame({{"Alder": {FISH} + [None], "Birch": [None] + {FISH}}}, index=years)
by_sea_age = wide.set_axis(pandas.Index([2, 3], name="ocean_age"), axis=1)
try:
    salmoncast.forecast(by_sea_age)
    raise SystemExit("Winters at sea were taken for total ages.")
except salmoncast.DataError as error:
    assert "winters at sea" in str(error), error
levels = pandas.MultiIndex.from_tuples([("Alder", 4), ("Alder", 5)], names=["stock", "age"])
pivoted = wide.set_axis(levels, axis=1).rename_axis(None)
workspace = salmoncast.open("w", create=True).load(pivoted)
assert "returns 2000–2012" in workspace.notes, workspace.notes
print(salmoncast.forecast(wide, wide={{"stock": "fish"}}).summary["recent_mean"].to_list())
"""
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    path = os.pathsep.join(map(str, (ROOT, Path(sys.prefix) / "time-series")))
    printed = subprocess.check_output(
        [sys.executable, "script.py"], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}
    )
    assert json.loads(printed) == pytest.approx([np.mean(FISH[-10:])] * 2)
