"""Running and timing whole commands."""

import compileall
import statistics
import subprocess
import sys
import time
from pathlib import Path

import duckdb

SALMONCAST = Path(sys.executable).with_name("salmoncast")
FIRST_RELEASE = "7e3ed4c"
# Agencies' files that may not be redistributed, where they lie beside the checkout.
OUTSIDE_DATA = Path(__file__).parents[2] / "shared" / "data"


def release(commit: str, folder: Path) -> list[object]:
    """The command that runs a release, from a copy in `folder` taken from the git history."""
    archive = subprocess.run(
        ["git", "archive", commit],
        cwd=Path(__file__).parents[1],
        check=True,
        capture_output=True,
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    compileall.compile_dir(folder, quiet=1)
    script = folder / "released.py"
    script.write_text("from cli.main import main\n\nif __name__ == '__main__':\n    main()\n")
    return [sys.executable, script]


def query(workspace: Path, sql: str) -> list[tuple]:
    with duckdb.connect(workspace / "salmoncast.duckdb", read_only=True) as db:
        return db.execute(sql).fetchall()


def seconds(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run([str(part) for part in command], check=True, capture_output=True)
    return time.perf_counter() - start


def medians(commands: dict[str, list[object]], rounds: int) -> dict[str, float]:
    """Each command's median time, taken in turns so that all meet the same load."""
    times = [{name: seconds(*command) for name, command in commands.items()} for _ in range(rounds)]
    return {name: statistics.median(each[name] for each in times) for name in commands}
