"""Tables of the ocean harvest that an effort takes: plans, hindcasts and their scores."""

from typing import Any

import pandera.polars as pa

from schemas.columns import fish_count, proportion, stock_name
from schemas.results import model_name
from schemas.table import Table, column

TOTAL_CATCH = "total catch"
OTHER_CATCH = "other catch"
ESCAPEMENT = "escapement"
EXPLOITATION_RATE = "exploitation rate"


def _quantile(percent: int, **options: Any) -> Any:
    return column(f"Value with a {percent}% chance of a lower outcome", ge=0, **options)


def _warning() -> Any:
    return column("Why these figures should be doubted", optional=True)


class _OfYear(pa.DataFrameModel):
    stock: str = stock_name()
    year: int = column("Year of the fishery")


class SpatialPlans(_OfYear):
    """The catch, exploitation rate and escapement of a cohort's tagged fish, under each plan. The
    year ahead has those of the recommended model. Past years have those of the published model."""

    plan: str = column(
        "Name of the plan. The effort itself is as fished; in the year ahead, as loaded, or as "
        "last fished if none is"
    )
    outcome: str = column(
        "A fishery's catch; their total catch; other catch, which has no effort; escapement; or "
        "exploitation rate"
    )
    mean: float = column("Mean of the simulations", ge=0)
    p05: float = _quantile(5)
    p50: float = column("Median", ge=0)
    p95: float = _quantile(95)
    model: str = column("pooled, recent_cpue, or spatial for the published model", optional=True)
    recommended: bool = column("Whether these are the figures to plan by", optional=True)
    unit: str = column("fish or proportion", optional=True)
    p01: float = _quantile(1, optional=True)
    p10: float = _quantile(10, optional=True)
    p25: float = _quantile(25, optional=True)
    p75: float = _quantile(75, optional=True)
    p90: float = _quantile(90, optional=True)
    p99: float = _quantile(99, optional=True)
    effort_year: int = column("Year whose effort the plan starts from", optional=True)
    tagged: float = fish_count("Size of the tagged release that these fish are of", optional=True)
    warning: str = _warning()
    age: int = column("For the year ahead, the total age of these fish", "years", optional=True)


class SpatialHindcasts(_OfYear):
    """The expanded catch of tagged fish of the followed age under each past year's effort, as each
    model would have forecast it from earlier years alone."""

    model: str = model_name()
    fishery: str = column("Name of the fishery, or total catch for the sum of them")
    recommended: bool = column("Whether this was the model to use, judged on what was known then")
    mean: float = column("Expected catch", "fish", ge=0)
    p01: float = _quantile(1)
    p05: float = _quantile(5)
    p10: float = _quantile(10)
    p25: float = _quantile(25)
    p50: float = column("Median", ge=0)
    p75: float = _quantile(75)
    p90: float = _quantile(90)
    p95: float = _quantile(95)
    p99: float = _quantile(99)
    observed: float = column("The expanded catch; empty if not known", "fish", optional=True)


class SpatialSkill(pa.DataFrameModel):
    """How each model's hindcasts of ocean catch have done, in the years in which both models gave
    one and some catch was found. Scores from under five years are empty."""

    stock: str = stock_name()
    model: str = model_name()
    n: int = column("Number of years scored")
    misplaced: float = proportion("Mean share of the catch put in the wrong fishery", optional=True)
    total_error: float = column(
        "Mean absolute log of the median total over the outcome", optional=True
    )
    coverage_90: float = proportion("Share of totals inside their 90% interval", optional=True)


class SpatialUnusedTags(_OfYear):
    """Tags of the followed age that could not be set against any effort. Those with no region or
    no effort are in other catch, and the rest are left out."""

    fishery: str = column("Name of the fishery")
    reason: str = column(
        "no region; no effort (none known in their weeks); overlapping (they may count twice); "
        "no release; or open year (its tags are not all in)"
    )
    tags: float = column("Tags found", "fish")
    estimated: float = column("Those tags expanded to the whole catch", "fish")


SPATIAL_PLANS = Table(
    SpatialPlans, "spatial_plans", key=("stock", "year", "model", "plan", "outcome")
)
SPATIAL_HINDCASTS = Table(
    SpatialHindcasts, "spatial_hindcasts", key=("stock", "year", "model", "fishery")
)
SPATIAL_SKILL = Table(SpatialSkill, "spatial_skill", key=("stock", "model"))
SPATIAL_UNUSED_TAGS = Table(
    SpatialUnusedTags, "spatial_unused_tags", key=("stock", "year", "fishery", "reason")
)
