"""Hindcasts of the troll catch of six chinook stocks, against the plain rule's.

A year is scored if it has 30 troll tags, and tags in four earlier years of which one is the last.
"""

import shutil
import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.timing import OUTSIDE_DATA, SALMONCAST, query, seconds
from forecasting.distributions import P10, P90
from forecasting.spatial import backtest
from forecasting.spatial.record import TERMINAL
from jobs.spatial.harvest.inputs import tagged_stock
from jobs.spatial.harvest.waters import read_waters
from warehouse.settings_file import parse_settings

OCEAN = OUTSIDE_DATA / "ocean"
SPORT = OCEAN / "cwt_recoveries_sport_and_other.csv"
# So few of their fish were found at home that no exploitation rate can be measured.
UNSAMPLED_RIVERS = {"Feather", "Iron Gate"}
SCORES = """
    WITH troll AS (FROM spatial_hindcasts SEMI JOIN recovery_regions ON fishery = region),
    tags AS (
        SELECT stock, year, sum(observed) AS tags
        FROM tag_tallies AS own
        SEMI JOIN recovery_regions ON fishery = region
        SEMI JOIN (FROM tag_survival WHERE followed) AS followed
            ON (own.stock, own.brood_year, own.year)
                = (followed.stock, followed.brood_year, followed.return_year)
        SEMI JOIN effort ON (own.fishery, own.year) = (effort.fishery, effort.year)
            AND own.week BETWEEN effort.week AND effort.last_week AND effort > 0
        GROUP BY ALL
    ),
    scored AS (
        FROM tags
        WINDOW earlier AS (PARTITION BY stock ORDER BY year)
        QUALIFY tags >= 30 AND count(*) OVER earlier > 4 AND lag(year) OVER earlier = year - 1
    ),
    years AS (
        SELECT
            stock, year, model, recommended,
            sum(abs(mean / all_mean - observed / all_observed)) / 2 AS misplaced,
            abs(ln(sum(mean) / sum(observed))) AS error_of_mean
        FROM (
            SELECT *, sum(mean) OVER own AS all_mean, sum(observed) OVER own AS all_observed
            FROM troll SEMI JOIN scored USING (stock, year)
            WINDOW own AS (PARTITION BY stock, year, model)
        )
        GROUP BY ALL
    ),
    cases AS (
        FROM years JOIN spatial_hindcasts USING (stock, year, model, recommended)
        WHERE fishery = 'total catch'
    )
    SELECT
        name, count(*), avg(misplaced), avg(error_of_mean), avg(abs(ln(p50 / observed))),
        avg((observed BETWEEN p05 AND p95)::INT)
    FROM (
        SELECT model AS name, * FROM cases
        UNION ALL SELECT 'recommended', * FROM cases WHERE recommended
    )
    GROUP BY name ORDER BY name
"""


def refreshed(root, with_sport):
    files = [file for file in sorted(OCEAN.glob("*.csv")) if with_sport or file != SPORT]
    seconds(SALMONCAST, "-w", root, "init")
    shutil.copyfile(OCEAN / "salmoncast.toml", root / "salmoncast.toml")
    seconds(SALMONCAST, "-w", root, "import", *files)
    seconds(SALMONCAST, "-w", root, "refresh")


def report(root):
    print(f"{'':14}years  misplaced  total by mean  by median  in 90")
    for name, years, misplaced, by_mean, by_median, inside in query(root, SCORES):
        print(f"{name:14}{years:5}{misplaced:11.3f}{by_mean:15.3f}{by_median:11.3f}{inside:7.0%}")


def exploitation_cases(root):
    """Yield each year's measured rate, the plain rule's, and the estimate of `pooled`."""
    settings = parse_settings((root / "salmoncast.toml").read_text(encoding="utf-8"))
    with duckdb.connect(root / "salmoncast.duckdb", read_only=True) as db:
        waters = read_waters(db, settings)
        names = {name for (name,) in db.execute("SELECT stock FROM stocks").fetchall()}
        stocks = [tagged_stock(db, settings, waters, name) for name in names - UNSAMPLED_RIVERS]
    for record in (stock.record for stock in stocks):
        cells = record.cells[record.cells.age == record.age]
        is_home = cells.fishery == TERMINAL
        surveyed = cells[np.isin(cells.year, cells.year[is_home & np.isfinite(cells.catch)])]
        for hindcast in backtest.hindcasts(record, settings.seed):
            year, estimates = hindcast.year, hindcast.by_model.get(backtest.POOLED, {})
            own = surveyed[surveyed.year == year]
            recent = surveyed[(surveyed.year < year) & (surveyed.year >= year - 3)]
            is_scored = np.nansum(own.tags) >= 30 and len({*cells.year[cells.year < year]}) >= 4
            if is_scored and len(recent) and backtest.EXPLOITATION in estimates:
                yield rate_of(own), rate_of(recent), estimates[backtest.EXPLOITATION]


def rate_of(cells):
    return np.nansum(cells.catch[cells.fishery != TERMINAL]) / np.nansum(cells.catch)


def report_exploitation(root):
    rows = [
        (measured, plain, ours.mean, ours.quantiles[P10], ours.quantiles[P90])
        for measured, plain, ours in exploitation_cases(root)
    ]
    measured, plain, mean, low, high = np.array(rows).T
    print(
        f"Exploitation rate in {len(rows)} years: pooled misses by "
        f"{np.abs(mean - measured).mean():.3f}, "
        f"the last three years' rate by {np.abs(plain - measured).mean():.3f}; "
        f"{np.mean(measured < low):.0%} below p10, {np.mean(measured > high):.0%} above p90"
    )


def main():
    if not OCEAN.exists():
        print("Skipped: the agencies' files are not beside this checkout.")
        return
    for with_sport in (False, True):
        print("With sport, which the last two columns include" if with_sport else "Troll alone")
        with tempfile.TemporaryDirectory() as folder:
            refreshed(Path(folder), with_sport)
            report(Path(folder))
            if with_sport:
                report_exploitation(Path(folder))


if __name__ == "__main__":
    main()
