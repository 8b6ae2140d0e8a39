"""Tables of in-season results."""

from datetime import date
from typing import Any

import pandera.polars as pa

from schemas.columns import fishery_name, proportion, stock_name, week_number, year_of_return
from schemas.results import FORECAST_KEY, Quantiles, Scores, model_name
from schemas.table import Table, column

MAX_NUMERICAL_ERROR = 0.02


def _as_of() -> Any:
    return column("Last day of the data used; for tags, the Saturday that ends the week")


def _numerical_error() -> Any:
    return column("About how far a chance from this posterior may be from exact", ge=0)


def _flagged() -> Any:
    return column(
        f"Whether to distrust the row: numerical_error is above {MAX_NUMERICAL_ERROR}, or an input "
        "is doubtful"
    )


def _preseason(quantile: str) -> Any:
    return column(f"For run_size, {quantile} before the season began", "fish", optional=True, ge=0)


def _prior(quantile: str) -> Any:
    return column(f"For run_size, {quantile} of the prior", "fish", optional=True, ge=0)


class Update(Quantiles):
    as_of: date = _as_of()
    week: int = week_number("For tags, the last statistical week of the data used", optional=True)
    mean: float = column("Mean of the distribution", ge=0, lt=float("inf"))
    numerical_error: float = _numerical_error()
    flagged: bool = _flagged()
    fishery: str = column(
        "The count's sites, or else the test fishery; this and the rest are empty for tags",
        optional=True,
    )
    season_start: date = column("Day 1 of the season, from which timing_day counts", optional=True)
    last_fished: date = column("Last day with data, at or before as_of", optional=True)
    basis: str = column(
        "What run_size means here: total_return, escapement or count", optional=True
    )
    mode: float = column("Most likely value", optional=True, ge=0)
    hdi90_low: float = column("Start of the shortest 90% interval", optional=True, ge=0)
    hdi90_high: float = column("End of the shortest 90% interval", optional=True, ge=0)
    p50_if_average_timing: float = column("Median run were its timing average", optional=True, ge=0)
    counted: float = column("For a count, the fish counted to as_of", "fish", optional=True)
    caught: float = column("Those of them that were caught", "fish", optional=True)
    escaped: float = column("Those of them that passed the count", "fish", optional=True)
    in_river: float = column(
        "Fish estimated to be past the fishery and not yet counted", "fish", optional=True, ge=0
    )
    usual_share: float = proportion(
        "Share of a season that has usually passed by last_fished", optional=True
    )
    preseason_p10: float = _preseason("p10")
    preseason_p50: float = _preseason("p50")
    preseason_p90: float = _preseason("p90")
    preseason_p01: float = _preseason("p01")
    preseason_p05: float = _preseason("p05")
    preseason_p25: float = _preseason("p25")
    preseason_p75: float = _preseason("p75")
    preseason_p95: float = _preseason("p95")
    preseason_p99: float = _preseason("p99")
    p50_if_early: float = column(
        "Median run were it as early as one season in 15", "fish", optional=True, ge=0
    )
    p50_if_late: float = column(
        "Median run were it as late as one season in 15", "fish", optional=True, ge=0
    )
    expected_by_now: float = column(
        "For a count of the whole run, what the days counted would have held with the prior's "
        "median run and usual timing",
        "fish",
        optional=True,
        ge=0,
    )
    prior_source: str = column(
        "Where the prior that was used came from, such as settings or past runs", optional=True
    )
    prior_p01: float = _prior("p01")
    prior_p05: float = _prior("p05")
    prior_p10: float = _prior("p10")
    prior_p25: float = _prior("p25")
    prior_p50: float = _prior("p50")
    prior_p75: float = _prior("p75")
    prior_p90: float = _prior("p90")
    prior_p95: float = _prior("p95")
    prior_p99: float = _prior("p99")


class InseasonForecasts(Update):
    """Forecasts in each stock's latest season, for each week or day so far: one row per model, and
    exactly one recommended per stock, quantity and as_of."""


class InseasonHindcasts(Update):
    """What each in-season model would have forecast in past seasons, from what was known then."""

    observed: float = column("What happened; empty if not known", optional=True, ge=0)
    days_from_peak: int = column("Days from the season's mean timing to as_of", optional=True)


class InseasonSkill(Scores):
    """Scores of the in-season hindcasts: by week, by date or by days from the peak. Where those
    three columns are empty, they are over all the cases common to a series' models. Scores from
    under five years are empty."""

    week: int = week_number("The statistical week scored", optional=True)
    month_day: str = column("The date scored, such as 10-15", optional=True)
    days_from_peak: int = column("The days from a season's mean timing", optional=True)
    mre: float = column("Mean of p50 minus the outcome, in the quantity's unit", optional=True)
    mpe: float = column("Mean of that error relative to the outcome", "proportion", optional=True)
    years: int = column("Number of seasons that the hindcasts are of", optional=True, ge=1)


class SurvivalWarnings(pa.DataFrameModel):
    """Whether to warn of critically low marine survival, for each week of every season."""

    stock: str = stock_name()
    year: int = year_of_return()
    week: int = week_number("Last statistical week of the data used")
    as_of: date = _as_of()
    model: str = model_name()
    recommended: bool = column("Whether this is the model to use")
    critical_survival: float = proportion(
        "Survival at or below which the fishery should stay closed"
    )
    prob_critical: float = proportion("Chance that survival is at or below critical_survival")
    cost_if_warned: float = column("Expected cost of warning: that of a false warning × its chance")
    cost_if_not_warned: float = column("Expected cost of not warning: that of a miss × its chance")
    warning: bool = column(
        "Whether warning has the lower expected cost; empty if a doubtful input bars an all-clear",
        nullable=True,
    )
    too_close: bool = column("Whether the two costs are too close to call")
    numerical_error: float = _numerical_error()
    flagged: bool = _flagged()
    observed: float = proportion("Post-season survival; empty if not known", optional=True)


class WarningSkill(pa.DataFrameModel):
    """How the warnings would have done, on the seasons common to a stock's models. The advice that
    stood when the fishery would open is what counts."""

    stock: str = stock_name()
    model: str = model_name()
    recommended: bool = column("Whether this model is recommended now")
    critical_years: int = column("Seasons in which survival proved critical")
    detected: int = column("Of those, the seasons with a warning")
    weeks_of_notice: float = column(
        "Mean time for which those warnings had stood unbroken", "weeks", optional=True
    )
    other_years: int = column("Seasons in which survival was not critical")
    false_warnings: int = column("Of those, the seasons with a warning")
    cost: float = column("Total cost of the misses and false warnings")


class FisheryRates(Quantiles):
    """Each fishery's catchability and exploitation, from tags. It has the catchability at each
    season's last count, and at each count the share of the survivors taken so far
    (exploitation_to_date) and by the end of a season of usual effort (exploitation_in_season).
    Without a sampling rate, these are of the sampled catch alone."""

    as_of: date = _as_of()
    week: int = week_number("Last statistical week of the data used")
    fishery: str = fishery_name()
    first_week: int = week_number("First week to which a catchability applies", optional=True)
    last_week: int = week_number("Last week to which it applies", optional=True)


class ExploitationAdvice(Quantiles):
    """For a stock with an exploitation_cap, the room under it in each week of every season. The
    quantiles are of committed_exploitation: the share of the run that the listed fisheries take by
    the end of their seasons, plus other_exploitation."""

    as_of: date = _as_of()
    week: int = week_number("Last statistical week of the data used")
    fisheries: str = column("The fisheries whose catch is estimated from tags")
    last_week: int = week_number("Last week of their seasons that is counted or forecast")
    cap: float = proportion("Greatest share of the run that all fisheries together may take")
    risk: float = proportion("Accepted chance of passing the cap")
    other_exploitation: float = proportion(
        "Share of the run that the settings set aside for other fisheries", optional=True
    )
    taken: float = proportion("Median share of the run that the listed fisheries have taken so far")
    prob_passed: float = proportion("Chance that their catch so far has passed the cap by itself")
    prob_will_pass: float = proportion("Chance that the cap is passed with no further fishery")
    further_rate: float = proportion(
        "Further share of the run that may be taken at that risk; empty if an input is doubtful",
        optional=True,
    )
    further_harvest_rate: float = proportion(
        "The same room, as a share of the fish that the committed fisheries leave", optional=True
    )
    numerical_error: float = _numerical_error()
    flagged: bool = _flagged()


def _catchability(quantile: str) -> Any:
    return column(f"{quantile} of the catchability", ge=0)


class WeeklyCatchability(pa.DataFrameModel):
    """A fishery's catchability in each week, from tags, as estimated at the season's last count.
    It is the fishing mortality that one unit of effort causes."""

    stock: str = stock_name()
    fishery: str = fishery_name()
    year: int = year_of_return()
    model: str = model_name()
    week: int = week_number("The statistical week")
    first_week: int = week_number("First of the weeks that were counted together and share this")
    last_week: int = week_number("Last of those weeks")
    recommended: bool = column("Whether this is the model to use")
    p01: float = _catchability("1% quantile")
    p05: float = _catchability("5% quantile")
    p10: float = _catchability("10% quantile")
    p25: float = _catchability("25% quantile")
    p50: float = _catchability("Median")
    p75: float = _catchability("75% quantile")
    p90: float = _catchability("90% quantile")
    p95: float = _catchability("95% quantile")
    p99: float = _catchability("99% quantile")
    unit: str = column("Unit of the quantiles, such as per boat-day")
    as_of: date = _as_of()


_KEY = (*FORECAST_KEY, "as_of")
INSEASON_FORECASTS = Table(InseasonForecasts, "inseason_forecasts", key=_KEY)
INSEASON_HINDCASTS = Table(InseasonHindcasts, "inseason_hindcasts", key=_KEY)
INSEASON_SKILL = Table(
    InseasonSkill,
    "inseason_skill",
    key=("stock", "quantity", "model", "week", "month_day", "days_from_peak"),
)
SURVIVAL_WARNINGS = Table(
    SurvivalWarnings, "survival_warnings", key=("stock", "year", "week", "model")
)
WARNING_SKILL = Table(WarningSkill, "warning_skill", key=("stock", "model"))
FISHERY_RATES = Table(FisheryRates, "fishery_rates", key=(*_KEY, "fishery", "first_week"))
EXPLOITATION_ADVICE = Table(
    ExploitationAdvice, "exploitation_advice", key=("stock", "year", "week", "model")
)
WEEKLY_CATCHABILITY = Table(
    WeeklyCatchability, "weekly_catchability", key=("stock", "fishery", "year", "model", "week")
)
