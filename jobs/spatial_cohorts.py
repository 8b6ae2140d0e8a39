"""The warehouse's regions, effort and tags, laid out by week and region for the spatial model."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError
from forecasting.spatial.fit import Data
from forecasting.spatial.model import NAMES, USUALLY_FIXED, Coast, Season
from schemas.settings.spatial import EffortPlan, SpatialSettings
from warehouse.errors import suggestion
from warehouse.published import Rows, fetch
from warehouse.spelling import name_key

_USUAL_EFFORT_SCALE = 25_000
# By year, then the key of a fishery's name and the week.
Effort = Mapping[int, Mapping[tuple[str, int], float]]


@dataclass(frozen=True)
class Regions:
    names: Sequence[str]
    jurisdictions: Sequence[str]
    souths: Floats
    norths: Floats
    scales: Floats

    @classmethod
    def of(cls, rows: Sequence[tuple[str, float, float, str | None, float | None]]) -> Self:
        ordered = sorted(rows, key=lambda row: row[1])
        return cls(
            names=[row[0] for row in ordered],
            jurisdictions=[row[3] or "all" for row in ordered],
            souths=np.array([row[1] for row in ordered]),
            norths=np.array([row[2] for row in ordered]),
            scales=np.array([row[4] or _USUAL_EFFORT_SCALE for row in ordered], dtype=float),
        )

    @property
    def keys(self) -> list[str]:
        return list(map(name_key, self.names))

    @property
    def parameter_names(self) -> list[str]:
        return [*NAMES, *(f"fishing_{name_key(name)}" for name in sorted(set(self.jurisdictions)))]

    def coast(self, natal: str) -> Coast:
        if name_key(natal) not in self.keys:
            raise CannotForecastError(f'natal_region "{natal}" is not in recovery_regions')
        if (apart := np.abs(self.souths[1:] - self.norths[:-1]) > 1e-3).any():
            raise CannotForecastError(
                f"{self.names[int(apart.argmax())]} does not end where the next region begins"
            )
        _, jurisdiction = np.unique(self.jurisdictions, return_inverse=True)
        edges = np.append(self.souths, self.norths[-1])
        return Coast(edges, jurisdiction, self.scales, self.keys.index(name_key(natal)))


@dataclass(frozen=True)
class Cohort:
    stock: str
    year: int
    regions: Sequence[str]
    weeks: Sequence[int]
    data: Data
    plans: Mapping[str, Floats]
    notes: Sequence[str]


def read_regions(db: DuckDBPyConnection) -> Regions:
    query = "SELECT region, south, north, jurisdiction, effort_scale FROM recovery_regions"
    return Regions.of(db.execute(query).fetchall())


def read_effort(db: DuckDBPyConnection, regions: Regions) -> Effort:
    effort: dict[int, dict[tuple[str, int], float]] = defaultdict(dict)
    query = "SELECT fishery, year, week, effort FROM effort WHERE effort NOT NULL"
    for fishery, year, week, value in db.execute(query).fetchall():
        if name_key(fishery) in regions.keys:
            effort[year][name_key(fishery), week] = value
    return dict(effort)


def read_cells(db: DuckDBPyConnection, stock: str, age: int) -> Rows:
    """`is_empty` marks a count that was loaded as unknown, as against one that has no row."""
    return fetch(
        db,
        """FROM tag_catches LEFT JOIN (
               SELECT DISTINCT fishery, year, week, true AS is_empty FROM cwt_recoveries
               WHERE observed IS NULL AND estimated IS NULL AND coalesce(stock = $stock, true)
           ) USING (fishery, year, week)
           WHERE stock = $stock AND year - brood_year = $age AND tagged > 0 ORDER BY ALL""",
        stock=stock,
        age=age,
    )


def cohort(
    stock: str,
    year: int,
    natal: str,
    regions: Regions,
    effort: Effort,
    cells: Rows,
    own: SpatialSettings,
) -> Cohort:
    coast = regions.coast(natal)
    listed = [week for _, week in effort.get(year, ()) if own.first_week <= week <= own.last_week]
    if not listed:
        raise CannotForecastError(f"has no effort in the recovery regions in {year}")
    weeks = list(range(min(listed), max(listed) + 1))
    fished = _table(effort[year], regions, weeks)
    rows = [row for row in cells.records() if row["year"] == year]
    tags, sampled, unknown, terminal = _counts(rows, regions, weeks, natal, own)
    tags[fished == 0] = np.nan
    found, stood_for = np.sum(terminal, axis=0) if terminal else (np.nan, 0)
    season = Season(
        coast, rows[0]["tagged"], fished, sampled, found / stood_for if stood_for else 1.0
    )
    data = Data(
        season, np.append(tags, found), regions.parameter_names, _fixed(regions, season, own)
    )
    notes = ["has no terminal recoveries"] * (not terminal)
    notes += [f"leaves out {unknown} counts that are unknown, or not of one week"] * bool(unknown)
    plans = {"as fished": fished} | {
        p.name: _planned(p, regions, effort, year, weeks) for p in own.plans
    }
    return Cohort(stock, year, regions.names, weeks, data, plans, notes)


def _counts(
    rows: Sequence[Mapping[str, Any]],
    regions: Regions,
    weeks: list[int],
    natal: str,
    own: SpatialSettings,
) -> tuple[Floats, Floats, int, list[tuple[float, float]]]:
    """Tags and shares sampled by week and region; how many counts are left out; and the terminal
    counts, each with the fish that it stands for."""
    shape = len(weeks), len(regions.names)
    terminal, tags, sampled, unknown = [], np.full(shape, np.nan), np.ones(shape), []
    for row in rows:
        key, share = name_key(row["fishery"]), row["sampled"] or 1.0
        count = (
            row["observed"]
            if row["estimated"] is None or row["observed"] is not None
            else row["estimated"] * share
        )
        is_home = key == name_key(natal) and row["week"] > weeks[-1]
        if is_home or key in map(name_key, own.terminal_fisheries):
            terminal += [] if count is None else [(count, count / share)]
        elif key in regions.keys:
            spanned = [
                weeks.index(w) for w in range(row["week"], row["last_week"] + 1) if w in weeks
            ]
            cell = (spanned, regions.keys.index(key))
            if row["status"] in ("counted", "zero") and row["week"] == row["last_week"]:
                tags[cell], sampled[cell] = count, share
            elif row["is_empty"] or row["status"] != "not reported":
                unknown.append(cell)
    # Terminal recoveries come last, so by then a fished week without a row had no tags.
    if terminal:
        tags = np.nan_to_num(tags)
    for cell in unknown:
        tags[cell] = np.nan
    return tags, sampled, len(unknown), terminal


def _table(
    effort: Mapping[tuple[str, int], float], regions: Regions, weeks: Sequence[int]
) -> Floats:
    keys = regions.keys
    return np.array([[effort.get((key, week), 0.0) for key in keys] for week in weeks])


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


def _planned(
    plan: EffortPlan, regions: Regions, effort: Effort, year: int, weeks: Sequence[int]
) -> Floats:
    if (plan.effort_year or year) not in effort:
        raise CannotForecastError(f'has no effort in {plan.effort_year} for the plan "{plan.name}"')
    planned = _table(effort[plan.effort_year or year], regions, weeks)
    changed = np.isin(weeks, plan.weeks or weeks)
    places = list(zip(regions.keys, map(name_key, regions.jurisdictions), strict=True))
    for name, factor in plan.factors.items():
        if not any(named := [name_key(name) in place for place in places]):
            hint = suggestion(name, [*regions.names, *regions.jurisdictions])
            raise CannotForecastError(f'has no region or jurisdiction "{name}" for its plan.{hint}')
        planned[np.outer(changed, named)] *= factor
    return planned
