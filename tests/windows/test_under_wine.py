import os
import re
import shutil
import signal
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from subprocess import PIPE

import duckdb
import numpy as np
import openpyxl
import polars as pl
import pytest
from polars.testing import assert_series_equal

from tests.samples import CASES, ROOT, blocks, returns_csv
from tests.warehouse.test_shells import SPELLINGS

pytestmark = pytest.mark.wine

DEMO = "Rivière démo"
# Clocks and timings differ between any two runs, and a fingerprint with the last bit of any input.
UNREPEATABLE = re.compile(r"_at$|^seconds$|^fingerprint$")
# Figures agree to 0.001%. These refits stop on a nearly flat likelihood, and agree to 0.5%.
SENSITIVE_TO_ROUNDING = re.compile(r"spatial_sensitivity\.(estimate|ratio)")


@pytest.fixture(scope="module")
def windows_demo(wine, tmp_path_factory):
    """The folder in which `python run.py demo` was typed, and what it printed."""
    folder = tmp_path_factory.mktemp("windows")
    return folder, wine.type(f'python "Z:{wine.folder}/checkout/run.py" demo "{DEMO}"', folder)


def tables_of(root):
    with duckdb.connect(root / "salmoncast.duckdb", read_only=True) as db:
        names = [name for (name,) in db.execute("SHOW TABLES").fetchall()]
        return {name: db.sql(f"FROM {name}").pl() for name in names}


def comparable(rows):
    """Drop the clocks, and sort by the exact columns before those that rounding may change."""
    rows = rows.drop(filter(UNREPEATABLE.search, rows.columns))
    plain = [name for name, kind in rows.schema.items() if not kind.is_nested()]
    return rows.sort(sorted(plain, key=lambda name: rows.schema[name].is_float()))


def differences(ours, theirs):
    """Yield each column that differs between two sets of tables, and how."""
    for table in ours:
        expected, found = comparable(ours[table]), comparable(theirs[table])
        for column in expected.columns:
            name = f"{table.removesuffix('_history')}.{column}"
            tolerance = 0.005 if SENSITIVE_TO_ROUNDING.fullmatch(name) else 1e-5
            try:
                assert_series_equal(found[column], expected[column], rel_tol=tolerance)
            except AssertionError as error:
                yield f"{table}.{column}: {error}"


def test_the_demo_is_linuxs_table_by_table(windows_demo, demo_workspace):
    ours, theirs = tables_of(demo_workspace), tables_of(windows_demo[0] / DEMO)
    assert ours.keys() == theirs.keys()
    assert len(ours["forecasts"]) > 400
    assert list(differences(ours, theirs)) == []


def test_the_commands_that_are_suggested_work_in_cmd(wine, windows_demo):
    folder, printed = windows_demo
    suggested = printed.partition("To try next:\n")[2].splitlines()
    assert len(suggested) == 5
    for line in suggested:
        wine.type(line.strip(), folder)
    assert (folder / DEMO / "exports" / "bulletin.html").exists()
    saved = wine.type(f'salmoncast -w "{DEMO}" backup "a (Dec).zip"', folder)
    wine.type(saved.partition("To restore it: ")[2].strip(), folder)
    assert (folder / "NEW_DIR" / "salmoncast.duckdb").exists()


def test_cmd_passes_on_each_word_as_it_was_meant(wine, tmp_path):
    (tmp_path / "show.py").write_text("import sys; print(ascii(sys.argv[1:]))")
    for word, for_cmd, _ in SPELLINGS:
        if "^%" in for_cmd:
            continue  # Wine's cmd passes the carets on, so it cannot judge this spelling.
        assert wine.type(f"python show.py {for_cmd}", tmp_path).strip() == ascii([word])


def test_a_log_of_results_and_messages_has_one_encoding(wine, windows_demo):
    folder, _ = windows_demo
    (folder / "Rivière.csv").write_text(returns_csv("Rivière"), encoding="cp1252")
    wine.type("salmoncast -w accents init", folder)
    wine.type("salmoncast -w accents import Rivière.csv > log 2>&1", folder)
    wine.type('salmoncast -w accents sql "SELECT max(stock) FROM returns" >> log 2>&1', folder)
    assert (folder / "log").read_text(encoding="utf-8").count("Rivière") >= 2


def follow_the_readme(wine, folder, mark):
    """Type the README's recipe that has this text in it, and return what is printed."""
    (recipe,) = (block for block in blocks(ROOT / "README.md", "sh") if mark in block)
    lines = (line.partition("#")[0].strip() for line in recipe.splitlines())
    return "".join(wine.type(line, folder) for line in lines)


def test_the_readmes_recipe_for_next_years_return(wine, tmp_path):
    book = openpyxl.Workbook()
    for row in (CASES / "yearly" / "01-brood-table.csv").read_text().splitlines():
        book.active.append(row.split(","))
    book.save(tmp_path / "brood.xlsx")
    assert "Birch River: total return" in follow_the_readme(wine, tmp_path, "brood.xlsx")
    assert (tmp_path / "forecast.docx").exists()


def test_the_readmes_recipe_for_this_years_run(wine, tmp_path):
    """The counts are simulated."""
    random, lines = np.random.default_rng(1), ["date,count"]
    for year in range(2019, 2026):
        size = 28_000 * random.lognormal(0, 0.3)
        for day in range(30 if year == 2025 else 60):
            fish = size * np.exp(-(((day - 30) / 9) ** 2) / 2) / 22.6 * random.lognormal(0, 0.2)
            lines.append(f"{datetime(year, 6, 15) + timedelta(day):%Y-%m-%d},{fish:.0f}")
    (tmp_path / "counts.csv").write_text("\n".join(lines), newline="\r\n")
    assert "20,000–35,000" in follow_the_readme(wine, tmp_path, "counts.csv")


def test_the_readmes_recipe_for_tags(wine, tmp_path):
    for name in ("releases", "recoveries"):
        shutil.copy(CASES / "rmis" / f"dit_{name}.csv", tmp_path / f"{name}.csv")
    follow_the_readme(wine, tmp_path, "releases.csv")
    assert len(tables_of(tmp_path)["brood_survival"]) > 0


@contextmanager
def open_reader(wine, folder):
    script = """
import duckdb, sys
db = duckdb.connect("salmoncast.duckdb", read_only=True)
print("open", flush=True)
sys.stdin.readline()
"""
    with wine.started("python", "-c", script, cwd=folder, stdin=PIPE) as reader:
        assert reader.stdout.readline().strip() == b"open"
        yield
        reader.communicate(b"\n", timeout=60)


def returns_in_the_usual_file(folder):
    with duckdb.connect(folder / "salmoncast.duckdb", read_only=True) as db:
        return db.execute("SELECT count(*) FROM returns").fetchone()[0]


def test_an_open_reader_does_not_block_a_refresh_and_finds_the_new_file_afterwards(wine, tmp_path):
    wine.type("salmoncast init", tmp_path)
    (tmp_path / "inbox" / "returns.csv").write_text(returns_csv())
    with open_reader(wine, tmp_path):
        assert "salmoncast.duckdb is out of date" in wine.type("salmoncast refresh", tmp_path)
        assert "salmoncast.duckdb is out of date" in wine.type("salmoncast status", tmp_path)
        assert "Alder" in wine.type("salmoncast forecast", tmp_path)
    assert "out of date" not in wine.type("salmoncast status", tmp_path)
    assert not list(tmp_path.glob("salmoncast-*.duckdb"))
    assert returns_in_the_usual_file(tmp_path) == 12


def wait_until(condition, process):
    deadline = time.monotonic() + 600
    while not condition():
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline
        time.sleep(0.2)


def prepare_a_night(wine, folder, returns):
    """Leave a workspace whose scheduler will catch up at once, and then has hours to wait."""
    wine.type("salmoncast init", folder)
    later = datetime.now(UTC) + timedelta(hours=5)
    (folder / "salmoncast.toml").write_text(
        f'[schedule]\ntime = "{later:%H:%M}"\ntime_zone = "UTC"\nsettle_seconds = 0\n'
    )
    (folder / "inbox" / "returns.csv").write_text(returns)


def press_ctrl_c(process):
    """Wine hands SIGINT to each Windows process as Ctrl-C. Return what was printed."""
    os.killpg(process.pid, signal.SIGINT)
    printed = process.communicate(timeout=600)[0].decode("utf-8")
    assert process.returncode == 0, printed
    assert "Traceback" not in printed
    assert "Stopped." in printed
    return printed


def test_the_scheduler_puts_the_file_in_place_when_its_reader_has_gone(wine, tmp_path):
    prepare_a_night(wine, tmp_path, returns_csv())
    log = tmp_path / "logs" / "schedule.log"
    with ExitStack() as stack:
        with open_reader(wine, tmp_path):
            scheduler = stack.enter_context(wine.started("salmoncast", "schedule", cwd=tmp_path))
            wait_until(lambda: log.exists() and b"Files loaded" in log.read_bytes(), scheduler)
            assert list(tmp_path.glob("salmoncast-*.duckdb"))
        wait_until(lambda: not list(tmp_path.glob("salmoncast-*.duckdb")), scheduler)
        press_ctrl_c(scheduler)
    assert returns_in_the_usual_file(tmp_path) == 12


def workers_in(folder):
    """Return Linux's ids of the workers that were started in a folder."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            is_worker = b"multiprocessing-fork" in (entry / "cmdline").read_bytes()
            if is_worker and (entry / "cwd").samefile(folder):
                found.append(int(entry.name))
    return found


def test_ctrl_c_while_the_schedulers_workers_compute_lets_the_refresh_finish(wine, tmp_path):
    """The scheduler is made to share its tasks, however few they are. The returns are simulated."""
    fish = np.random.default_rng(1).lognormal(8, 0.5, (40, 40)).round()
    tables = [returns_csv(f"Creek {n}", each, 1985).split("\n", 1) for n, each in enumerate(fish)]
    prepare_a_night(wine, tmp_path, tables[0][0] + "\n" + "".join(rows for _, rows in tables))
    script = """
from cli.main import main
from jobs.shared import workers
import os; os.cpu_count = lambda: 2
workers.SECONDS_WORTH_SHARING = workers._SECONDS_TO_JUDGE_BY = 0
main(["schedule"])
"""
    with wine.started("python", "-c", script, cwd=tmp_path) as scheduler:
        wait_until(lambda: workers_in(tmp_path), scheduler)
        time.sleep(3)
        for worker in workers_in(tmp_path):  # Wine may give them groups of their own.
            os.kill(worker, signal.SIGINT)
        printed = press_ctrl_c(scheduler)
    assert " 0 failed" in printed
    assert tables_of(tmp_path)["forecasts"].select(pl.col("stock").n_unique()).item() == 40
