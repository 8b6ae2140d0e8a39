"""Each season's total of a daily count, which becomes the stock's yearly series if it has none."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.runsize.daily_series import Sites
from forecasting.runsize.season_totals import SeasonTotal
from forecasting.series import Series
from jobs.runsize.catch_totals import catch_advisories, catch_columns
from jobs.runsize.count_advisories import count_advisories
from jobs.runsize.estimate_advisories import estimate_advisories
from jobs.runsize.records import DailyRecord, daily_records, yearly_runs
from jobs.shared.rows import Row
from jobs.shared.task import Results, Task
from schemas.counts import COUNTED_DAYS, COUNTED_SEASONS
from schemas.results import ADVISORIES
from schemas.settings import Settings

# A loaded series is of the same fish if it is this close to the totals, in most years and in most
# of the latest few.
_MAX_RELATIVE_GAP = 0.05
_LATEST_YEARS = 3
# Rounding to this many places gives a season with nothing filled in an estimate of exactly zero.
_PLACES = 6


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    loaded = yearly_runs(db, settings, only_loaded=True)
    tasks = []
    for record in daily_records(db, settings):
        if record.counts:
            # A change to an index must not make the totals stale.
            counts_only = replace(record, indices=pl.DataFrame())
            compute = partial(_compute, counts_only, loaded.get(record.stock, {}))
            tasks.append(Task(f"season totals of {record.stock}", compute))
    return tasks


def _compute(record: DailyRecord, loaded: Mapping[str, Series]) -> Results:
    seasons = record.counts
    whole = [each.season for each in record.totals if each.is_whole]
    totals = Series.of({season.year: season.total.final for season in whole})
    # A total that rests on usual shares serves the forecast, but is no record of the stock's run.
    unsampled = [each.year for each in seasons if not record.mixture.is_sampled_enough(each)]
    returns = loaded.get("total_return", Series())
    unknown_catch = record.catch.unknown_years(seasons, returns)
    comparable = totals.without([*unsampled, *unknown_catch])
    if record.catch.is_stated or unknown_catch:
        quantity = _quantity_with_catch(comparable, returns)
    else:
        quantity = _quantity_counted(comparable, loaded, record.settings.calibrate_on)
    summaries = [
        _summary(record, each)
        | {"quantity": quantity}
        | catch_columns(record, each.season, unknown_catch)
        | ({"quantity": None} if each.season.year in unsampled else {})
        for each in record.totals
    ]
    advisories: list[Row] = [
        {"stock": record.stock, "table_name": "daily_counts", "message": message}
        for message in (
            *count_advisories(record, whole),
            *catch_advisories(record, returns),
        )
    ]
    advisories += estimate_advisories(record)
    return {
        COUNTED_SEASONS: COUNTED_SEASONS.frame(summaries),
        COUNTED_DAYS: COUNTED_DAYS.conform(pl.concat(_days(record, each) for each in seasons)),
        ADVISORIES: ADVISORIES.frame(advisories),
    }


def _quantity_counted(
    totals: Series, loaded: Mapping[str, Series], stated: str | None
) -> str | None:
    """Return the yearly quantity that the totals measure, or None if they are of other fish than
    the loaded series. `stated` is the quantity that the settings name."""
    loaded = {name: series for name, series in loaded.items() if len(series)}
    if stated and stated not in loaded:
        return stated
    if not loaded:
        return "total_return"
    for name in [stated] if stated else ["total_return", "escapement"]:
        if name in loaded and _are_the_same_fish(totals, loaded[name]):
            return name
    return None


def _quantity_with_catch(totals: Series, returns: Series) -> str | None:
    """Return what catch plus escapement measures: the total return, unless loaded ones differ."""
    have_shared_years = bool((returns.at(totals.years) > 0).any())
    return None if have_shared_years and not _are_the_same_fish(totals, returns) else "total_return"


def _are_the_same_fish(totals: Series, loaded: Series) -> bool:
    """Return whether a loaded series mostly agrees with the totals, and has done so lately."""
    theirs = loaded.at(totals.years)
    is_known = theirs > 0
    if not is_known.any():
        return False
    gaps = np.abs(totals.values - theirs)[is_known] / theirs[is_known]
    return bool(max(np.median(gaps), np.median(gaps[-_LATEST_YEARS:])) <= _MAX_RELATIVE_GAP)


def _summary(record: DailyRecord, judged: SeasonTotal) -> Row:
    season, coverage = judged.season, judged.usual
    total = season.total
    row: Row = {
        "stock": record.stock,
        "year": season.year,
        "sites": " and ".join(season.by_site),
        "season_start": record.calendar.start(season.year),
        "days_counted": len(season.days),
        "counted": season.reported_in_all,
        "fish": total.final,
        "share_unseen": float(np.clip(coverage.unseen, 0, 1)) if coverage else None,
        "estimated": round(total.final - season.reported_in_all, _PLACES),
        "whole": judged.is_whole,
    }
    if total.final > 0:
        row |= {"timing_day": total.timing, "timing_median": total.median_day}
    return row


def _days(record: DailyRecord, season: Sites) -> pl.DataFrame:
    days = season.total.days
    columns = {"day": days, "fish": season.total.daily, "counted": season.reported(days)}
    return pl.DataFrame(columns).with_columns(
        stock=pl.lit(record.stock), year=season.year, date=record.calendar.dates(season.year, days)
    )
