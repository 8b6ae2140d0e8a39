"""The demo against the first release's, queries against bare duckdb, and a night's refresh."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import SALMONCAST, first_release, medians, seconds

BARE = "import duckdb, sys; print(duckdb.connect(sys.argv[1], True).execute('select 1').fetchall())"
QUERIES = ("forecast", "season", "retro", "status", "tables")
NEW_DAY = "fishery,stock,date,catch,effort\nAlbion,Fraser chum,1999-12-{:02},3,11\n"


def demos():
    with tempfile.TemporaryDirectory() as folder:
        programs = [SALMONCAST], first_release(Path(folder))
        rounds = [
            [seconds(*program, "demo", tempfile.mkdtemp(dir=folder)) for program in programs]
            for _ in range(5)
        ]
    now, then = map(statistics.median, zip(*rounds, strict=True))
    print(f"demo: {now:.1f} s, {now / then:.2f} × the first release's")


def main():
    demos()
    with tempfile.TemporaryDirectory() as folder:
        seconds(SALMONCAST, "demo", folder)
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
