"""In-season survival from tags, and the warnings that follow: a task for each stock and season."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from duckdb import DuckDBPyConnection

from forecasting.tags.backtest import forecast_season, season_inputs
from forecasting.tags.removal import MIN_EARLIER_SEASONS
from jobs.shared.stock_settings import spatial_only
from jobs.shared.task import Results, Task
from jobs.tags import rows
from jobs.tags.inputs import Season, TaggedStock, tagged_stocks
from schemas.fits import TAG_FITS
from schemas.inseason import (
    EXPLOITATION_ADVICE,
    FISHERY_RATES,
    INSEASON_FORECASTS,
    INSEASON_HINDCASTS,
    SURVIVAL_WARNINGS,
)
from schemas.results import ADVISORIES, SKIPPED_MODELS
from schemas.settings import Settings


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    units = dict(db.execute("SELECT fishery, max(unit) FROM effort GROUP BY ALL").fetchall())
    with_natal_region = db.execute("SELECT stock FROM stocks WHERE natal_region NOT NULL")
    spatial_stocks = {name for (name,) in with_natal_region.fetchall()}
    not_asked = spatial_only(db, settings)
    seasons = []
    for stock in tagged_stocks(db, settings):
        has_prior = len(stock.history.survival) > 0 or stock.settings.prior_survival is not None
        if stock.name in not_asked or (stock.name in spatial_stocks and not has_prior):
            continue  # Its tags are there for the spatial model.
        seasons += _seasons(stock, units)
    # The current season is computed first.
    seasons.sort(key=lambda season: season.year, reverse=True)
    return [
        Task(f"{season.year} survival of {season.stock.name}", partial(_compute, season))
        for season in seasons
    ]


def _seasons(stock: TaggedStock, effort_units: Mapping[str, str | None]) -> list[Season]:
    """Return each season that has enough before it, or else the latest alone."""
    years = stock.history.seasons()
    seasons = []
    for year in years[MIN_EARLIER_SEASONS:] or years[-1:]:
        known = season_inputs(stock.history, year, stock.assumptions)
        seasons.append(
            Season(
                stock=replace(stock, history=known),
                year=year,
                observed=stock.history.survival.get(year),
                is_latest=year == years[-1],
                effort_units={fishery: effort_units[fishery] for fishery in known.catches},
            )
        )
    return seasons


def _compute(season: Season) -> Results:
    weeks = list(forecast_season(season.stock.history, season.year, season.stock.assumptions))
    forecasts = list(rows.forecasts(season, weeks))
    is_past = season.observed is not None or not season.is_latest
    skipped = rows.skipped_models(season, weeks[-1]) if season.is_latest else []
    return {
        INSEASON_FORECASTS: INSEASON_FORECASTS.frame(forecasts if season.is_latest else []),
        INSEASON_HINDCASTS: INSEASON_HINDCASTS.frame(forecasts if is_past else []),
        SURVIVAL_WARNINGS: SURVIVAL_WARNINGS.frame(list(rows.warnings(season, weeks))),
        FISHERY_RATES: FISHERY_RATES.frame(list(rows.fishery_rates(season, weeks))),
        EXPLOITATION_ADVICE: EXPLOITATION_ADVICE.frame(list(rows.cap_advice(season, weeks))),
        TAG_FITS: TAG_FITS.frame(list(rows.fitted_tags(season, weeks[-1]))),
        ADVISORIES: ADVISORIES.frame(rows.advisories(season, weeks[-1])),
        SKIPPED_MODELS: SKIPPED_MODELS.frame(skipped),
    }
