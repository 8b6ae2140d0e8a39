"""Query commands against a bare duckdb script, and an idle refresh against a full one."""

import sys
import tempfile
from pathlib import Path

from benchmarks.timing import SALMONCAST, medians, seconds

BARE = "import duckdb, sys; print(duckdb.connect(sys.argv[1], True).execute('select 1').fetchall())"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print(f"demo: {seconds(SALMONCAST, 'demo', folder):.1f} s")
        salmoncast = [SALMONCAST, "-w", folder]
        queries = {
            "bare duckdb": [sys.executable, "-c", BARE, Path(folder, "salmoncast.duckdb")],
            "sql": [*salmoncast, "sql", "select 1"],
            **{name: [*salmoncast, name] for name in ("forecast", "retro", "status", "tables")},
        }
        times = medians(queries, rounds=11)
        for name, time in times.items():
            print(f"{name}: {time:.2f} s, {time / times['bare duckdb']:.2f} × bare duckdb")
        refreshes = {"full": [*salmoncast, "refresh", "--force"], "idle": [*salmoncast, "refresh"]}
        full, idle = medians(refreshes, rounds=3).values()
        print(f"refresh with nothing new: {idle:.1f} s, {idle / full:.2f} × a full one")


if __name__ == "__main__":
    main()
