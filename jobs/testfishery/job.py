"""In-season run size and timing from a test fishery: a task for each stock and season."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.arrays import Ints
from forecasting.errors import CannotForecastError
from forecasting.testfishery.backtest import MODELS, Method, SeasonData, forecast_season, prepare
from forecasting.testfishery.doubts import doubts
from forecasting.testfishery.model import FINAL_CPUE, RUN_SIZE, SPREAD, TIMING, Estimate
from jobs.engine.task import Job, Results, Task
from jobs.shared.flags import doubt_note, flag_advisories
from jobs.shared.rows import joined
from jobs.shared.stock_settings import override_note
from jobs.testfishery.harvest_rules import goal_chances, harvest_advice
from jobs.testfishery.inputs import IndexSeason, index_seasons
from schemas.inseason import INSEASON_FORECASTS, INSEASON_HINDCASTS, MAX_NUMERICAL_ERROR
from schemas.results import ADVISORIES, QUANTILE_COLUMNS, SKIPPED_MODELS
from schemas.settings import Settings
from schemas.table import Table
from schemas.testfishery import DAILY_CPUE, GOAL_CHANCES, HARVEST_ADVICE, TEST_FISHERY_SEASONS

_MAX_SHARE_MISSED, _SHARE_WORTH_TELLING = 0.1, 0.02
_UNITS = {RUN_SIZE: "fish", FINAL_CPUE: "CPUE", TIMING: "day of season", SPREAD: "days"}


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    return [
        Task(f"{index.start.year} run of {index.stock}", partial(_compute, index))
        for index in index_seasons(db, settings)
    ]


def _compute(index: IndexSeason) -> Results:
    own = index.settings
    method = Method(
        own.saturation_exponent,
        "estimate" if own.single_set == "estimate" else (own.single_set[0], own.single_set[1]),
        own.retrospective == "leave_one_out",
    )
    data = prepare(index.sets, index.start.year, method)
    days = _with_cautions(_calendar(index, data), index, data)
    parts: dict[Table, list[pl.DataFrame]] = {
        DAILY_CPUE: [days],
        TEST_FISHERY_SEASONS: [_summary(index, data)],
    }
    updates: list[pl.DataFrame] = []
    # The first model that gives a quantity is recommended for it.
    given: set[str] = set()
    for model in dict.fromkeys([*([index.override.model] if index.override else []), *MODELS]):
        try:
            estimates = forecast_season(data, index.runs, index.prior, model)
        except CannotForecastError as reason:
            row = {"stock": index.stock, "quantity": RUN_SIZE, "model": model, "in_season": True}
            skipped = SKIPPED_MODELS.frame([row | {"reason": str(reason)}] * index.is_latest)
            parts.setdefault(SKIPPED_MODELS, []).append(skipped)
            continue
        is_guessed = pl.col("unknown_share") > (1 if model == "drift" else _MAX_SHARE_MISSED)
        is_distrusted = pl.col("doubt").is_not_null() | is_guessed
        inexact = (
            estimates[RUN_SIZE].numerical_error[days["fished"].to_numpy()] > MAX_NUMERICAL_ERROR
        )
        by_day = days.with_columns(
            model=pl.lit(model),
            recommended=not given,
            basis=pl.lit(index.basis),
            flagged=is_distrusted | pl.Series(inexact),
        )
        if not given:
            parts[ADVISORIES] = [_flags(index, by_day.row(-1, named=True), bool(inexact[-1]))]
        for quantity, estimate in estimates.items():
            described = _description(index, data, model, quantity)
            described.append(pl.lit(quantity not in given).alias("recommended"))
            described.append(
                (is_distrusted | (pl.col("numerical_error") > MAX_NUMERICAL_ERROR)).alias("flagged")
            )
            given.add(quantity)
            updates.append(
                by_day.hstack(_summaries(estimate)[days["fished"]]).with_columns(described)
            )
        run = estimates[RUN_SIZE].densities
        parts.setdefault(GOAL_CHANCES, []).extend(goal_chances(by_day, run, own.goals))
        parts.setdefault(HARVEST_ADVICE, []).extend(
            harvest_advice(by_day, run, own.rules, index.start)
        )
    parts[INSEASON_FORECASTS] = updates * index.is_latest
    parts[INSEASON_HINDCASTS] = updates * _is_over(index)
    return {table: table.conform(pl.concat(frames)) for table, frames in parts.items() if frames}


def _is_over(index: IndexSeason) -> bool:
    return not index.is_latest or index.observed_run is not None


def _dates(start: date, days: Ints) -> pl.Series:
    return pl.Series(np.datetime64(start - timedelta(days=1)) + days.astype("timedelta64[D]"))


def _calendar(index: IndexSeason, data: SeasonData) -> pl.DataFrame:
    """A row for each day. `fished` is the place of the last fished day, whose forecast stands."""
    season = data.season
    fished = season.days.searchsorted(season.calendar, "right") - 1
    return pl.DataFrame(
        {
            "date": _dates(index.start, season.calendar),
            "day": season.calendar,
            "cpue": season.daily,
            "cumulative_cpue": season.daily.cumsum(),
            "fished": fished,
            "last_fished": _dates(index.start, season.days[fished]),
        }
    ).with_columns(
        stock=pl.lit(index.stock),
        fishery=pl.lit(index.fishery),
        year=season.year,
        season_start=index.start,
        as_of=pl.col("date"),
        interpolated=pl.col("date") != pl.col("last_fished"),
        days_from_peak=pl.col("day") - (round(season.timing) if data.is_whole else None),
    )


def _with_cautions(days: pl.DataFrame, index: IndexSeason, data: SeasonData) -> pl.DataFrame:
    """What each day's forecasts must say of their inputs. Advice is `withheld` on a doubt."""
    doubted, (unknown, shares) = doubts(index.sets, data.season, data.others), data.unknown
    cautions = [
        joined(
            [
                doubt_note(doubt, index.acceptance),
                f"{count} days in breaks were not fished" * (share > _SHARE_WORTH_TELLING),
            ]
        )
        for doubt, count, share in zip(doubted, unknown.tolist(), shares.tolist(), strict=True)
    ]
    by_fished_day = pl.DataFrame(
        {"doubt": doubted, "caution": cautions, "unknown_share": shares},
        schema_overrides={"doubt": pl.String, "caution": pl.String},
    )
    withheld = pl.col("doubt").is_not_null() & (index.acceptance is None)
    return days.hstack(by_fished_day[days["fished"]]).with_columns(withheld=withheld)


def _flags(index: IndexSeason, last: Mapping[str, Any], is_inexact: bool) -> pl.DataFrame:
    trouble = (
        "it reaches the edge of its grid" if is_inexact else "its model guesses at a long break"
    )
    trouble_if_any = trouble if last["flagged"] else None
    return ADVISORIES.frame(
        flag_advisories(
            index.stock,
            "test_fishery",
            index.start.year,
            last["doubt"],
            trouble_if_any,
            index.acceptance,
            index.is_latest,
        )
    )


def _summary(index: IndexSeason, data: SeasonData) -> pl.DataFrame:
    season = data.season
    row = {
        "stock": index.stock,
        "fishery": index.fishery,
        "year": season.year,
        "season_start": index.start,
        "days_fished": len(season.days),
        "cumulative_cpue": season.final,
        "whole": data.is_whole,
        "saturation_exponent": data.adjustments.exponent,
    }
    timing = {"timing_day": season.timing, "timing_spread": season.spread} if season.final else {}
    return TEST_FISHERY_SEASONS.frame([row | timing])


def _summaries(estimate: Estimate) -> pl.DataFrame:
    """A row for each fished day."""
    densities, average = estimate.densities, estimate.median_if_average_timing
    low, high = densities.highest_density(0.9)
    return pl.DataFrame(
        dict(zip(QUANTILE_COLUMNS, densities.quantiles().T, strict=True))
        | {
            "mean": densities.mean(),
            "mode": densities.mode(),
            "hdi90_low": low,
            "hdi90_high": high,
            "p50_if_average_timing": np.full(len(low), np.nan) if average is None else average,
            "numerical_error": estimate.numerical_error,
        },
        nan_to_null=True,
    )


def _description(index: IndexSeason, data: SeasonData, model: str, quantity: str) -> list[pl.Expr]:
    season, is_run = data.season, quantity == RUN_SIZE
    outcomes = {RUN_SIZE: index.observed_run}
    if data.is_whole:
        outcomes |= {
            FINAL_CPUE: season.final,
            TIMING: season.timing,
            SPREAD: round(season.spread, 9),
        }
    looks_ahead = index.settings.retrospective == "leave_one_out" and model != "drift"
    began_late = data.share_missed > _MAX_SHARE_MISSED and model != "drift"
    notes = [
        override_note(index.override) if index.override and index.override.model == model else None,
        f"calibrated on {index.basis.replace('_', ' ')}" if is_run else None,
        f"prior from {index.prior_source}" if is_run and model != "cpue_regression" else None,
        "fishing began late, and the days before count as zero" if began_late else None,
        "looks ahead, to later seasons" if looks_ahead else None,
    ]
    return [
        pl.lit(quantity).alias("quantity"),
        pl.lit(_UNITS[quantity]).alias("unit"),
        pl.lit(index.basis if is_run else None, pl.String).alias("basis"),
        pl.concat_str(
            "caution", pl.lit(joined(notes), pl.String), separator="; ", ignore_nulls=True
        )
        .replace("", None)
        .alias("note"),
        pl.lit(outcomes.get(quantity), pl.Float64).alias("observed"),
    ]


JOB = Job("run size", _plan)
