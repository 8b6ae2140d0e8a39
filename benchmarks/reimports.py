"""The store's size over 30 nightly imports of a simulated million-row export with a few changes."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import SALMONCAST, query, seconds

STOCKS, DAYS, NIGHTS = 100, 10_000, 30


def main():
    random, place = np.random.default_rng(1), pl.int_range(STOCKS * DAYS)
    rows = pl.select(
        site=pl.lit("Weir"),
        stock=pl.format("Simulated {}", place // DAYS),
        date=pl.lit(date(1995, 1, 1)) + pl.duration(days=place % DAYS),
        fish=pl.Series(random.poisson(random.lognormal(4, 1.5, STOCKS * DAYS))),
    )
    with tempfile.TemporaryDirectory() as folder:
        root, file, sizes, times = Path(folder, "workspace"), Path(folder, "export.csv"), [], []
        seconds(SALMONCAST, "-w", root, "init")
        for _ in range(NIGHTS + 1):
            rows.write_csv(file)
            times.append(seconds(SALMONCAST, "-w", root, "import", file, "--replace", "stock"))
            sizes.append((root / "store" / "store.duckdb").stat().st_size)
            assert query(root, "SELECT count(*), sum(fish) FROM daily_counts") == [
                (len(rows), rows["fish"].sum())
            ]
            revised, deleted = random.choice(len(rows), (2, 5), replace=False).tolist()
            number = pl.int_range(pl.len())
            rows = rows.with_columns(pl.col("fish") + number.is_in(revised)).filter(
                ~number.is_in(deleted)
            )
        undoing = seconds(SALMONCAST, "-w", root, "undo", 1)
    print(
        f"{sizes[0] / 1e6:.1f} MB at first, {sizes[-1] / sizes[0]:.2f} x that at the end, and at "
        f"most {max(sizes) / sizes[0]:.2f} x. A night takes "
        f"{np.median(times[1:]) / times[0]:.1f} x the first import's {times[0]:.1f} s, and "
        f"undoing the first {undoing / times[0]:.1f} x."
    )


if __name__ == "__main__":
    main()
