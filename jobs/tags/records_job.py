"""Putting tag records under the settings' stocks and fisheries, and survival from them."""

from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.engine.task import Job, Results, Task, as_results
from jobs.shared.stock_settings import stock_names, tag_settings
from schemas.settings import Settings
from schemas.tags import TAG_FISHERIES, TAG_STOCKS, TAG_SURVIVAL
from warehouse.names import known_names
from warehouse.spelling import name_key

_SURVIVAL = """
    WITH counted_twice AS (
        SELECT DISTINCT stock, brood_year, year AS return_year, true AS twice FROM tag_recoveries
        WHERE recovery_id IS NULL
        QUALIFY week <= max(last_week) OVER (
            PARTITION BY tag_code, stock, brood_year, fishery, year
            ORDER BY week ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )
    )
    SELECT
        *,
        escaped >= 10 AND unexpanded <= 0.1 * coalesce(tags, 0) AND twice IS NULL AS is_whole,
        if(is_whole, caught + escaped, NULL) AS fish,
        CASE WHEN fish <= tagged THEN fish / tagged END AS survival,
        caught / fish AS exploitation_rate
    FROM (
        SELECT
            stock, brood_year, year AS return_year,
            sum(observed) AS tags,
            coalesce(sum(observed) FILTER (estimated IS NULL), 0) AS unexpanded,
            coalesce(sum(estimated::DECIMAL) FILTER (NOT is_escapement), 0)::DOUBLE AS caught,
            coalesce(sum(estimated::DECIMAL) FILTER (is_escapement), 0)::DOUBLE AS escaped
        FROM tag_recoveries GROUP BY ALL
    )
    JOIN (
        SELECT stock, brood_year,
            coalesce(sum(tagged) FILTER (tag_code IS NULL), sum(tagged)) AS tagged
        FROM tag_releases GROUP BY ALL
    ) USING (stock, brood_year)
    LEFT JOIN counted_twice USING (stock, brood_year, return_year)
    ORDER BY stock, brood_year, return_year
"""


def _plan_names(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    """A listed tag code goes before a listed name. The first fishery that fits takes a record."""
    names = stock_names(db, settings)
    listing = [(names.get(name_key(stock), stock), own) for stock, own in settings.stocks.items()]
    by_code = {
        c.upper().zfill(len(c) + len(c) % 2): stock for stock, own in listing for c in own.tag_codes
    }
    by_name = {name_key(name): stock for stock, own in listing for name in own.release_names}
    stocks, fisheries = {}, []
    if by_code or by_name:
        query = "SELECT tag_code, stock, release_name FROM releases WHERE tag_code NOT NULL"
        for code, stock, name in db.execute(f"{query} ORDER BY load_id, tag_code").fetchall():
            stocks[code] = (
                by_code.get(code)
                or by_name.get(name_key(name or ""))
                or by_name.get(name_key(stock))
            )
    if settings.fisheries:
        spelled = {name_key(name): name for name in known_names(db, "fishery")}
        for code, place in db.execute("""
            SELECT DISTINCT fishery_code, coalesce(location_code, '') FROM cwt_recoveries
            WHERE fishery_code NOT NULL ORDER BY ALL
        """).fetchall():
            fitting = (
                spelled.get(name_key(name), name)
                for name, own in settings.fisheries.items()
                if code in (own.codes or [code]) and place.startswith(tuple(own.locations) or "")
            )
            if fishery := next(fitting, None):
                fisheries.append({"fishery_code": code, "location_code": place, "fishery": fishery})
    moved = [{"tag_code": code, "stock": stock} for code, stock in stocks.items() if stock]
    rows = {TAG_STOCKS: moved, TAG_FISHERIES: fisheries}
    return (
        [Task("tag stocks and fisheries", partial(as_results, rows))] if moved or fisheries else []
    )


def _plan_survival(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    rows = db.sql(_SURVIVAL).pl()
    if rows.is_empty():
        return []
    ages = {stock: tag_settings(settings, stock).age for stock in rows["stock"].unique()}
    followed = pl.col("return_year") - pl.col("brood_year") == pl.col("stock").replace_strict(ages)
    return [Task("survival from tags", partial(_survival, rows.with_columns(followed=followed)))]


def _survival(rows: pl.DataFrame) -> Results:
    return {TAG_SURVIVAL: TAG_SURVIVAL.conform(rows)}


NAMES_JOB = Job("tag names", _plan_names, settles=["tag_catches"])
SURVIVAL_JOB = Job("tag survival", _plan_survival)
