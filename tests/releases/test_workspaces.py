"""Every released workspace must keep opening, whole."""

import json
import shutil
import subprocess
import sys
from zipfile import ZipFile

import duckdb
import pytest

from tests.conftest import User
from tests.samples import ROOT
from warehouse.store.migrations import latest_format

DATA = ROOT / "tests" / "data"
each_dump = pytest.mark.parametrize(
    "dump", sorted(DATA.glob("store_format_*.sql")), ids=lambda p: p.stem
)
each_release = pytest.mark.parametrize(
    "release", sorted(DATA.glob("release_*")), ids=lambda p: p.name
)
COLUMNS = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"


def contents(file):
    """By a query for each table's present columns, its rows."""
    tables = """SELECT table_name, string_agg('"' || column_name || '"', ', ')
                FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
                WHERE table_name <> 'store_format' GROUP BY ALL"""
    with duckdb.connect(file, read_only=True) as db:
        queries = [f"SELECT {c} FROM {t} ORDER BY ALL" for t, c in db.execute(tables).fetchall()]
        return {query: db.execute(query).fetchall() for query in queries}


def assert_holds(user, stored):
    with duckdb.connect(user.root / "salmoncast.duckdb", read_only=True) as db:
        assert {query: db.execute(query).fetchall() for query in stored} == stored


def assert_answers(user, release, only=None):
    """As that release answered, with or without further columns."""
    for asked, then in json.loads((release / "answers.json").read_text()).items():
        if only and asked not in only:
            continue
        now = user.run(*asked.split(), "--format", "json").json()
        assert then
        assert [{name: row[name] for name in then[0]} for row in now] == then, asked


def as_it_was_left(release, root, capsys):
    """The release published a plain copy of its store."""
    with ZipFile(release / "backup.zip") as archive:
        archive.extract("salmoncast.toml", root)
        shutil.copy(archive.extract("store.duckdb", root / "store"), root / "salmoncast.duckdb")
    return User(root, capsys), contents(root / "salmoncast.duckdb")


@each_dump
def test_a_dump_of_each_format_keeps_its_rows_and_gains_todays_layout(dump, user, tmp_path):
    old = User(tmp_path / "old", user.capsys)
    (store := old.root / "store" / "store.duckdb").parent.mkdir(parents=True)
    old.set("")
    with duckdb.connect(store) as db:
        db.execute(dump.read_text("utf-8"))
        # A dump need not hold the views, which a change of layout then makes.
        db.execute("UPDATE store_format SET layout = ''")
        columns = db.execute(COLUMNS).fetchall()
    stored = contents(store)
    old.run("backup", tmp_path / "opened.zip")
    assert_holds(old, stored)
    assert set(columns) <= set(old.sql(COLUMNS)) == set(user.sql(COLUMNS))
    old.run("refresh")


@each_release
def test_a_released_workspace_is_read_before_any_refresh_and_goes_on(release, tmp_path, capsys):
    old, stored = as_it_was_left(release, tmp_path / "old", capsys)
    before = (old.root / "salmoncast.duckdb").read_bytes()
    assert_answers(old, release, only=("forecast --run 3", "season"))
    assert "WARNING" in old.run("status").out
    old.run("report")
    assert (old.root / "salmoncast.duckdb").read_bytes() == before

    old.run("backup", tmp_path / "opened.zip")
    assert_holds(old, stored)
    old.run("undo", 2)
    old.run("refresh")
    alder = "stock = 'Alder' AND return_year = 2011"
    assert old.sql(f"SELECT fish, status FROM returns_history WHERE {alder} ORDER BY fish") == [
        (1250, "current"),
        (1400, "withdrawn"),
        (14000, "withdrawn"),
    ]
    like_last_year = "SELECT p50 FROM forecasts WHERE model = 'lly' AND stock = 'Alder'"
    assert old.value(like_last_year) == pytest.approx(1250)
    old.run("refresh", "--rerun", 3)
    again = old.run("forecast", "--run", 6, "--stock", "Alder", "--format", "json").json()
    assert [(r["year"], r["p50"]) for r in again if r["model"] == "lly"] == [
        (2013, pytest.approx(800))
    ]


@each_release
def test_a_released_backup_is_restored_whole(release, tmp_path, capsys):
    _, stored = as_it_was_left(release, tmp_path / "old", capsys)
    new = User(tmp_path / "new", capsys)
    new.run("restore", release / "backup.zip")
    assert_holds(new, stored)
    assert_answers(new, release)
    assert "seed = 7" in (new.root / "salmoncast.toml").read_text()


@pytest.mark.parametrize("format", range(1, latest_format()))
def test_a_migration_that_is_killed_halfway_loses_nothing(format, tmp_path, capsys):
    old, stored = as_it_was_left(DATA / f"release_{format}", tmp_path / "old", capsys)
    script = f"""
import os
from cli.main import main
from warehouse.store import layout
layout.statements = lambda: os._exit(9)
main(["-w", {str(old.root)!r}, "undo", "2"])
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert contents(old.root / "store" / f"format-{format}-backup.duckdb") == stored
    old.run("backup", tmp_path / "opened.zip")
    assert_holds(old, stored)
