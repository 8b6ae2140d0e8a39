"""The recovery regions and their effort, as fished or as planned."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError
from forecasting.spatial.model import NAMES, Coast
from schemas.settings.spatial import EffortPlan
from warehouse.errors import suggestion
from warehouse.spelling import name_key

_USUAL_EFFORT_SCALE = 25_000
_MAX_SHARE_OUT_OF_SEASON = 0.05
# By the key of a region's name, and the week.
Cells = dict[tuple[str, int], float]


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

    def table(self, cells: Cells, weeks: Sequence[int], absent: float) -> Floats:
        keys = self.keys
        return np.array([[cells.get((key, week), absent) for key in keys] for week in weeks])


@dataclass(frozen=True)
class Effort:
    """One year's. `unknown` lists the week of each row that has none."""

    fished: Cells = field(default_factory=dict)
    sampled: Cells = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)


def read_regions(db: DuckDBPyConnection) -> Regions:
    query = "SELECT region, south, north, jurisdiction, effort_scale FROM recovery_regions"
    return Regions.of(db.execute(query).fetchall())


def read_effort(db: DuckDBPyConnection, regions: Regions) -> Mapping[int, Effort]:
    by_year, keys = defaultdict[int, Effort](Effort), set(regions.keys)
    query = "SELECT fishery, year, week, effort, sampled FROM effort"
    for fishery, year, week, effort, sampled in db.execute(query).fetchall():
        if (key := name_key(fishery)) not in keys:
            continue
        if effort is None:
            by_year[year].unknown.append(week)
        else:
            by_year[year].fished[key, week] = effort
        if sampled is not None:
            by_year[year].sampled[key, week] = sampled
    return dict(by_year)


def planned(
    plan: EffortPlan, regions: Regions, effort: Effort | None, weeks: Sequence[int]
) -> Floats:
    if effort is None:
        raise CannotForecastError(f"there is no effort in {plan.effort_year}")
    table = regions.table(effort.fished, weeks, 0)
    out_of_season = sum(effort.fished.values()) - table.sum()
    if plan.effort_year and out_of_season > _MAX_SHARE_OUT_OF_SEASON * table.sum():
        raise CannotForecastError(f"its effort goes beyond weeks {weeks[0]} to {weeks[-1]}")
    changed = np.isin(weeks, plan.weeks or weeks)
    places = list(zip(regions.keys, map(name_key, regions.jurisdictions), strict=True))
    for name, factor in plan.factors.items():
        if not any(named := [name_key(name) in place for place in places]):
            hint = suggestion(name, [*regions.names, *regions.jurisdictions])
            raise CannotForecastError(f'there is no region or jurisdiction "{name}".{hint}')
        table[np.outer(changed, named)] *= factor
    return table
