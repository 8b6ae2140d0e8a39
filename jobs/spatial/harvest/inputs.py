"""One stock's tags, set against the effort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.errors import CannotForecastError
from forecasting.spatial.record import HOMECOMING_WEEK, OTHER, TERMINAL, WEEKS, Cells, Record
from jobs.shared.stock_settings import of_stock, tag_settings
from jobs.spatial.harvest import cautions, placing
from jobs.spatial.harvest.placing import AT_SEA, ELSEWHERE, HOME
from jobs.spatial.harvest.waters import BLOCK, Waters, blocks
from schemas.settings import Settings
from warehouse.sql_files import read_sql

# The share of each age of chinook that usually comes home. Of other salmon, nearly all do at the
# age that is followed, and few before it.
_MATURITY_OF_CHINOOK = {2: 0.05, 3: 0.3, 4: 0.65}
_MOSTLY, _SELDOM = 0.95, 0.05
_AGES_YOUNGER, _AGES_OLDER = 2, 1
_COHORT = ("year", "age")


@dataclass(frozen=True)
class TaggedStock:
    """A stock's `record` of the years whose tags are all in, and its `unused` tags.

    `for_plans` is the record without the other catch of any fishery that has effort in the last
    year or the year ahead, since that fishery would count twice.
    """

    name: str
    record: Record
    for_plans: Record
    unused: pl.DataFrame
    cautions: Sequence[str]

    @property
    def year_ahead(self) -> int:
        return int(self.record.cells.year.max()) + 1


def tagged_stock(
    db: DuckDBPyConnection, settings: Settings, waters: Waters, stock: str
) -> TaggedStock:
    query = "SELECT natal_region, lower(species) FROM stocks WHERE stock = ?"
    ((natal, species),) = db.execute(query, [stock]).fetchall()
    ocean = waters.ocean(natal)
    age = tag_settings(settings, stock).age
    query = "SELECT brood_year, tagged FROM tag_broods WHERE stock = ? AND tagged > 0 ORDER BY ALL"
    tagged = dict(db.execute(query, [stock]).fetchall())
    ages = range(age - _AGES_YOUNGER, age + _AGES_OLDER + 1)
    found = db.sql(read_sql(__file__, "tags"), params={"stock": stock}).pl()
    terminal = of_stock(settings, stock).spatial.terminal_fisheries
    found = placing.placed(found.filter(pl.col("age").is_in(ages)), waters, natal, terminal)
    tags = found.filter((pl.col("year") - pl.col("age")).is_in(list(tagged)))
    years = placing.closed_years(tags, waters)
    pairs = [(year, each) for year in years for each in ages if year - each in tagged]
    if not pairs:
        raise CannotForecastError("needs a year of recoveries with a release, and with effort")
    cohorts = pl.DataFrame(pairs, _COHORT, orient="row")
    is_chinook = "chinook" in species if species else age > 3
    maturity = {each: _maturity(each, age, is_chinook) for each in ages}
    record = Record(ocean, _cells(tags, cohorts, waters), tagged, age, maturity)

    year_ahead = years[-1] + 1
    in_gaps = placing.in_gaps_of_effort(tags, waters)
    fished_ahead = waters.effort.filter(pl.col("year").is_in([years[-1], year_ahead]))["fishery"]
    is_doubled = in_gaps & tags["fishery"].is_in(fished_ahead.implode())
    of_age = []
    if is_chinook and "age" not in tag_settings(settings, stock).model_fields_set:
        of_age.append(f"it follows age {age} by default, and tags.age sets another, such as 4")
    return TaggedStock(
        stock,
        record,
        replace(record, cells=_cells(tags.filter(~is_doubled), cohorts, waters)),
        placing.unused(found.filter(age=age), years, tagged),
        [*of_age, *cautions.of_inputs(tags, in_gaps & ~is_doubled, waters, year_ahead)],
    )


def _maturity(age: int, followed: int, is_chinook: bool) -> float:
    if is_chinook:
        return _MATURITY_OF_CHINOOK.get(max(age, 2), _MOSTLY)
    return _MOSTLY if age >= followed else _SELDOM


def _cells(tags: pl.DataFrame, cohorts: pl.DataFrame, waters: Waters) -> Cells:
    """Return every cohort's cells. One without a row had no tags, if it was sampled."""
    is_known = ~(pl.col("tags").is_null() | pl.col("overlapping")).any()
    sums = [pl.when(is_known).then(pl.sum(name)).alias(name) for name in ("tags", "catch")]

    def with_tags(
        cells: pl.DataFrame, own: pl.DataFrame, key: list[str], absent: pl.Expr
    ) -> pl.DataFrame:
        found = own.group_by(key).agg(*sums, has_rows=True)
        joined = cells.join(found, on=key, how="left", maintain_order="left")
        return joined.with_columns(
            pl.when("has_rows").then(name).otherwise(absent).alias(name)
            for name in ("tags", "catch")
        )

    fished = cohorts.join(
        blocks(waters.effort.filter(pl.col("effort") > 0)), on="year", maintain_order="left_right"
    )
    none_if_sampled = pl.when("is_sampled").then(0.0)
    at_sea = with_tags(fished, tags.filter(fate=AT_SEA), [*BLOCK, "age"], none_if_sampled)
    known_elsewhere = tags.filter(~pl.col("overlapping"), fate=ELSEWHERE).drop_nulls("tags")
    elsewhere = with_tags(other_fate(cohorts, OTHER), known_elsewhere, [*_COHORT], pl.lit(0.0))
    home = tags.filter(fate=HOME)
    first_years = dict(home.group_by("age").agg(pl.min("year")).iter_rows())
    first_year = pl.col("age").replace_strict(first_years, default=None, return_dtype=pl.Int64)
    was_surveyed = pl.col("year").is_in(home["year"].implode()) & (pl.col("year") >= first_year)
    at_home = with_tags(
        other_fate(cohorts, TERMINAL), home, [*_COHORT], pl.when(was_surveyed).then(0.0)
    )
    parts = [numbered(at_sea, waters.numbers), elsewhere, at_home]
    return as_cells(pl.concat(parts, how="diagonal_relaxed"))


def other_fate(cohorts: pl.DataFrame, fate: int) -> pl.DataFrame:
    first, last = (HOMECOMING_WEEK, HOMECOMING_WEEK) if fate == TERMINAL else (1, WEEKS)
    return cohorts.with_columns(fishery=fate, first_week=first, last_week=last, effort=1.0)


def numbered(rows: pl.DataFrame, numbers: Mapping[str, int]) -> pl.DataFrame:
    return rows.with_columns(pl.col("fishery").replace_strict(numbers, return_dtype=pl.Int64))


def as_cells(rows: pl.DataFrame) -> Cells:
    whole_numbers = ("year", "age", "fishery", "first_week", "last_week")
    return Cells(
        *(rows[name].cast(pl.Int64).to_numpy() for name in whole_numbers),
        *(rows[name].cast(pl.Float64).to_numpy() for name in ("effort", "tags", "catch")),
    )
