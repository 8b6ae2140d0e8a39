"""Kill each command that writes, at random moments of its work, and see what survives."""

import multiprocessing
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import duckdb

from benchmarks.timing import FIRST_RELEASE, query, release, seconds
from cli.main import main as salmoncast
from tests.server import answer, serving
from warehouse.loading import inbox

KINDS = ("fetch", "import", "refresh", "backup", "migration")
STOCKS, YEARS = ("Alder", "Birch", "Cedar"), 13
# Each command is forked from a process that has the libraries, so that kills fall in its work.
PROCESSES = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
PROCESSES.set_forkserver_preload(
    [
        *(__name__, "cli.commands.import_session", "cli.views.progress"),
        *("jobs.engine.replay", "jobs.engine.runner", "jobs.exports.export"),
        *("jobs.service.notifying_refresh", "warehouse.fetching.sources"),
        *("warehouse.loading.unattended", "warehouse.store.backup"),
    ]
)
RETURNS = "SELECT stock, return_year, fish FROM returns ORDER BY ALL"


def returns(years):
    rows = (
        f"{s},{1900 + n},{500 + (37 * n + len(s)) % 99}\n" for s in STOCKS for n in range(years)
    )
    return "stock,return_year,fish\n" + "".join(rows)


def published(root):
    """The rows of data, the runs, and the forecasts."""
    ((rows, runs),) = query(root, "SELECT count(*), (SELECT count(*) FROM runs) FROM returns")
    return rows, runs, query(root, "SELECT stock, year, model, p50 FROM forecasts ORDER BY ALL")


def _command(arguments, log):
    os.environ["no_proxy"] = "127.0.0.1"
    inbox.settled = lambda paths, seconds: paths  # Nothing is still being copied.
    with log.open("w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    salmoncast(arguments)


def run(root, *arguments, kill_after=None, may_fail=False):
    """Return its seconds, what it said, and its exit status."""
    log = root.parent / "said.txt"
    log.write_text("")
    process = PROCESSES.Process(
        target=_command, args=(["-w", str(root), *map(str, arguments)], log)
    )
    process.start()
    start = time.perf_counter()
    process.join(kill_after)
    process.kill()
    process.join()
    assert kill_after is not None or may_fail or process.exitcode == 0, log.read_text()
    return time.perf_counter() - start, log.read_text(), process.exitcode


def _starts(folder, kinds):
    """By kind, a refreshed workspace to copy."""
    (file := folder / "old.csv").write_text(returns(YEARS))
    steps = (["init"], ["import", file], ["refresh"])
    for step in steps:
        run(folder / "current", *step)
    if "migration" in kinds:
        (folder / "release").mkdir()
        program = release(FIRST_RELEASE, folder / "release")
        for step in steps:
            seconds(*program, "-w", folder / "released", *step)
    return {kind: folder / ("released" if kind == "migration" else "current") for kind in kinds}


def _prepared(kind, root, url):
    """The arguments of a command of that kind. All but a backup bring one more year."""
    if kind == "fetch":
        (root / "salmoncast.toml").write_text(
            f'[[sources]]\nname = "a"\nurl = "{url}"\nreplace = ["stock"]'
        )
    if kind in ("fetch", "backup"):
        return ["refresh"] if kind == "fetch" else ["backup", root / "backup.zip"]
    (file := root / ("inbox/new.csv" if kind == "refresh" else "new.csv")).write_text(
        returns(YEARS + 1)
    )
    return ["refresh"] if kind == "refresh" else ["import", file]


def _forecasts_by_rows(folder):
    """By the number of rows accepted, the forecasts of a new workspace that has just those rows."""
    (file := folder / "new.csv").write_text(returns(YEARS + 1))
    for step in (["init"], ["import", file], ["refresh"]):
        run(folder / "later", *step)
    right = {rows: each for rows, _, each in map(published, (folder / "current", folder / "later"))}
    assert len(set(map(tuple, right.values()))) == 2, "the new year changes no forecast"
    return right


def accepted(root):
    """The returns that the store has committed, read from a copy to leave it untouched."""
    with tempfile.TemporaryDirectory(dir=root.parent) as folder:
        for file in (root / "store").glob("store.duckdb*"):
            shutil.copy(file, folder)
        with duckdb.connect(Path(folder, "store.duckdb"), read_only=True) as db:
            return db.execute(RETURNS).fetchall()


def verdict(root, forecasts_by_rows):
    """Say whether the results are current, and whether the check passed. A false OK is an error.

    They are current if they are those of a new workspace with the rows that this one accepted.
    """
    rows = accepted(root)
    is_current = query(root, RETURNS) == rows and published(root)[2] == forecasts_by_rows[len(rows)]
    _, said, status = run(root, "status", "--check", may_fail=True)
    assert "Traceback" not in said, said
    assert (status, said == "OK\n") in ((0, True), (1, False)), said
    if is_current:
        return "current, check OK" if status == 0 else "current, check failed"
    assert status == 1, "the check said OK of results that are not current"
    _, said, status = run(root, "export", "--final", may_fail=True)
    assert status == 1, "results that are not current were issued as final"
    assert "cannot be issued as final" in said, said
    return "not current, check failed"


def study(folder, kills, kinds=KINDS, seed=1):
    """Count the kills by what they left published. A broken promise raises an error."""
    starts, chance, unkilled, found = _starts(folder, kinds), random.Random(seed), {}, Counter()
    forecasts_by_rows = _forecasts_by_rows(folder)
    with serving() as server:
        server.answers = [answer(returns(YEARS + 1), ETag='"1"')]
        for turn in range(kills + len(kinds)):
            kind = kinds[turn % len(kinds)]
            root = shutil.copytree(starts[kind], folder / "workspace")
            old, arguments = published(root), _prepared(kind, root, server.url)
            if kind in unkilled:
                length, new = unkilled[kind]
                _, said, _ = run(root, *arguments, kill_after=1.05 * length * chance.random())
                left = published(root)
                assert left in (old, new), f"kill {turn} left a mixture"
                state = verdict(root, forecasts_by_rows)
                is_accepted = kind in ("fetch", "refresh") or left == new or " added, " in said
                _recovers(root, [new[0]] if is_accepted else [old[0], new[0]], forecasts_by_rows)
                found[kind, "old" if left == old else "new", state] += 1
                print(f"{found.total()} of {kills} kills", end="\r", file=sys.stderr)
            else:
                unkilled[kind] = run(root, *arguments)[0], published(root)
            shutil.rmtree(root)
    return found


def _recovers(root, rows, forecasts_by_rows):
    if (backup := root / "backup.zip").exists():
        run(root / "restored", "restore", backup)
        assert published(root / "restored") == published(root)
    run(root, "refresh")
    run(root, "status", "--check")
    kept, _, forecasts = published(root)
    assert kept in rows, "rows were lost"
    assert forecasts == forecasts_by_rows[kept], "the next refresh left other forecasts"


def main():
    with tempfile.TemporaryDirectory() as folder:
        for (kind, left, state), count in sorted(study(Path(folder), 300).items()):
            print(f"{kind} killed {count} times with the published file wholly {left}: {state}")


if __name__ == "__main__":
    main()
