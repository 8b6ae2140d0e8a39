"""What an in-season survival model may know, and how it is cut at a week."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.series import Series

LAST_WEEK = 54
WEEKS = np.arange(LAST_WEEK + 1)


@dataclass(frozen=True)
class Catches:
    """A stock's tags in one fishery: a row for each week or span, in order. Unknown are absent.

    `tags` were found in the share `sampled` of the catch, NaN where that is not known. `tagged` is
    the release that they came from. A row of `effort` holds that season's effort by week number,
    up to `last_week`.
    """

    year: Ints
    first_week: Ints
    last_week: Ints
    tags: Floats
    sampled: Floats
    tagged: Floats
    effort: Floats

    def __len__(self) -> int:
        return len(self.year)

    def where(self, kept: Bools) -> Self:
        return type(self)(*(getattr(self, column.name)[kept] for column in fields(self)))

    @cached_property
    def covers(self) -> Bools:
        """For each row and week number, whether the row's catch includes that week."""
        return (self.first_week[:, None] <= WEEKS) & (self.last_week[:, None] >= WEEKS)

    @property
    def effort_during(self) -> Floats:
        return self.effort * self.covers

    @property
    def effort_before(self) -> Floats:
        return self.effort * ~self.covers

    @property
    def share_sampled(self) -> Floats:
        """Until a share is known, the first that is; with none, the whole catch."""
        unknown = np.isnan(self.sampled)
        return np.where(unknown, next(iter(self.sampled[~unknown]), 1.0), self.sampled)

    def season_effort(self, year: int) -> tuple[Floats, Floats]:
        """Effort by week in `year` so far, and with earlier seasons' mean in the weeks to come."""
        last_rows = np.append(np.diff(self.year) != 0, True)
        so_far = self.effort[self.year == year][-1]
        earlier = self.effort[last_rows & (self.year < year)]
        usual = earlier.sum(axis=0) / max(len(earlier), 1)
        return so_far, np.where(self.last_week[self.year == year][-1] < WEEKS, usual, so_far)


@dataclass(frozen=True)
class TagHistory:
    """A stock's catches by fishery, its post-season survival, and the same for its neighbours.

    `younger` is the share of each year's brood that came back a year sooner, and `younger_found`
    the count behind it.
    """

    catches: Mapping[str, Catches]
    survival: Series
    neighbours: Mapping[str, "TagHistory"] = field(default_factory=dict)
    younger: Series = field(default_factory=Series)
    younger_found: Series = field(default_factory=Series)

    def known_at(self, year: int, week: int, *, all_survival: bool = False) -> Self:
        """Cut at the end of a week. `all_survival` looks ahead, as the paper's priors did."""
        catches = {
            fishery: rows.where(
                (rows.year < year) | ((rows.year == year) & (rows.last_week <= week))
            )
            for fishery, rows in self.catches.items()
        }
        neighbours = {
            name: other.known_at(year, week, all_survival=all_survival)
            for name, other in self.neighbours.items()
        }
        return replace(
            self,
            catches={fishery: rows for fishery, rows in catches.items() if len(rows)},
            survival=self.survival if all_survival else self.survival.known_before(year),
            younger=self.younger.known_before(year + 1),
            younger_found=self.younger_found.known_before(year + 1),
            neighbours={name: other for name, other in neighbours.items() if other.catches},
        )

    @cached_property
    def calibrated_tags(self) -> Mapping[str, Mapping[int, float]]:
        """By fishery, the tags of each season whose survival is known."""
        known = self.survival.where(self.survival.values > 0).years.tolist()
        return {
            fishery: {y: float(rows.tags[rows.year == y].sum()) for y in known if y in rows.year}
            for fishery, rows in self.catches.items()
        }

    def seasons(self) -> list[int]:
        return sorted({year for rows in self.catches.values() for year in rows.year.tolist()})

    def weeks(self, year: int) -> list[int]:
        """The weeks of a season at whose end a new count is known."""
        ends = (rows.last_week[rows.year == year].tolist() for rows in self.catches.values())
        return sorted({week for weeks in ends for week in weeks})
