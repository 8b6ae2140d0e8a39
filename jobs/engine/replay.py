"""Computing a past day or an earlier run again, beside the current results."""

from collections.abc import Collection, Sequence
from datetime import date

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.engine.refresh import Run, compute, record
from jobs.shared.progress import Progress
from schemas.bookkeeping import LOADS, RUNS
from schemas.catalog import INPUTS, RESULTS
from schemas.settings import Settings
from warehouse.loading import ledger, names
from warehouse.loading.loads import standing_loads
from warehouse.queries import past_runs
from warehouse.settings_file import parse_settings
from warehouse.spelling import name_key
from warehouse.store.database import insert, next_id, now, scratch_store, transaction
from warehouse.store.layout import history_of

# Recruits do not say when their last fish came back.
_OLDEST_AGE = 7


def replay(db: DuckDBPyConnection, settings_text: str, as_of: date, progress: Progress) -> Run:
    """With today's settings, and today's values of what had been observed by that day."""
    return _recompute(db, "replay", settings_text, standing_loads(db), as_of, progress)


def rerun(db: DuckDBPyConnection, run_id: int, progress: Progress) -> Run:
    """From the loads and settings that it recorded, even those since undone."""
    earlier = past_runs.run(db, run_id)
    return _recompute(
        db, "rerun", earlier["settings"], earlier["loads"], earlier["as_of"], progress
    )


def _recompute(
    db: DuckDBPyConnection,
    kind: str,
    settings_text: str,
    loads: list[int],
    as_of: date | None,
    progress: Progress,
) -> Run:
    run, settings = Run(next_id(db, RUNS.name, "run_id"), now()), parse_settings(settings_text)
    early = _known_ahead(settings)
    with scratch_store() as scratch, transaction(db):
        for table in INPUTS:
            rows = ledger.current_after(db, table, loads)
            insert(scratch, history_of(table), _observed_by(rows, as_of, early) if as_of else rows)
        insert(scratch, LOADS.name, _as_they_stood(db, loads, as_of))
        names.register_stocks(scratch)
        compute(scratch, run, settings, progress)
        for history in map(history_of, RESULTS):
            insert(db, history, scratch.table(history).pl().with_columns(replaced_by=run.run_id))
        record(db, run, kind, settings_text, loads, as_of)
    return run


def _as_they_stood(
    db: DuckDBPyConnection, loads: Sequence[int], as_of: date | None
) -> pl.DataFrame:
    """The loads tell the jobs what day it is."""
    rows: pl.DataFrame = db.sql(
        """SELECT * EXCLUDE (undone_at) REPLACE (least(loaded_at, $day::TIMESTAMP) AS loaded_at)
           FROM loads WHERE list_contains($loads::BIGINT[], load_id)""",
        params={"loads": loads, "day": as_of},
    ).pl()
    return rows


def _known_ahead(settings: Settings) -> set[str]:
    """The covariates whose value for a year is said to be known before that year's run."""
    names = set()
    for own in settings.stocks.values():
        names |= {link.covariate for link in own.covariates if link.known_ahead and not link.lag}
        if (link := own.test_fishery.timing_covariate) and not (link.months or link.lag):
            names.add(link.covariate)
    return set(map(name_key, names))


def _observed_by(rows: pl.DataFrame, day: date, early: Collection[str]) -> pl.DataFrame:
    """A year's return is known once that year is over, and its jacks and smolts a year sooner."""
    year = pl.col("year")
    if "date" in rows:
        is_month = pl.col("period").is_not_null() if "period" in rows else pl.lit(False)
        return rows.filter(
            pl.when(is_month).then(pl.col("date").dt.month_end()).otherwise("date") <= day
        )
    if "week" in rows:
        week = pl.coalesce("last_week", "week") if "last_week" in rows else pl.col("week")
        new_year = pl.date(year, 1, 1)
        saturday = new_year + pl.duration(
            days=(6 - new_year.dt.weekday().cast(pl.Int64)) % 7 + 7 * (week - 1)
        )
        return rows.filter((saturday <= day) | (year < day.year))
    if "month" in rows:
        is_over = pl.date(year, pl.col("month").fill_null(12), 1).dt.month_end() <= day
        ahead = [name for name in rows["covariate"].unique() if name_key(name) in early]
        return rows.filter(is_over | (pl.col("covariate").is_in(ahead) & (year == day.year)))
    if "jacks" in rows:
        outcomes = pl.when(pl.col("return_year") < day.year).then(
            pl.col("survival", "adults", "exploitation_rate")
        )
        return rows.filter(pl.col("return_year") <= day.year).with_columns(outcomes)
    if "forecast" in rows:
        return rows.filter(year <= day.year)
    if "recruits" in rows:
        return rows.filter(pl.col("brood_year") + _OLDEST_AGE < day.year)
    when = next((name for name in ("return_year", "brood_year") if name in rows), None)
    return rows.filter(pl.col(when) < day.year) if when else rows
