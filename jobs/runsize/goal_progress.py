"""Each day's progress towards the escapement goal, and the surplus that is still to come."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from forecasting.arrays import Floats
from forecasting.runsize.model import FINAL_COUNT
from jobs.runsize.basis import COUNT
from jobs.runsize.inputs import StockSeason
from jobs.runsize.model_forecasts import ModelForecast
from jobs.runsize.standing import Standing
from schemas.results import QUANTILE_COLUMNS

_MIN_SHARE_COUNTED = 1e-6


def goal_progress(season: StockSeason, forecast: ModelForecast, days: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each of the forecast's `days`. The season must have an escapement goal."""
    lower, *upper = season.escapement_goal
    is_count_a_part = FINAL_COUNT in forecast.estimates
    # Such a total return holds catch that is not loaded, which would pass for escapement.
    is_of_final_count = is_count_a_part and season.basis == "total_return"
    if is_of_final_count:
        standing = Standing.of(season, forecast, FINAL_COUNT)
        days = days.with_columns(basis=pl.lit(COUNT))
    else:
        standing = Standing.of(season, forecast)

    figures = {**_chances(standing, season.escapement_goal), **_surplus(standing, lower)}
    most = standing.surplus(standing.run_at(season.settings.risk), lower)
    has_no_advice = standing.is_over | days["withheld"].to_numpy()
    figures["catch_at_risk"] = np.where(has_no_advice, np.nan, most)
    if forecast.lead.source.is_count and not (is_count_a_part and season.basis == "escapement"):
        figures |= _pace(
            standing, days, lower, is_all_counted=is_of_final_count or not is_count_a_part
        )
    else:
        days = days.drop("escaped")
    return days.hstack(pl.DataFrame(figures, nan_to_null=True)).with_columns(
        goal_lower=float(lower),
        goal_upper=pl.lit(upper[0] if upper else None, pl.Float64),
        risk=season.settings.risk,
        finished=standing.is_over,
    )


def _chances(standing: Standing, goal: tuple[float, ...]) -> Mapping[str, Floats]:
    """Return the chances if fishing stops now. A goal of one number has no fish within it."""
    above_lower = standing.chance_of_escapement_above(goal[0])
    above_upper = standing.chance_of_escapement_above(goal[-1])
    return {
        "prob_below": 1 - above_lower,
        "prob_within": (above_lower - above_upper).clip(min=0),
        "prob_above": above_upper,
    }


def _surplus(standing: Standing, goal: float) -> Mapping[str, Floats]:
    """Return the surplus's quantiles, which follow from the run's since it rises with the run."""
    runs = dict(zip(QUANTILE_COLUMNS, standing.run.quantiles().T, strict=True))
    surpluses = {f"surplus_{name}": standing.surplus(run, goal) for name, run in runs.items()}
    return surpluses | {
        "to_come": standing.catchable(runs["p50"]),
        "final_escapement": (runs["p50"] - standing.caught).clip(min=0),
    }


def _pace(
    standing: Standing, days: pl.DataFrame, goal: float, is_all_counted: bool
) -> Mapping[str, Floats]:
    """Return the escapement against the objective. It includes the fish of days without a count."""
    escaped = days["escaped"].fill_null(0).to_numpy()
    uncounted = _uncounted(standing, days) if is_all_counted else np.zeros(len(days))
    passed = escaped + uncounted
    days_left = standing.usual.days_left(standing.days)
    needed = (goal - passed).clip(min=0)
    return {
        "uncounted": uncounted,
        "objective": goal * standing.usual.share_by(standing.days),
        "days_ahead": standing.usual.days_ahead(standing.days, passed / goal),
        "days_left": days_left,
        "needed_per_day": np.where(days_left > 0, needed / days_left.clip(min=1), np.nan),
    }


def _uncounted(standing: Standing, days: pl.DataFrame) -> Floats:
    """Return the fish of the days without a count: in their usual proportion to the days counted,
    but no more than the forecast leaves room for."""
    usual, unseen = days["usual_share"].to_numpy(), days["unseen_share"].to_numpy()
    in_proportion = standing.seen * unseen / (usual - unseen).clip(min=_MIN_SHARE_COUNTED)
    median = standing.run.median()
    in_river = days["in_river"].fill_null(0).to_numpy()
    room = median - standing.seen - in_river - standing.catchable(median)
    return np.asarray(np.minimum(in_proportion, room).clip(min=0))
