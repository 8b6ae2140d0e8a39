"""Every released workspace must keep opening, whole, with every table and column that it had."""

import shutil

import duckdb
import pytest

from tests.conftest import User
from tests.samples import ROOT

DUMPS = sorted((ROOT / "tests" / "data").glob("store_format_*.sql"))
COLUMNS = """SELECT table_name, column_name, data_type FROM duckdb_columns()
             WHERE NOT internal ORDER BY table_name, column_index"""


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_a_released_workspace_opens_whole_and_goes_on(dump, user, tmp_path):
    old = User(tmp_path / "old", user.capsys)
    (old.root / "store").mkdir(parents=True)
    old.set("seed = 7\n")
    with duckdb.connect(old.root / "store" / "store.duckdb") as db:
        db.execute(dump.read_text("utf-8"))
        columns = db.execute(COLUMNS).fetchall()
        tables = "SELECT table_name FROM duckdb_tables() WHERE table_name <> 'store_format'"
        stored = {}
        for (table,) in db.execute(tables).fetchall():
            names = ", ".join(f'"{name}"' for each, name, _ in columns if each == table)
            query = f"SELECT {names} FROM {table} ORDER BY ALL"
            stored[query] = db.execute(query).fetchall()

    published = shutil.copy(old.root / "store" / "store.duckdb", old.root / "salmoncast.duckdb")
    before = published.read_bytes()
    assert "Alder" in old.run("forecast").out
    for command in ("season", "retro", "status"):
        old.run(command)
    assert old.run("sql", "FROM recruits", "--format", "json").json() == []
    assert published.read_bytes() == before

    old.run("backup", tmp_path / "opened.zip")
    with duckdb.connect(old.root / "salmoncast.duckdb", read_only=True) as db:
        assert {query: db.execute(query).fetchall() for query in stored} == stored
    assert set(columns) <= set(old.sql(COLUMNS)) == set(user.sql(COLUMNS))

    old.run("undo", 16)
    old.run("refresh")
    last_year = "SELECT p50 FROM forecasts WHERE model = 'lly' AND quantity = 'total_return'"
    assert old.value(last_year) == pytest.approx(950)
    assert old.sql("SELECT status FROM returns_history WHERE fish = 14000") == [("withdrawn",)]
