import csv
import re
import subprocess
import sys

import pytest

from cli.main import main
from schemas.catalog import INPUTS
from tests.samples import returns_csv
from warehouse.wording import amount

AWKWARD = "=1+1<b>'; -- [red]x[/b]"


def test_the_demo_prints_each_papers_forecasts_and_can_be_run_again(demo):
    out = demo.run("demo").out
    for title, stocks in {
        "Total return (fish), forecast for 2000": ["Area 6", "Babine Lake"],
        "Total return (fish), forecast for 2001": ["South Thompson", "Strait of Georgia-Fraser"],
        "Marine survival, forecast for 2001": ["Big Qualicum", "Carnation Creek"],
    }.items():
        section = out.split(title)[1].split("\n\n")[0]
        assert all(stock in section for stock in stocks)
    assert demo.value("SELECT tasks_computed FROM runs WHERE run_id = 2") == 0


def test_the_demo_keeps_out_of_a_workspace_with_other_data(user):
    user.load(returns_csv())
    assert "holds your own data" in user.run("demo", expect=1).err
    assert user.value("SELECT count(*) FROM loads") == 1


@pytest.mark.parametrize(
    "command",
    [
        ["forecast"],
        ["forecast", "--all-models"],
        ["forecast", "--stock", "West Vancouver Island (SF85)"],
        ["retro"],
        ["retro", "--stock", "Area 6"],
        ["retro", "--year", "1997"],
        ["status"],
        ["tables"],
        ["tables", "forecasts"],
    ],
    ids=" ".join,
)
def test_queries_fit_80_columns_and_give_the_same_rows_as_csv_and_json(demo, command):
    out = demo.run(*command).out
    assert 0 < max(map(len, out.splitlines())) <= 80
    assert "…" not in out
    as_csv = list(csv.DictReader(demo.run(*command, "--format", "csv").out.splitlines()))
    as_json = demo.run(*command, "--format", "json").json()
    assert len(as_csv) == len(as_json) > 0
    assert as_csv[0].keys() == as_json[0].keys()


def test_one_stock_shows_every_model_with_the_recommended_one_first(demo):
    ((low, high),) = demo.sql(
        "SELECT p10, p90 FROM forecasts WHERE stock = 'Area 6' AND model = '3yra'"
    )
    lines = demo.run("forecast", "--stock", "area6", "--all").out.splitlines()
    first = next(n for n, line in enumerate(lines) if line.startswith("Model")) + 2
    rows = {line.split()[0]: line.split()[1:] for line in lines[first : first + 9]}
    assert next(iter(rows.items()))[1][0] == "*"
    assert rows["3yra"][:2] == ["455", f"{low:.0f}–{high:.0f}"]
    assert rows.keys() > {"ensemble", "lly", "rat1", "rat3", "ricker"}
    assert "Recommended: the weighted mean" in " ".join(lines)
    assert any(line.startswith("25% of s_max") for line in lines)
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        (["forecast", "--stock", "Quinsan"], 1, 'Did you mean "Quinsam"?'),
        (["forecast", "--year", "1990"], 0, "retro --year"),
        (["tables", "forcasts"], 1, 'Did you mean "forecasts"?'),
        (["template", "return"], 1, 'Did you mean "returns"?'),
        (["sql", "SELECT nothing FROM returns"], 1, "nothing"),
        (["sql", " "], 1, "The query is empty"),
        (["sql", "DELETE FROM loads"], 1, "only reads"),
        (["import", "x.csv", "--set", "stock"], 2, "should be COLUMN=VALUE"),
        (["forecast", "--format", "xml"], 2, "xml"),
    ],
)
def test_mistakes_get_a_message_on_standard_error(demo, command, status, message):
    result = demo.run(*command, expect=status)
    assert message in result.err
    assert status == 0 or result.out == ""


def test_sql_cannot_write_files(user, tmp_path):
    user.run("sql", f"COPY (SELECT 1) TO '{tmp_path / 'out.csv'}'", expect=1)
    assert not (tmp_path / "out.csv").exists()


def test_results_say_when_they_are_behind_the_data(user):
    user.load(returns_csv())
    user.run("refresh")
    assert user.run("forecast").err == ""
    user.load("stock,year,fish\nAlder,2012,5")
    assert "Data have changed since the last refresh" in user.run("forecast").err


def test_a_name_stays_text_everywhere(user):
    user.load(returns_csv(AWKWARD))
    user.run("refresh")
    assert AWKWARD in user.run("forecast", "--stock", AWKWARD).out
    assert AWKWARD in user.run("forecast").out
    assert user.run("forecast", "--format", "json").json()[0]["stock"] == AWKWARD
    assert user.run("forecast", "--format", "csv").out.splitlines()[1].startswith(f"'{AWKWARD}")


def test_the_workspace_is_the_option_else_the_variable_else_here(tmp_path, monkeypatch, capsys):
    def status_of(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        return stop.value.code

    monkeypatch.chdir(tmp_path)
    assert status_of("status") == status_of("refresh") == 1
    assert "is not a salmoncast workspace" in capsys.readouterr().err
    assert status_of("init") == 0
    monkeypatch.setenv("SALMONCAST_WORKSPACE", "by-variable")
    assert status_of("init") == status_of("-w", "by-option", "init") == 0
    made = {path.parent.name for path in tmp_path.rglob("salmoncast.toml")}
    assert made == {tmp_path.name, "by-variable", "by-option"}


def test_query_commands_import_no_heavy_library(demo):
    script = """
import contextlib, sys
from cli.main import main
for command in (["sql", "select 1"], ["forecast"], ["retro"], ["status"], ["tables"]):
    with contextlib.suppress(SystemExit):
        main(["-w", sys.argv[1], *command])
assert not {"pandera", "polars", "pyarrow", "numpy", "scipy"} & set(sys.modules)
"""
    result = subprocess.run([sys.executable, "-c", script, demo.root], capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_refresh_imports_of_scipy_only_what_every_forecast_needs():
    script = """
import sys, jobs.engine.runner
assert not {"scipy.linalg", "scipy.optimize", "scipy.stats"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("value", "unit", "written"),
    [
        (4163.2, "fish", "4,160"),
        (72.6, "fish", "73"),
        (0.44, "fish", "0.4"),
        (0, "fish", "0"),
        (999_600, "fish", "1.00M"),
        (1_274_000, "fish", "1.27M"),
        (0.019574, "proportion", "1.96%"),
        (0.1044, "proportion", "10.4%"),
        (0.00047, "proportion", "0.05%"),
    ],
)
def test_figures_are_rounded_for_reading(value, unit, written):
    assert amount(value, unit) == written


def test_the_workspace_may_be_named_after_the_command(user, tmp_path):
    assert "is not a salmoncast workspace" in user.run("status", "-w", tmp_path, expect=1).err
    assert "inside the workspace" in user.run("status", "-w", user.root / "inbox", expect=1).err


def test_a_name_that_promises_another_kind_of_file_is_refused(user):
    assert "An export is a folder" in user.run("export", "out.xlsx", expect=2).err
    assert ".html or .docx file" in user.run("report", "out.pdf", expect=2).err


@pytest.mark.parametrize("stock", ["Babine Lake", "Total Thompson", "Toboggan"])
def test_one_stock_fits_a_screen(demo, stock):
    assert len(demo.run("forecast", "--stock", stock).out.splitlines()) <= 30


def test_tables_are_grouped_and_counted_and_a_filled_view_is_never_called_empty(user):
    user.load("stock,return_year,freshwater_age,ocean_age,fish\nAlder,2010,1,2,50")
    out = user.run("tables").out
    results, inputs = out.split("Inputs\n")
    assert re.search(r"(?m)^returns +1 ", inputs)
    assert re.search(r"(?m)^annual_series +1 ", results)
    assert not re.search(r"(?m)^(loads|\w+_history +\d+ +Every|forecasts) ", out)
    assert re.search(r"(?s)Bookkeeping\n.*\nloads +1 ", user.run("tables", "--all").out)
    kinds = {r["table"]: r["kind"] for r in user.run("tables", "--format", "json").json()}
    assert {name for name in kinds if kinds[name] == "input"} == {table.name for table in INPUTS}
