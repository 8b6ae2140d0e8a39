"""Tables of pre-season results, and the columns that all forecasts share."""

from itertools import pairwise
from typing import Any

import pandera.polars as pa
import polars as pl

from schemas.columns import proportion, stock_name, year_of_return
from schemas.table import Table, column, row_rule

QUANTILE_COLUMNS = ("p01", "p05", "p10", "p25", "p50", "p75", "p90", "p95", "p99")


def _quantile(percent: int) -> Any:
    return column(f"Value with a {percent}% chance of a lower outcome", ge=0, lt=float("inf"))


def quantity_name(**options: Any) -> Any:
    return column("What is forecast, such as total_return or marine_survival", **options)


def model_name(**options: Any) -> Any:
    return column("Name of the model", **options)


class OfForecast(pa.DataFrameModel):
    stock: str = stock_name()
    quantity: str = quantity_name()
    year: int = year_of_return()
    model: str = model_name()


class Quantiles(OfForecast):
    recommended: bool = column("Whether this is the model to use, judged on what was known then")
    p01: float = _quantile(1)
    p05: float = _quantile(5)
    p10: float = _quantile(10)
    p25: float = _quantile(25)
    p50: float = column("The forecast: a lower outcome is as likely as a higher one", ge=0)
    p75: float = _quantile(75)
    p90: float = _quantile(90)
    p95: float = _quantile(95)
    p99: float = _quantile(99)
    unit: str = column("Unit of the quantiles")
    note: str = column("A caution about this forecast", optional=True)

    @row_rule("p50", "is among quantiles that cross")
    @staticmethod
    def _quantiles_rise() -> pl.Expr:
        rising = [pl.col(low) <= pl.col(high) for low, high in pairwise(QUANTILE_COLUMNS)]
        return pl.all_horizontal(rising)


class Forecasts(Quantiles):
    """Pre-season forecasts for the year after each series' last observation: one row per model,
    and exactly one recommended per stock, quantity and year."""

    past_rmse: float = column(
        "For the published models, RMSE over all the earlier years that they all forecast; "
        "empty if those are under five",
        optional=True,
        ge=0,
    )
    past_years: int = column("Number of years behind past_rmse", optional=True, ge=0)
    recommended_by: str = column(
        "For the recommended model: ensemble, lowest_rmse, best_naive, override, sum_of_parts, "
        "smolts or combined",
        optional=True,
    )
    best_naive: bool = column("Whether this is the naive model with the lowest past RMSE")
    mean: float = column(
        "Mean of the percentiles from 1 to 99; for a sum of stocks, the sum of its parts' means",
        optional=True,
        ge=0,
    )
    point: float = column(
        'The forecast as it is issued: p50, or mean under the setting point = "mean"',
        optional=True,
        ge=0,
    )


class Hindcasts(Forecasts):
    """What each model would have forecast, from earlier years alone, for each year that has ten
    earlier observations."""

    observed: float = column("What happened", ge=0)


class Scores(pa.DataFrameModel):
    stock: str = stock_name()
    quantity: str = quantity_name()
    model: str = model_name()
    recommended: bool = column(
        "Whether this model is recommended for the current forecast, or would be but for "
        "the analyst's own figure"
    )
    n: int = column("Number of hindcasts scored", ge=1)
    rmse: float = column(
        "Root mean square error of p50, in the quantity's unit", nullable=True, ge=0
    )
    mad: float = column("Mean absolute error of p50, in the quantity's unit", nullable=True, ge=0)
    mape: float = column(
        "Mean absolute error of p50 relative to the outcome, leaving out outcomes of zero",
        "proportion",
        optional=True,
        ge=0,
    )
    wis: float = column(
        "Weighted interval score: twice the mean pinball loss of the nine quantiles, on the log "
        "scale for counts and the logit scale for rates; lower is better",
        nullable=True,
        ge=0,
    )
    coverage_50: float = proportion("Share of outcomes from p25 to p75; ideally 0.5", nullable=True)
    coverage_80: float = proportion("Share of outcomes from p10 to p90; ideally 0.8", nullable=True)
    coverage_90: float = proportion("Share of outcomes from p05 to p95; ideally 0.9", nullable=True)
    unit: str = column("Unit of rmse and mad")


class _PreseasonScores(Scores):
    mre: float = column("Mean of p50 minus the outcome, in the quantity's unit", nullable=True)
    mae: float = column("The same as mad, under ForecastR's name", nullable=True, ge=0)
    mpe: float = column("Mean of that error relative to the outcome", "proportion", optional=True)
    mase: float = column("mae over that of repeating the last observation", optional=True, ge=0)
    relative_wis: float = column(
        "wis over that of each year's best naive model; below 1 is better", optional=True, ge=0
    )


class ModelSkill(_PreseasonScores):
    """Scores of the pre-season hindcasts, on the years common to a series' models. A model with
    much fewer hindcasts is scored on its own years, and has no rank. Scores from under five years
    are empty."""

    rank: int = column("Place among the series' models by rmse; 1 is best", optional=True, ge=1)


class RuleSkill(_PreseasonScores):
    """Scores of the rules that recommend a model, on what each would have recommended at the time.
    `model` names the rule, and `recommended` marks the one in force. Scores from under five years
    are empty."""


class EnsembleWeights(OfForecast):
    """The members of each current ensemble forecast, whose median is their weighted mean on the log
    or logit scale."""

    p50: float = column("The member's forecast", ge=0)
    weight: float = proportion("Its weight")


class ReportCard(OfForecast):
    """Where each outcome fell in the forecast that was made for it, or else in its hindcast."""

    recommended: bool = column("Whether this model was recommended")
    p05: float = _quantile(5)
    p50: float = _quantile(50)
    p95: float = _quantile(95)
    observed: float = column("What happened")
    unit: str = column("Unit of the values")
    percentile: str = column("The lowest of the nine quantiles that the outcome was below")
    was_forecast: bool = column("Whether the forecast was made before the outcome was loaded")
    run_id: int = column("Run that computed the forecast")
    p01: float = _quantile(1)
    p10: float = _quantile(10)
    p25: float = _quantile(25)
    p75: float = _quantile(75)
    p90: float = _quantile(90)
    p99: float = _quantile(99)


class SkippedModels(pa.DataFrameModel):
    """Models that have their inputs but gave no current forecast, and why."""

    stock: str = stock_name()
    quantity: str = quantity_name()
    model: str = model_name()
    reason: str = column("Why there is no forecast")
    in_season: bool = column("Whether it is an in-season model")


class Advisories(pa.DataFrameModel):
    """What needs a look: input rows that could not be used or seem wrong, and forecasts that reach
    beyond their record."""

    stock: str = stock_name(optional=True)
    table_name: str = column("Table or view that holds the rows, or salmoncast.toml")
    message: str = column("What was found, and what to do")
    flagged: bool = column("Whether it bars a final issue of the stock's forecasts", optional=True)
    is_warning: bool = column(
        "Whether it heads the reports, since it puts a forecast itself in doubt", optional=True
    )


class Caveats(pa.DataFrameModel):
    """What must go with each stock's numbers: its note, and its advisories and flags. An advisory
    that names no stock is given to each stock that it may concern."""

    stock: str = stock_name()
    message: str = column("What a reader must know")
    in_season: bool = column("Whether it bears on the in-season forecasts alone")
    flagged: bool = column("Whether it bars a final issue")
    is_note: bool = column("Whether it is the stock's note, and no advisory")
    is_warning: bool = column("Whether it heads the reports, as every flag does")


FORECAST_KEY = ("stock", "quantity", "year", "model")
FORECASTS = Table(Forecasts, "forecasts", key=FORECAST_KEY)
HINDCASTS = Table(Hindcasts, "hindcasts", key=FORECAST_KEY)
MODEL_SKILL = Table(ModelSkill, "model_skill", key=("stock", "quantity", "model"))
SKIPPED_MODELS = Table(SkippedModels, "skipped_models")
# The `table_name` of an advisory about the analyst's judgements, which a refresh also prints.
ABOUT_SETTINGS = "salmoncast.toml"
ADVISORIES = Table(Advisories, "advisories")
CAVEATS = Table(Caveats, "caveats")
RULE_SKILL = Table(RuleSkill, "rule_skill", key=("stock", "quantity", "model"))
ENSEMBLE_WEIGHTS = Table(EnsembleWeights, "ensemble_weights", key=FORECAST_KEY)
REPORT_CARD = Table(ReportCard, "report_card", key=FORECAST_KEY)
