"""The fisheries and their effort, which all stocks share, in the form that the models take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.errors import CannotForecastError
from forecasting.spatial.record import Ocean
from jobs.spatial.fisheries import Fishery, placed_fisheries
from schemas.settings import Settings
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql

# Shorter spans are added up into blocks of this many weeks, since few of them hold a tag.
WEEKS_OF_A_BLOCK = 4
BLOCK = ("fishery", "year", "block")


@dataclass(frozen=True)
class Waters:
    """`regions` has each one's name and edges. `effort` has the known spans of the `fisheries`,
    each with the `block` that it is added into. The `unplaced` have effort but no region, and
    each has the last year of that effort."""

    fisheries: Sequence[Fishery]
    regions: pl.DataFrame
    effort: pl.DataFrame
    unplaced: Mapping[str, int]

    @property
    def numbers(self) -> dict[str, int]:
        return {fishery.name: number for number, fishery in enumerate(self.fisheries)}

    def effort_year(self, year: int) -> int:
        """Return the year whose effort a plan starts from: its own, or else the one before."""
        return year if year in self.effort["year"] else year - 1

    def ocean(self, natal: str) -> Ocean:
        keys = list(map(name_key, self.regions["region"]))
        if name_key(natal) not in keys:
            raise CannotForecastError(f'natal_region "{natal}" is not in recovery_regions')
        if not self.fisheries:
            raise CannotForecastError(
                "needs the effort of a fishery in one of the recovery_regions"
            )
        south, north = (self.regions[edge].to_numpy() for edge in ("south", "north"))
        _, gear = np.unique([each.gear for each in self.fisheries], return_inverse=True)
        _, jurisdiction = np.unique(
            [each.jurisdiction for each in self.fisheries], return_inverse=True
        )
        return Ocean(
            region=np.array([keys.index(name_key(each.region)) for each in self.fisheries]),
            gear=gear,
            jurisdiction=jurisdiction,
            middles=(south + north) / 2,
            lengths=north - south,
            natal=keys.index(name_key(natal)),
        )


def read_waters(db: DuckDBPyConnection, settings: Settings) -> Waters:
    fisheries = placed_fisheries(db, settings)
    regions = db.sql(
        "SELECT region, south, north FROM recovery_regions ORDER BY south, region"
    ).pl()
    week = pl.col("week")
    is_short = pl.col("last_week") - week + 1 < WEEKS_OF_A_BLOCK
    # A span that was not sampled stays apart, lest it make its block unknown.
    is_sampled = pl.col("sampled").fill_null(1) > 0
    block = pl.when(is_short & is_sampled).then(-1 - (week - 1) // WEEKS_OF_A_BLOCK).otherwise(week)
    effort = db.sql(read_sql(__file__, "effort")).pl()
    placed = effort.filter(pl.col("fishery").is_in([each.name for each in fisheries]))
    elsewhere = effort.filter(~pl.col("fishery").is_in(placed["fishery"].implode()))
    unplaced = dict(elsewhere.group_by("fishery").agg(pl.max("year")).sort("fishery").rows())
    spans = placed.with_columns(block=block, is_sampled=is_sampled)
    return Waters(fisheries, regions, spans, unplaced)


def blocks(spans: pl.DataFrame) -> pl.DataFrame:
    """Return the blocks of these spans, each with its `first_week`, `last_week` and `effort`."""
    return spans.group_by(BLOCK, maintain_order=True).agg(
        pl.max("last_week"), pl.sum("effort"), pl.all("is_sampled"), first_week=pl.min("week")
    )
