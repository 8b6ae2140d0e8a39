"""A first forecast against the libraries' import, queries against bare duckdb, and a night."""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import SALMONCAST, medians, seconds

BARE = "import duckdb, sys; print(duckdb.connect(sys.argv[1], True).execute('select 1').fetchall())"
BARE_IMPORT = "import duckdb, polars, pandera.polars, scipy.special"
RETURNS = "stock,return_year,fish\n" + "".join(
    f"Simulated,{year},{random.Random(year).randint(500, 2000)}\n" for year in range(1991, 2021)
)
QUERIES = ("forecast", "season", "retro", "status", "tables")
NEW_DAY = "fishery,stock,date,catch,effort\nAlbion,Fraser chum,1999-12-{:02},3,11\n"


def first_forecast():
    """The one command and the four, for one simulated stock; and an idle refresh."""
    rounds = []
    for _ in range(9):
        with tempfile.TemporaryDirectory() as folder:
            returns = Path(folder, "returns.csv")
            returns.write_text(RETURNS, encoding="utf-8")
            salmoncast = [SALMONCAST, "-w", folder]
            commands = {
                "bare import": [sys.executable, "-c", BARE_IMPORT],
                "forecast FILE": [SALMONCAST, "forecast", returns],
                "init": [*salmoncast, "init"],
                "import": [*salmoncast, "import", returns],
                "refresh": [*salmoncast, "refresh"],
                "forecast": [*salmoncast, "forecast"],
                "idle refresh": [*salmoncast, "refresh"],
            }
            rounds.append(medians(commands, rounds=1))
    times = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}
    times["the four together"] = sum(times[n] for n in ("init", "import", "refresh", "forecast"))
    for name, time in times.items():
        print(f"{name}: {time:.2f} s, {time / times['bare import']:.2f} × the bare import")


def main():
    first_forecast()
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
            Path(folder, "inbox", "night.csv").write_text(NEW_DAY.format(day), encoding="utf-8")
            nightly.append(seconds(*salmoncast, "refresh"))
        full, nightly = statistics.median(full), statistics.median(nightly)
        print(f"refresh with one new row: {nightly:.1f} s, {nightly / full:.2f} × a full one")
        print(f"report: {seconds(*salmoncast, 'report'):.1f} s")


if __name__ == "__main__":
    main()
