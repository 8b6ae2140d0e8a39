"""The efforts of the year ahead: that which is loaded or was last fished, and each plan's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError
from forecasting.spatial.record import OTHER, TERMINAL, Cells
from jobs.spatial.fisheries import called
from jobs.spatial.harvest.inputs import as_cells, numbered, other_fate
from jobs.spatial.harvest.waters import Waters, blocks
from schemas.settings.spatial import AS_LAST_FISHED, AS_LOADED, EffortPlan
from warehouse.errors import suggestion

_SPAN = ["fishery", "first_week", "last_week"]


@dataclass(frozen=True)
class Plans:
    """The plans' `names` and `effort_years`, and their `efforts` with shape (plan, cell).

    Each has `listed` fisheries, with a row of effort.
    `left_out` says why any other plan is not among them.
    """

    names: Sequence[str]
    effort_years: Sequence[int]
    cells: Cells
    efforts: Floats
    listed: Sequence[Sequence[str]]
    left_out: Sequence[str]


def plans_for(year: int, age: int, plans: Sequence[EffortPlan], waters: Waters) -> Plans:
    usual_year = waters.effort_year(year)
    own_effort = EffortPlan(name=AS_LOADED if usual_year == year else AS_LAST_FISHED)
    names, effort_years, tables, left_out = [], [], [], []
    for plan in (own_effort, *(plan for plan in plans if plan.name != own_effort.name)):
        effort_year = plan.effort_year or usual_year
        try:
            tables.append(_planned(plan, effort_year, waters))
        except CannotForecastError as reason:
            left_out.append(f'the plan "{plan.name}" was not run: {reason}')
        else:
            names.append(plan.name)
            effort_years.append(effort_year)
    spans = pl.concat(tables).select(_SPAN).unique(maintain_order=True)
    cohort = pl.DataFrame({"year": [year], "age": [age]})
    parts = [
        numbered(cohort.join(spans, how="cross"), waters.numbers),
        other_fate(cohort, OTHER),
        other_fate(cohort, TERMINAL),
    ]
    cells = as_cells(pl.concat(parts, how="diagonal_relaxed").with_columns(tags=None, catch=None))
    efforts = []
    for table in tables:
        own = spans.join(table, on=_SPAN, how="left", maintain_order="left")["effort"].fill_null(0)
        efforts.append([*own, 1.0, 1.0])
    return Plans(
        names,
        effort_years,
        replace(cells, effort=np.array(efforts[0])),
        np.array(efforts),
        [sorted({*table["fishery"]}) for table in tables],
        left_out,
    )


def _planned(plan: EffortPlan, effort_year: int, waters: Waters) -> pl.DataFrame:
    """Return a plan's effort in each block. A span's effort is even over its weeks."""
    spans = waters.effort.filter(year=effort_year)
    if spans.is_empty():
        raise CannotForecastError(f"there is no effort in {effort_year}")
    first, last = pl.col("week"), pl.col("last_week")
    share_changed = pl.lit(1.0)
    if plan.weeks:
        weeks_changed = pl.sum_horizontal(
            pl.lit(week).is_between(first, last) for week in set(plan.weeks)
        )
        share_changed = weeks_changed / (last - first + 1)
    factor = pl.lit(1.0)
    for name, own_factor in plan.factors.items():
        is_named = pl.col("fishery").is_in(_names_of(name, waters))
        factor *= pl.when(is_named).then(own_factor).otherwise(1)
    planned = spans.with_columns(
        pl.col("effort") * (1 + share_changed * (factor - 1)), was_open=pl.col("effort") > 0
    )
    open_blocks = blocks(planned.filter("was_open"))
    # A closed fishery has a row too, so that it is seen to take nothing.
    closed = blocks(planned.filter(~pl.col("fishery").is_in(open_blocks["fishery"].implode())))
    return pl.concat([open_blocks, closed.unique("fishery", keep="first", maintain_order=True)])


def _names_of(name: str, waters: Waters) -> list[str]:
    if fisheries := called(name, waters.fisheries):
        return [each.name for each in fisheries]
    known = [word for each in waters.fisheries for word in vars(each).values()]
    hint = suggestion(name, known)
    raise CannotForecastError(f'there is no fishery, region, jurisdiction or gear "{name}".{hint}')
