"""Post-season survival and exploitation from tag recoveries: a task for each return year."""

from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.shared.stock_settings import tag_settings
from jobs.shared.task import Results, Task
from jobs.tags.allowances import with_allowances
from schemas.results import ADVISORIES
from schemas.settings import Settings
from schemas.tags import TAG_SURVIVAL
from warehouse.sql_files import read_sql


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    rows = db.sql(read_sql(__file__, "survival")).pl()
    if rows.is_empty():
        return []
    ((through_by_rule, last_year),) = db.execute(read_sql(__file__, "counted_through")).fetchall()
    by_stock = {name: tag_settings(settings, name) for name in rows["stock"].unique()}
    ages, counted_through, recorded_through = {}, {}, {}
    for name, own in by_stock.items():
        ages[name] = own.age
        counted_through[name] = own.counted_through or through_by_rule
        recorded_through[name] = own.counted_through or min(through_by_rule, last_year)
    year, stock = pl.col("return_year"), pl.col("stock")
    # That a brood has no record says nothing in a year that the records have not reached.
    rows = rows.filter(pl.col("has_record") | (year <= stock.replace_strict(recorded_through)))
    rows = rows.with_columns(
        followed=year - pl.col("brood_year") == stock.replace_strict(ages),
        complete=year <= stock.replace_strict(counted_through),
    )
    rows = _with_outcomes(with_allowances(db, rows, by_stock))
    return [
        Task(f"{year} survival from tags", partial(_compute, part))
        for (year,), part in rows.partition_by("return_year", as_dict=True).items()
    ]


def _with_outcomes(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the survival and the exploitation rate, or the reason why one of them is missing."""
    killed = pl.col("caught") + pl.col("release_deaths").fill_null(0)
    returned = killed + pl.col("escaped")
    too_many = pl.when(returned > pl.col("tagged")).then(pl.lit("more fish than were tagged"))
    too_few = pl.when(pl.col("escaped") < pl.col("min_escaped")).then(
        pl.lit("under ten fish escaped")
    )
    fault = pl.coalesce("fault", too_many)
    reason = pl.coalesce(fault, too_few)
    return rows.with_columns(
        reason=reason,
        survival=pl.when(fault.is_null()).then(returned / pl.col("tagged")),
        exploitation_rate=pl.when(reason.is_null()).then(killed / returned),
    )


def _compute(rows: pl.DataFrame) -> Results:
    """Return a year's survivals, with those that are still being counted left empty."""
    waiting = rows.filter(
        "followed", pl.col("survival").is_not_null(), complete=False, sampling="sampled"
    )
    advisories = [
        {
            "stock": stock,
            "table_name": "tag_survival",
            "message": f"Its recoveries of {year} may not all be in, so they give no survival yet. "
            f"Once they are, set `counted_through = {year}` under [tags].",
        }
        for stock, year in waiting.select("stock", "return_year").iter_rows()
    ]
    lacking = rows.filter("followed", "complete").drop_nulls(["survival", "lacking_marked_stock"])
    advisories += [
        {
            "stock": row["stock"],
            "table_name": "tag_survival",
            "message": f"Its survival of {row['return_year']} lacks the release mortality of "
            f"mark-selective fisheries, since {row['lacking_marked_stock']} has no exploitation "
            "rate at that age. State an exploitation_rate for that year under release_mortality.",
        }
        for row in lacking.iter_rows(named=True)
    ]
    outcomes = pl.when("complete").then(pl.col("survival", "exploitation_rate"))
    reason = pl.when("complete").then("reason").otherwise(pl.lit("the year is still being counted"))
    return {
        TAG_SURVIVAL: TAG_SURVIVAL.conform(rows.with_columns(outcomes, reason=reason)),
        ADVISORIES: ADVISORIES.frame(advisories),
    }
