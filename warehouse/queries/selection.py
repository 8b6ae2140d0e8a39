"""One stock's or one year's rows of any table."""

from collections.abc import Collection
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.errors import UserError, suggestion
from warehouse.queries.published import Rows, fetch
from warehouse.spelling import name_key

SELECTED = "($stock IS NULL OR stock = $stock) AND ($year IS NULL OR year = $year)"
# To be joined to any rows that have a stock.
CAVEATS = """(
    SELECT stock, string_agg(message, ' ' ORDER BY NOT flagged, NOT is_note, message) AS caveats
    FROM caveats GROUP BY ALL
)"""
# That `combined` had nothing to pool is worth telling only where the settings' rule asked for it.
SKIPPED_WORTH_TELLING = r"""(
    FROM skipped_models
    WHERE NOT (model = 'combined' AND reason LIKE 'has no outside forecast%') OR run_id IN (
        SELECT run_id FROM runs WHERE regexp_matches(settings, '(?m)^\s*rule\s*=\s*["'']+combined')
    )
)"""
# A series whose forecast is for a year this far behind the newest is no longer kept up.
YEARS_TO_LAPSE = 5
_LAPSED = f"""(
    SELECT stock, max(year) < max(max(year)) OVER () - {YEARS_TO_LAPSE} AS has_lapsed
    FROM (SELECT stock, year FROM forecasts UNION ALL SELECT stock, year FROM inseason_forecasts)
    GROUP BY stock
)"""


@dataclass(frozen=True)
class Selection:
    """This names a stock, as the warehouse spells it, and a return year. None stands for all."""

    stock: str | None
    year: int | None


def select(db: DuckDBPyConnection, stock: str | None, year: int | None) -> Selection:
    if stock is None:
        return Selection(None, year)
    names = db.execute("""
        SELECT stock FROM stocks
        UNION SELECT stock FROM derived_series
        UNION SELECT stock FROM tag_stocks
    """).fetchall()
    known = {name_key(name): name for (name,) in names}
    if name_key(stock) not in known:
        hint = suggestion(stock, known.values()) or ' `salmoncast sql "FROM stocks"` lists them.'
        raise UserError(f'There is no stock "{stock}".{hint}')
    return Selection(known[name_key(stock)], year)


def selected(db: DuckDBPyConnection, source: str, selection: Selection, order: str) -> Rows:
    return fetch(db, f"FROM {source} WHERE {SELECTED} ORDER BY {order}", **vars(selection))


def of_stock(db: DuckDBPyConnection, table: str, stock: str | None, order: str) -> Rows:
    query = f"FROM {table} WHERE $stock IS NULL OR stock = $stock ORDER BY {order}"
    return fetch(db, query, stock=stock)


def skipped_models(db: DuckDBPyConnection, stock: str | None, where: str = "true") -> Rows:
    """Return the skipped models that a reader should be told of."""
    return of_stock(db, f"(FROM {SKIPPED_WORTH_TELLING} WHERE {where})", stock, "ALL")


def all_skipped_models(db: DuckDBPyConnection) -> Rows:
    return fetch(db, "FROM skipped_models ORDER BY ALL")


def caveats(db: DuckDBPyConnection, rows: Rows) -> Rows:
    """Return the caveats on these rows' stocks that hold in and out of season.

    Each comes once, with a list of its stocks. Flags come first.
    """
    query = """SELECT list(stock ORDER BY stock) AS stocks, message, is_note FROM caveats
                WHERE list_contains($stocks::VARCHAR[], stock) AND NOT in_season
                GROUP BY message, is_note
                ORDER BY NOT bool_or(flagged), NOT is_note, stocks, message"""
    return fetch(db, query, stocks=sorted({record["stock"] for record in rows.records()}))


def with_caveats(db: DuckDBPyConnection, rows: Rows) -> Rows:
    """Add a column of each stock's caveats, for a program to read."""
    by_stock = dict(db.execute(f"FROM {CAVEATS}").fetchall())
    stock_column = rows.columns.index("stock")
    values = [(*row, by_stock.get(row[stock_column])) for row in rows.values]
    return Rows([*rows.columns, "caveats"], values)


def advisories(
    db: DuckDBPyConnection, stock: str | None, where: str = "true", but: Collection[str] = ()
) -> list[str]:
    """Return the sentences of `advisory_rows`."""
    return [r["sentence"] for r in advisory_rows(db, stock, where, but).records()]


def advisory_rows(
    db: DuckDBPyConnection, stock: str | None, where: str = "true", but: Collection[str] = ()
) -> Rows:
    """Return the advisories, each with its `sentence`, and those of lapsed stocks last.

    One that names no stock may concern any, and is always given. The stocks in `but` are left out.
    """
    query = f"""SELECT concat(stock || ': ', message) AS sentence, stock, table_name
                FROM advisories LEFT JOIN {_LAPSED} USING (stock)
                WHERE coalesce(stock = $stock, true) AND {where}
                    AND list_contains($but::VARCHAR[], stock) IS NOT true
                ORDER BY coalesce(has_lapsed, false), sentence"""
    return fetch(db, query, stock=stock, but=list(but))


def stocks_with_forecasts(db: DuckDBPyConnection) -> list[str]:
    query = """SELECT stock FROM forecasts UNION SELECT stock FROM inseason_forecasts
               UNION SELECT stock FROM spatial_plans WHERE recommended ORDER BY stock"""
    return [stock for (stock,) in db.execute(query).fetchall()]
