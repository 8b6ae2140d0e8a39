import os
import subprocess

import pytest

from benchmarks import kills
from benchmarks.timing import SALMONCAST
from tests.conftest import User
from tests.samples import posix_only, returns_csv
from warehouse.store.connections import connect


@posix_only("without forking, the kills would fall in each command's imports, and not in its work")
@pytest.mark.parametrize("kind", ["import", "fetch"])
def test_a_killed_writer_leaves_all_or_nothing(tmp_path, kind):
    assert kills.study(tmp_path, kills=1, kinds=(kind,)).total() == 1


@pytest.mark.parametrize("limit", [1_000, 200_000])
def test_a_write_that_fails_as_on_a_full_disk_loses_nothing(user, limit):
    resource = pytest.importorskip("resource", reason="Windows sets no limit on a file's size")
    user.load(returns_csv())
    before = kills.published(user.root)
    (user.root / "inbox" / "new.csv").write_text(returns_csv("Birch"))
    failed = subprocess.run(
        [SALMONCAST, "-w", user.root, "refresh"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # Python would keep a cut-off file.
        capture_output=True,
        text=True,
    )
    assert failed.returncode == 1
    assert failed.stderr.startswith("Could not finish:")
    assert kills.published(user.root) == before
    user.run("refresh")
    assert user.value("SELECT count(*) FROM returns_history") == 24
    assert user.value("SELECT count(*) FROM forecasts WHERE recommended") == 2


def test_old_hindcasts_are_pruned_and_inputs_and_forecasts_are_not(user):
    user.set("keep_runs = 1")
    user.load(returns_csv())
    for fish in (1, 2, 3, 4):
        user.load(returns_csv(fish=[1000 + fish]))
        user.run("refresh")
    runs = "SELECT list(DISTINCT run_id ORDER BY run_id) FROM {}_history"
    assert user.value(runs.format("hindcasts")) == [3, 4]
    assert user.value(runs.format("forecasts")) == [1, 2, 3, 4]
    assert user.value("SELECT count(*) FROM returns_history") == 16


def test_a_store_that_has_grown_is_compacted_whole(demo):
    def contents():
        tables = [name for (name,) in demo.sql("SHOW TABLES") if name not in ("runs", "last")]
        sums = " UNION ALL ".join(f"SELECT '{t}', count(*) FROM {t}" for t in tables)
        columns = "SELECT column_name, comment FROM duckdb_columns() WHERE comment NOT NULL"
        return sorted(demo.sql(sums)), sorted(demo.sql(columns))

    file, before = demo.root / "store" / "store.duckdb", contents()
    size = file.stat().st_size
    with connect(file) as db:
        db.execute(f"CREATE TABLE filler AS SELECT hash(range) FROM range({size // 4})")
        db.execute("CHECKPOINT; CREATE TABLE last AS SELECT hash(range) FROM range(500000)")
        db.execute("CHECKPOINT; DROP TABLE filler")
    assert file.stat().st_size > 2 * size
    demo.run("refresh")
    assert file.stat().st_size < 1.5 * size
    assert contents() == before


def test_a_backup_restores_into_a_new_workspace_and_overwrites_nothing(user, tmp_path):
    user.set("seed = 7")
    user.load(returns_csv())
    user.run("refresh")
    file, other = tmp_path / "backup.zip", User(tmp_path / "other", user.capsys)
    user.run("backup", file)
    assert "exists already" in user.run("backup", file, expect=1).err
    assert "Restore into a new folder" in user.run("restore", file, expect=1).err
    (cut := tmp_path / "cut.zip").write_bytes(file.read_bytes()[:-100])
    assert "not a whole salmoncast backup" in other.run("restore", cut, expect=1).err
    other.run("restore", file)
    assert kills.published(other.root) == kills.published(user.root)
    assert "0 tasks computed" in other.run("refresh").err
    assert other.value("SELECT min(seed) FROM runs") == 7
