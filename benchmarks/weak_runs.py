"""In-season skill in weak seasons and in all, on twelve daily counts, against no update at all.

The update and its prior are scored on the days by which six shares of the run have usually
passed, in the seasons that have ten earlier ones.
"""

import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.daily import DAILY, refreshed
from benchmarks.timing import query
from forecasting.scales import Scale
from forecasting.scores import losses

FILES = (DAILY / "rivers.csv", DAILY / "counts.csv")
# A season is weak when its run is under this share of the mean of the five before it.
WEAK = 0.6
UPDATES = "FROM inseason_hindcasts WHERE recommended AND quantity = 'run_size'"
QUANTILES = f"SELECT stock, as_of, COLUMNS('^{{}}p[0-9]+$') {UPDATES}"
# A season that ends before a stage is scored there on its last day.
CASES = f"""
    WITH runs AS (
        SELECT stock, year, fish AS run, count(*) OVER earlier AS seasons,
            avg(fish) OVER (earlier ROWS BETWEEN 5 PRECEDING AND 1 PRECEDING) AS recent
        FROM counted_seasons WHERE whole
        WINDOW earlier AS (PARTITION BY stock ORDER BY year)
    )
    SELECT stock, coalesce(min(as_of) FILTER (usual_share >= stage), max(as_of)), stage,
        run, run < {WEAK} * recent
    FROM ({UPDATES}) JOIN runs USING (stock, year),
        unnest([0.02, 0.1, 0.25, 0.5, 0.75, 0.95]) AS stages(stage)
    WHERE seasons > 10
    GROUP BY stock, year, stage, run, recent
"""


def quantiles(root, prefix):
    return {(stock, day): values for stock, day, *values in query(root, QUANTILES.format(prefix))}


def report(root):
    ours, theirs = quantiles(root, ""), quantiles(root, "prior_")
    cases = query(root, CASES)
    stocks, _, stages, runs, is_weak = map(np.array, zip(*cases, strict=True))
    new, old = (
        losses(np.array([each[case[:2]] for case in cases]), runs, Scale.LOG)
        for each in (ours, theirs)
    )
    groups = {"both": np.full(len(cases), True)}
    for file in FILES:
        names = duckdb.execute("SELECT DISTINCT stock FROM read_csv(?)", [str(file)]).fetchall()
        groups[file.name] = np.isin(stocks, names)
    print(f"{'':20}seasons    WIS /prior  in 80, to the 75% stage")
    for name, in_group in groups.items():
        for kind, chosen in (("all", in_group), ("weak", in_group & is_weak)):
            wis, before = new["wis"][chosen].mean(), old["wis"][chosen].mean()
            inside = new["coverage_80"][chosen & (stages <= 0.75)].mean()
            seasons = chosen.sum() // len(set(stages))
            print(f"{name:12}{kind:8}{seasons:7}{wis:7.3f}{wis / before:7.3f}{inside:7.1%}")


def main():
    if not DAILY.exists():
        print("Skipped: the agencies' files are not beside this checkout.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        refreshed(folder, *FILES)
        report(folder)


if __name__ == "__main__":
    main()
