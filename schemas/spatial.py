"""Tables of the spatial model."""

from typing import Any

import pandera.polars as pa
import polars as pl

from schemas.columns import proportion, stock_name, week_number, year_of_return
from schemas.table import Table, column, row_rule


class RecoveryRegions(pa.DataFrameModel):
    """Tag recovery regions, as stretches of a line along the coast, or off it as inside waters are.
    A fishery is in the region whose name it has or begins with, unless the settings place it."""

    region: str = column("Name of the region", is_name=True)
    south: float = column(
        "Its southern edge on the line; empty if off it", "100 miles", nullable=True
    )
    north: float = column("Its northern edge on the line", "100 miles", nullable=True)
    jurisdiction: str = column(
        "Regions of one jurisdiction share a fishing coefficient", optional=True, is_name=True
    )
    effort_scale: float = column("Divisor of its effort; empty for 25,000", optional=True, gt=0)

    @row_rule("north", "is not north of the southern edge")
    @staticmethod
    def _has_length() -> pl.Expr:
        return pl.col("north") > pl.col("south")

    @row_rule("north", "a region needs both edges, or neither")
    @staticmethod
    def _is_on_or_off_the_line() -> pl.Expr:
        return pl.col("north").is_null() == pl.col("south").is_null()


def _chosen() -> Any:
    return column("Whether the other spatial tables rest on this fit", optional=True)


def _warning() -> Any:
    return column("Why the fit should be doubted, and what it leaves out", optional=True)


class _Cohort(pa.DataFrameModel):
    stock: str = stock_name()
    year: int = year_of_return()


class SpatialFits(_Cohort):
    """The spatial model's fit to each cohort, by each likelihood."""

    likelihood: str = column("multinomial, or gaussian as published")
    recommended: bool = column("Whether this fit is the chosen one, and is not doubtful")
    initial_survival: float = proportion("Share of the release alive at the first week")
    crude_survival: float = column("All recoveries over the release", "proportion")
    tags: float = column("Tags fitted", "fish")
    log_likelihood: float = column("At the estimates, up to a constant")
    converged: bool = column("Whether the optimiser reached a peak")
    warning: str = _warning()
    chosen: bool = _chosen()


class SpatialParameters(_Cohort):
    """The spatial model's parameters."""

    likelihood: str = column("multinomial, or gaussian as published")
    recommended: bool = column("Whether this fit is the chosen one, and is not doubtful")
    parameter: str = column("Name of the parameter")
    estimate: float = column("Its estimate, or its fixed value", ge=0)
    fixed: bool = column("Whether it was fixed")
    cv: float = column("Coefficient of variation", "proportion", optional=True, ge=0)
    p05: float = column("Start of its 90% confidence interval", ge=0)
    p95: float = column("End of that interval", ge=0)
    chosen: bool = _chosen()
    warning: str = _warning()


class _Cell(_Cohort):
    week: int = week_number("Statistical week")
    region: str = column("Recovery region")


class SpatialAbundance(_Cell):
    """Tagged fish in each region at the start of each week. The standard deviations take the
    parameters as known."""

    filtered: float = column("Given the recoveries up to this week", "fish", ge=0)
    filtered_sd: float = column("Its standard deviation", "fish", ge=0)
    smoothed: float = column("Given all the season's recoveries", "fish", ge=0)
    smoothed_sd: float = column("Its standard deviation", "fish", ge=0)
    harvest_rate: float = proportion("Share of them caught in the week")
    homeward_miles: float = column("Expected movement toward home in the week", "miles")
    warning: str = _warning()


class SpatialCatches(_Cell):
    """Tags against the fit, in each week or span of weeks that had effort and a count."""

    observed: float = column("Tags found", "fish")
    fitted: float = column("Sampled harvest rate times the filtered abundance", "fish", ge=0)
    residual: float = column("Observed minus fitted", "fish")
    last_week: int = column("Last week of the span that starts in `week`", optional=True)
    warning: str = _warning()


class SpatialSensitivity(_Cohort):
    """The latest cohort's estimates, refitted with one assumption changed."""

    change: str = column("What was changed")
    parameter: str = column("Name of the parameter")
    estimate: float = column("Its estimate after the change")
    ratio: float = column("That over its estimate before", optional=True)
    warning: str = column("Why this refit should be doubted", optional=True)


_COHORT = ("stock", "year")
RECOVERY_REGIONS = Table(RecoveryRegions, "recovery_regions", key=("region",))
SPATIAL_FITS = Table(SpatialFits, "spatial_fits", key=(*_COHORT, "likelihood"))
SPATIAL_PARAMETERS = Table(
    SpatialParameters, "spatial_parameters", key=(*_COHORT, "likelihood", "parameter")
)
SPATIAL_ABUNDANCE = Table(SpatialAbundance, "spatial_abundance", key=(*_COHORT, "week", "region"))
SPATIAL_CATCHES = Table(SpatialCatches, "spatial_catches", key=(*_COHORT, "week", "region"))
SPATIAL_SENSITIVITY = Table(
    SpatialSensitivity, "spatial_sensitivity", key=(*_COHORT, "change", "parameter")
)
