"""In-season run size and timing from counts and indices: a task for each stock and season."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.errors import CannotForecastError
from forecasting.runsize.backtest import MODELS, RECOMMENDED
from forecasting.runsize.index_seasons import SeasonData
from forecasting.runsize.model import RUN_SIZE
from jobs.runsize.catch_days import late_catch_warnings, unnamed_site_warnings
from jobs.runsize.feeds import feeds_of, first_index
from jobs.runsize.goal_progress import goal_progress
from jobs.runsize.harvest_rules import goal_chances, harvest_advice
from jobs.runsize.inputs import StockSeason, stock_seasons
from jobs.runsize.model_forecasts import ModelForecast, run_model
from jobs.runsize.share_stages import in_stages
from jobs.runsize.standing import Standing
from jobs.runsize.unusual_seasons import timing_advisories
from jobs.runsize.updates import update_rows
from jobs.shared.fits import fit_tables
from jobs.shared.flags import flag_advisories
from jobs.shared.task import Results, Task
from schemas.inseason import INSEASON_FORECASTS, INSEASON_HINDCASTS
from schemas.results import ADVISORIES, SKIPPED_MODELS
from schemas.runsize import (
    DAILY_CPUE,
    GOAL_CHANCES,
    GOAL_PROGRESS,
    HARVEST_ADVICE,
    TEST_FISHERY_SEASONS,
)
from schemas.settings import Settings
from schemas.table import Table

# Some rows of a table. A table may have several such parts.
_Part = tuple[Table, pl.DataFrame]


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    return [
        Task(f"{season.year} run of {season.stock}", partial(_compute_in_stages, season))
        for season in stock_seasons(db, settings)
    ]


def _compute_in_stages(season: StockSeason) -> Results:
    return in_stages(season, _compute)


def _compute(season: StockSeason) -> Results:
    by_table: dict[Table, list[pl.DataFrame]] = defaultdict(list)
    for table, rows in _parts(season):
        by_table[table].append(rows)
    return {table: table.conform(pl.concat(frames)) for table, frames in by_table.items()}


def _parts(season: StockSeason) -> Iterator[_Part]:
    feeds = feeds_of(season)
    index = first_index(feeds)
    if index and index.index_data:
        yield DAILY_CPUE, _daily_cpue(season, index.source.name, index.index_data)
        yield TEST_FISHERY_SEASONS, _index_summary(season, index.source.name, index.index_data)
    forecasts = []
    for model in _models_in_order(season):
        try:
            forecasts.append(run_model(season, feeds, model))
        except CannotForecastError as reason:
            if season.is_latest:
                yield SKIPPED_MODELS, _skipped(season, model, str(reason))
    if forecasts:
        yield from _forecast_parts(season, forecasts)


def _models_in_order(season: StockSeason) -> list[str]:
    """Return the models to run, with the analyst's choice first. The published need an index."""
    models = list(MODELS) if season.indices else [RECOMMENDED]
    if season.override is None or season.override.model is None:
        return models
    chosen = season.override.model
    return [chosen, *(model for model in models if model != chosen)]


def _skipped(season: StockSeason, model: str, reason: str) -> pl.DataFrame:
    row = {"stock": season.stock, "quantity": RUN_SIZE, "model": model, "in_season": True}
    return SKIPPED_MODELS.frame([row | {"reason": reason}])


def _forecast_parts(season: StockSeason, forecasts: Sequence[ModelForecast]) -> Iterator[_Part]:
    """Yield the updates and all that follows from them. On each day, the first model that gives a
    quantity is recommended for it."""
    updates = pl.concat(update_rows(season, forecast) for forecast in forecasts).with_columns(
        recommended=pl.struct("quantity", "as_of").is_first_distinct()
    )
    if season.is_latest:
        yield INSEASON_FORECASTS, updates
        for forecast in forecasts:
            yield from _fits(season, forecast)
    if not season.is_latest or season.observed_run is not None:
        yield INSEASON_HINDCASTS, updates
    yield ADVISORIES, _flags(season, forecasts[0])
    if season.is_latest and season.observed_run is None:
        yield ADVISORIES, _timing_warning(forecasts[0])
    yield ADVISORIES, ADVISORIES.frame(late_catch_warnings(season, forecasts[0].lead.source))
    yield ADVISORIES, ADVISORIES.frame(unnamed_site_warnings(season))
    for forecast in forecasts:
        yield from _decisions(season, forecast, updates)


def _fits(season: StockSeason, forecast: ModelForecast) -> Iterator[_Part]:
    """Yield the regressions behind the last day's forecast of the run."""
    as_of = forecast.days["as_of"][-1]
    series = {"stock": season.stock, "quantity": RUN_SIZE, "year": season.year, "as_of": as_of}
    regressions = forecast.estimates[RUN_SIZE].regressions
    yield from fit_tables(series, {forecast.model: regressions}).items()


def _decisions(
    season: StockSeason, forecast: ModelForecast, updates: pl.DataFrame
) -> Iterator[_Part]:
    """Yield one model's chances of the goals, its progress towards them, and its advice."""
    if not season.goals and not season.settings.rules:
        return
    recommended = updates.filter(quantity=RUN_SIZE, model=forecast.model)["recommended"]
    is_withheld = pl.col("flagged") & (season.acceptance is None)
    days = forecast.days.with_columns(recommended, withheld=is_withheld)
    standing = Standing.of(season, forecast)
    if season.goals:
        yield GOAL_CHANCES, goal_chances(days, standing.run, season.goals, season.escapement_goal)
    if season.escapement_goal:
        yield GOAL_PROGRESS, GOAL_PROGRESS.conform(goal_progress(season, forecast, days))
    if season.settings.rules:
        start = season.calendar.start(season.year)
        yield HARVEST_ADVICE, harvest_advice(days, standing, season.settings, start)


def _flags(season: StockSeason, forecast: ModelForecast) -> pl.DataFrame:
    """Return the advisory for a forecast whose last day is flagged, or no rows."""
    last_day = forecast.days.row(-1, named=True)
    if last_day["inexact"]:
        trouble = "it reaches the edge of its grid"
    elif last_day["distrusted"]:
        trouble = "its model guesses at a long break"
    else:
        trouble = None
    return ADVISORIES.frame(
        flag_advisories(
            season.stock,
            "daily_counts" if forecast.lead.source.is_count else "test_fishery",
            season.year,
            last_day["doubt"],
            trouble,
            season.acceptance,
            season.is_latest,
        )
    )


def _timing_warning(forecast: ModelForecast) -> pl.DataFrame:
    table = "daily_counts" if forecast.lead.source.is_count else "test_fishery"
    return ADVISORIES.frame(timing_advisories(forecast.days, table))


def _daily_cpue(season: StockSeason, fishery: str, data: SeasonData) -> pl.DataFrame:
    index = data.season
    columns = {
        "date": season.calendar.dates(season.year, index.calendar),
        "day": index.calendar,
        "cpue": index.daily,
        "cumulative_cpue": index.daily.cumsum(),
        "interpolated": index.in_breaks(longest_bridged=0),
    }
    return pl.DataFrame(columns).with_columns(
        stock=pl.lit(season.stock), fishery=pl.lit(fishery), year=season.year
    )


def _index_summary(season: StockSeason, fishery: str, data: SeasonData) -> pl.DataFrame:
    index = data.season
    row = {
        "stock": season.stock,
        "fishery": fishery,
        "year": season.year,
        "season_start": season.calendar.start(season.year),
        "days_fished": len(index.days),
        "cumulative_cpue": index.final,
        "whole": data.is_whole,
        "saturation_exponent": data.adjustments.exponent,
    }
    if index.final != 0:
        row |= {
            "timing_day": index.timing,
            "timing_spread": index.spread,
            "timing_median": index.median_day,
        }
    return TEST_FISHERY_SEASONS.frame([row])
