"""Query commands against a bare duckdb script, and a nightly refresh against a full one."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import SALMONCAST, medians, seconds

BARE = "import duckdb, sys; print(duckdb.connect(sys.argv[1], True).execute('select 1').fetchall())"
QUERIES = ("forecast", "season", "retro", "status", "tables")
NEW_DAY = "fishery,stock,date,catch,effort\nAlbion,Fraser chum,1999-12-{:02},3,11\n"


def main():
    with tempfile.TemporaryDirectory() as folder:
        print(f"demo: {seconds(SALMONCAST, 'demo', folder):.1f} s")
        salmoncast = [SALMONCAST, "-w", folder]
        queries = {
            "bare duckdb": [sys.executable, "-c", BARE, Path(folder, "salmoncast.duckdb")],
            "sql": [*salmoncast, "sql", "select 1"],
            **{name: [*salmoncast, name] for name in QUERIES},
        }
        times = medians(queries, rounds=11)
        for name, time in times.items():
            print(f"{name}: {time:.2f} s, {time / times['bare duckdb']:.2f} × bare duckdb")
        full, nightly = [], []
        for day in (1, 2, 3):
            full.append(seconds(*salmoncast, "refresh", "--force"))
            Path(folder, "inbox", "night.csv").write_text(NEW_DAY.format(day))
            nightly.append(seconds(*salmoncast, "refresh"))
        full, nightly = statistics.median(full), statistics.median(nightly)
        print(f"refresh with one new row: {nightly:.1f} s, {nightly / full:.2f} × a full one")
        print(f"report: {seconds(*salmoncast, 'report'):.1f} s")


if __name__ == "__main__":
    main()
