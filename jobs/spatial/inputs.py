"""A cohort's tags and effort, laid out by week and region for the spatial model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.arrays import Bools, Floats
from forecasting.errors import CannotForecastError
from forecasting.spatial.fit import Data
from forecasting.spatial.model import NAMES, USUALLY_FIXED, Season
from jobs.spatial.regions import Effort, Regions, planned
from schemas.settings.spatial import AS_FISHED, SpatialSettings
from warehouse.queries.published import Rows, fetch
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql

Cell = Mapping[str, Any]
_MAX_CLOSED_WEEKS = 4


@dataclass(frozen=True)
class Cohort:
    stock: str
    year: int
    regions: Sequence[str]
    weeks: Sequence[int]
    data: Data
    plans: Mapping[str, Floats]
    notes: Sequence[str]


def read_cells(db: DuckDBPyConnection, stock: str, age: int) -> Rows:
    return fetch(db, read_sql(__file__, "cells"), stock=stock, age=age)


def cohort(
    stock: str,
    year: int,
    natal: str,
    regions: Regions,
    efforts: Mapping[int, Effort],
    cells: Rows,
    own: SpatialSettings,
) -> Cohort:
    coast, effort = regions.coast(natal), efforts.get(year, Effort())
    open_weeks = [week for (_, week), amount in effort.fished.items() if amount]
    if not any(own.first_week <= week <= own.last_week for week in open_weeks):
        raise CannotForecastError(f"has no effort in the recovery regions in {year}")
    weeks = _season(effort, open_weeks, own)
    fished = regions.table(effort.fished, weeks, 0)
    at_sea, at_home = list[Cell](), list[Cell]()
    for row in (row for row in cells.records() if row["year"] == year):
        key = name_key(row["fishery"])
        is_late = row["week"] > weeks[-1] or bool(row["observed"] or row["estimated"])
        is_home = key == name_key(natal) and row["week"] > max(open_weeks) and is_late
        is_terminal = row["is_escapement"] or key in map(name_key, own.terminal_fisheries)
        (at_home if is_home or is_terminal else at_sea).append(row)
    found, share = _terminal(at_home)
    sampled, is_unsampled = _shares(at_sea, regions, weeks, effort)
    # Terminal recoveries come last, so by then a fished week without a row had no tags.
    tags, unknown = _counts(at_sea, regions, weeks, sampled, np.nan if np.isnan(found) else 0.0)
    tags[(fished == 0) | (is_unsampled & (tags == 0))] = np.nan
    season = Season(coast, (at_sea + at_home)[0]["tagged"], fished, sampled, share)
    data = Data(
        season, np.append(tags, found), regions.parameter_names, _fixed(regions, season, own)
    )
    notes = ["has no usable terminal recoveries"] * bool(np.isnan(found))
    notes += [f"leaves out {unknown} counts that are unknown, or not of one week"] * bool(unknown)
    if blank := sum(week in weeks for week in effort.unknown):
        notes.append(f"takes {blank} weeks of unknown effort for closed")
    plans = {AS_FISHED: fished}
    for plan in own.plans:
        try:
            table = planned(plan, regions, efforts.get(plan.effort_year or year), weeks)
            _check_coefficients(data, table, own)
            plans[plan.name] = table
        except CannotForecastError as reason:
            notes.append(f'leaves out the plan "{plan.name}": {reason}')
    return Cohort(stock, year, regions.names, weeks, data, plans, notes)


def _season(effort: Effort, open_weeks: Sequence[int], own: SpatialSettings) -> list[int]:
    """Fish move in closed weeks too. But a long run of them at either end is the off-season."""
    listed = [week for _, week in effort.fished if own.first_week <= week <= own.last_week]
    first, last = min(listed), max(listed)
    if "first_week" not in own.model_fields_set and first < min(open_weeks) - _MAX_CLOSED_WEEKS:
        first = min(open_weeks)
    if "last_week" not in own.model_fields_set and last > max(open_weeks) + _MAX_CLOSED_WEEKS:
        last = max(open_weeks)
    return list(range(first, last + 1))


def _tags(row: Cell, share: float) -> float:
    return float(row["estimated"] * share if row["observed"] is None else row["observed"])


def _terminal(rows: Sequence[Cell]) -> tuple[float, float]:
    """The tags found and the share sampled. Rows that may count a fish twice give no count."""
    counted = [row for row in rows if (row["observed"], row["estimated"]) != (None, None)]
    if not counted or any(row["status"] == "overlapping" for row in rows):
        return np.nan, 1.0
    shares = np.array([row["sampled"] or 1.0 for row in counted])
    tags = np.array(list(map(_tags, counted, shares)))
    return float(tags.sum()), float(tags.sum() / (tags / shares).sum()) if tags.any() else 1.0


def _shares(
    rows: Sequence[Cell], regions: Regions, weeks: Sequence[int], effort: Effort
) -> tuple[Floats, Bools]:
    """The share sampled, and where it is said to be nothing.

    A count of zero shows no share. It takes the mean of its region's, or else of all regions'.
    """
    shown = {(name_key(r["fishery"]), r["week"]): r["sampled"] for r in rows if r["sampled"]}
    stated = regions.table(effort.sampled | shown, weeks, np.nan)
    known = stated > 0
    overall = stated[known].mean() if known.any() else 1.0
    usual = [each[each > 0].mean() if (each > 0).any() else overall for each in stated.T]
    return np.where(known, stated, usual), regions.table(effort.sampled, weeks, 1) == 0


def _counts(
    rows: Sequence[Cell], regions: Regions, weeks: list[int], sampled: Floats, absent: float
) -> tuple[Floats, int]:
    """Tags by week and region, and how many counts are left out."""
    tags, unknown = np.full(sampled.shape, absent), 0
    for row in rows:
        spanned = [weeks.index(w) for w in range(row["week"], row["last_week"] + 1) if w in weeks]
        if not spanned or name_key(row["fishery"]) not in regions.keys:
            continue
        cells = (spanned, regions.keys.index(name_key(row["fishery"])))
        if row["status"] in ("counted", "zero") and row["week"] == row["last_week"]:
            tags[cells] = _tags(row, sampled[cells][0])
        elif row["is_empty"] or row["status"] != "not reported":
            tags[cells], unknown = np.nan, unknown + 1
    return tags, unknown


def _fixed(regions: Regions, season: Season, own: SpatialSettings) -> dict[str, float]:
    """A jurisdiction that did not fish has no coefficient to estimate."""
    names = regions.parameter_names
    for name, value in own.fixed.items():
        if name not in names:
            raise CannotForecastError(
                f'has no parameter "{name}" to fix; they are {", ".join(names)}'
            )
        if (name in NAMES and name != "natural_mortality" and not value) or (
            name == NAMES[0] and value >= 1
        ):
            raise CannotForecastError(f"cannot fix {name} at {value:g}")
    by_jurisdiction = np.bincount(season.coast.jurisdiction, season.effort.sum(axis=0))
    idle = {
        name: 0.0
        for name, total in zip(names[len(NAMES) :], by_jurisdiction, strict=True)
        if not total
    }
    return {name: v for name, v in USUALLY_FIXED.items() if name not in own.free} | idle | own.fixed


def _check_coefficients(data: Data, effort: Floats, own: SpatialSettings) -> None:
    totals = np.bincount(data.season.coast.jurisdiction, effort.sum(axis=0))
    for name, total in zip(data.names[len(NAMES) :], totals, strict=True):
        if total and name in data.fixed and name not in own.fixed:
            raise CannotForecastError(f"{name} is unknown, since that jurisdiction did not fish")
