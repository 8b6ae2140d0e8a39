"""Where each of a stock's tags belongs, which years are over, and which tags cannot be used."""

from collections.abc import Collection

import polars as pl

from jobs.spatial.harvest.waters import BLOCK, Waters
from warehouse.spelling import name_key

AT_SEA, HOME, ELSEWHERE = "at sea", "home", "elsewhere"
_WEEKS_OF_A_MONTH = 6


def placed(
    tags: pl.DataFrame, waters: Waters, natal: str, terminal: Collection[str]
) -> pl.DataFrame:
    """Give the tags their `fate`, and those at sea the `block` of their effort.

    `is_vague` marks tags that were shared among blocks over more than a month.
    """
    keys = {name: name_key(name) for name in tags["fishery"].unique()}
    key = pl.col("fishery").replace_strict(keys, return_dtype=pl.String)
    is_named_home = pl.col("is_escapement") | key.is_in(list(map(name_key, terminal)))
    # In a year without such rows, those of the natal region stand for them once fishing is over.
    is_late_at_home = (key == name_key(natal)) & (pl.col("week") > pl.col("last_open_week"))
    is_home = is_named_home | (is_late_at_home & ~is_named_home.any().over("year"))
    rows = (
        tags.join(_ends_of_fishing(waters), on="year", how="left", maintain_order="left")
        .with_columns(is_home=is_home.fill_null(False))
        .with_row_index("row")
    )
    shares = _shares_of_blocks(rows.filter(~pl.col("is_home")), waters)
    share = pl.col("share").fill_null(1)
    fate = (
        pl.when("is_home")
        .then(pl.lit(HOME))
        .when(pl.col("block").is_null())
        .then(pl.lit(ELSEWHERE))
        .otherwise(pl.lit(AT_SEA))
    )
    return rows.join(shares, on="row", how="left", maintain_order="left_right").with_columns(
        pl.col("tags", "catch") * share,
        fate=fate,
        lacks_region=pl.col("fishery").is_in(list(waters.unplaced)),
        is_vague=(share < 1) & (pl.col("last_week") - pl.col("week") >= _WEEKS_OF_A_MONTH),
    )


def _ends_of_fishing(waters: Waters) -> pl.DataFrame:
    """Return each year's `last_open_week`, which is 0 if all its effort is zero."""
    last_open_week = pl.col("last_week").filter(pl.col("effort") > 0).max().fill_null(0)
    return waters.effort.group_by("year").agg(last_open_week=last_open_week)


def _shares_of_blocks(rows: pl.DataFrame, waters: Waters) -> pl.DataFrame:
    """Share each row among the blocks of its weeks, in proportion to their effort in them."""
    weeks = pl.int_ranges("week", pl.col("last_week") + 1)
    fished = waters.effort.filter(pl.col("effort") > 0)
    weekly_effort = fished.select(*BLOCK, effort=pl.col("effort") / weeks.list.len(), week=weeks)
    return (
        rows.select("row", "fishery", "year", week=weeks)
        .explode("week")
        .join(weekly_effort.explode("week"), on=["fishery", "year", "week"], maintain_order="left")
        .group_by("row", "block", maintain_order=True)
        .agg(pl.sum("effort"))
        .select("row", "block", share=pl.col("effort") / pl.sum("effort").over("row"))
    )


def closed_years(tags: pl.DataFrame, waters: Waters) -> list[int]:
    """Return the years that have tags and effort, less a last one that is still being fished."""
    with_effort = set(waters.effort["year"])
    with_tags = set(tags.filter(pl.col("tags") > 0)["year"])
    years = with_tags & with_effort
    last = max(with_effort | with_tags, default=0)
    if not _has_come_home(tags, waters, last):
        years.discard(last)
    return sorted(years)


def _has_come_home(tags: pl.DataFrame, waters: Waters, year: int) -> bool:
    """Return whether this year has rows from home as late as such rows have usually been.

    With no earlier ones, they must be as late as the end of the earlier years' fishing.
    """
    is_earlier = pl.col("year") < year
    home = tags.filter(fate=HOME)
    usual_week = home.filter(is_earlier)["week"].median()
    if usual_week is None:
        usual_week = max(_ends_of_fishing(waters).filter(is_earlier)["last_open_week"], default=0)
    return bool((home.filter(year=year)["last_week"] >= usual_week).any())


def in_gaps_of_effort(tags: pl.DataFrame, waters: Waters) -> pl.Series:
    """Return which tags are of a fishery that has effort, but has no row of it in their year."""
    with_effort = waters.effort.select("fishery", "year", has_effort=True).unique()
    joined = tags.join(with_effort, on=["fishery", "year"], how="left", maintain_order="left")
    is_placed = joined["fishery"].is_in(list(waters.numbers))
    return is_placed & (joined["fate"] == ELSEWHERE) & joined["has_effort"].is_null()


def unused(tags: pl.DataFrame, years: Collection[int], broods: Collection[int]) -> pl.DataFrame:
    """Count the tags that meet no effort in the closed `years`, or are not of released `broods`."""
    is_elsewhere = pl.col("fate") == ELSEWHERE
    reason = (
        pl.when(~(pl.col("year") - pl.col("age")).is_in(list(broods)))
        .then(pl.lit("no release"))
        .when(pl.col("year") > max(years))
        .then(pl.lit("open year"))
        .when("overlapping")
        .then(pl.lit("overlapping"))
        .when(is_elsewhere & pl.col("lacks_region"))
        .then(pl.lit("no region"))
        .when(is_elsewhere)
        .then(pl.lit("no effort"))
    )
    return (
        tags.filter(pl.col("tags") > 0)
        .with_columns(reason=reason)
        .drop_nulls("reason")
        .group_by("year", "fishery", "reason", maintain_order=True)
        .agg(pl.sum("tags"), estimated=pl.sum("catch"))
    )
