"""In-season skill on eight daily counts and three indices, against the pre-season forecast.

Each series is alone and without jacks. It is scored on the days by which six shares of its run have
usually passed, in the seasons that have ten earlier ones, all but the last.
"""

import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.timing import OUTSIDE_DATA, SALMONCAST, query, seconds
from forecasting.scales import Scale
from forecasting.scores import losses

DAILY = OUTSIDE_DATA / "daily"
BRISTOL_BAY, SPRING = "Bristol Bay sockeye", "Columbia spring chinook"
# WDFW's published mean errors, with jacks and river flow.
WDFW = {"04-18": 0.174, "04-27": 0.151, "05-07": 0.104}
# A day outside a season's data has its nearest earlier forecast, or else the pre-season one.
CASES = """
    WITH updates AS (FROM inseason_hindcasts WHERE recommended AND quantity = 'run_size'),
    before AS (FROM hindcasts WHERE recommended AND stock = '{stock}' AND ({years}))
    SELECT before.observed, {quantiles}
    FROM before ASOF LEFT JOIN updates
        ON (before.stock, before.year) = (updates.stock, updates.year)
        AND (before.year || '-{day}')::DATE >= as_of
    ORDER BY before.year
"""
_LEVELS = ("p01", "p05", "p10", "p25", "p50", "p75", "p90", "p95", "p99")


def refreshed(root, *files):
    for arguments in (["init"], ["import", *files], ["refresh"]):
        seconds(SALMONCAST, "-w", root, *arguments)


def scores(root, stock, day, years=None):
    years = years or f"year < (SELECT max(year) FROM hindcasts WHERE stock = '{stock}')"
    quantiles = ", ".join(f"coalesce(updates.{name}, before.{name})" for name in _LEVELS)
    rows = np.array(
        query(root, CASES.format(stock=stock, day=day, years=years, quantiles=quantiles))
    )
    return {name: each.mean() for name, each in losses(rows[:, 1:], rows[:, 0], Scale.LOG).items()}


def stages(root, kind, stock):
    """Rows of: our WIS, the pass mark, the WIS of the pre-season forecast, and our coverage.

    The stages' days and their pass marks, which a test holds us to, come with the data.
    """
    days = duckdb.execute(
        "SELECT month_day, wis FROM read_csv(?) WHERE kind = ? AND stock = ? ORDER BY share_passed",
        [str(DAILY / "baseline.csv"), kind, stock],
    ).fetchall()
    before = scores(root, stock, "01-01")["wis"]
    return np.array(
        [
            ((own := scores(root, stock, day))["wis"], then, before, own["coverage_80"])
            for day, then in days
        ]
    )


def report(root, kind):
    stocks = [
        stock
        for (stock,) in query(root, "SELECT DISTINCT stock FROM inseason_hindcasts ORDER BY 1")
    ]
    table = {stock: stages(root, kind, stock) for stock in stocks}
    table["all"] = np.mean(list(table.values()), axis=0)
    print(f"{kind:26}{'WIS at 2, 10, 25, 50, 75 and 95%':>36}  ratio  early  in 80")
    for stock, rows in table.items():
        ours, _, before, inside = rows.T
        print(
            f"{stock:26}{''.join(f'{each:6.3f}' for each in ours)}"
            f"{ours.mean() / before[0]:7.3f}"
            f"{ours[:3].mean() / before[0]:7.3f}{inside[1:5].mean():7.1%}"
        )
    print(f"  from the 2% to the 75% stage, the intervals hold {table['all'][:5, 3].mean():.1%}")


def main():
    if not DAILY.exists():
        print("Skipped: the agencies' files are not beside this checkout.")
        return
    counts, indices, runs, jacks = (
        DAILY / f"{name}.csv" for name in ("counts", "indices", "index_runs", "jacks")
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        refreshed(folder / "count", counts)
        refreshed(folder / "index", indices, runs)
        refreshed(folder / "all", counts, indices, runs, jacks)
        for kind in ("count", "index"):
            report(folder / kind, kind)
        alone, both = (
            stages(folder / each, "count", BRISTOL_BAY)[:, 0] for each in ("count", "all")
        )
        print(f"Bristol Bay's WIS: {alone.mean():.4f}, and {both.mean():.4f} with Port Moller")
        print(f"  from the 10% stage on, {alone[1:].mean():.4f} and {both[1:].mean():.4f}")
        for day, theirs in WDFW.items():
            error = scores(folder / "all", SPRING, day, "year BETWEEN 2010 AND 2024")["mape"]
            print(f"Spring chinook with jacks, {day}: {error:.1%} against WDFW's {theirs:.1%}")


if __name__ == "__main__":
    main()
