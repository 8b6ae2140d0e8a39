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
# A series whose forecast is for a year this far behind the newest is no longer kept up.
YEARS_TO_LAPSE = 5
_LAPSED = f"""(
    SELECT stock, max(year) < max(max(year)) OVER () - {YEARS_TO_LAPSE} AS has_lapsed
    FROM (SELECT stock, year FROM forecasts UNION ALL SELECT stock, year FROM inseason_forecasts)
    GROUP BY stock
)"""


@dataclass(frozen=True)
class Selection:
    """A stock, as the warehouse spells it, and a return year. None stands for all."""

    stock: str | None
    year: int | None


def select(db: DuckDBPyConnection, stock: str | None, year: int | None) -> Selection:
    if stock is None:
        return Selection(None, year)
    names = db.execute(
        " UNION ".join(f"SELECT stock FROM {t}" for t in ("stocks", "derived_series", "tag_stocks"))
    ).fetchall()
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
    return of_stock(db, f"(FROM skipped_models WHERE {where})", stock, "ALL")


def caveats(db: DuckDBPyConnection, rows: Rows) -> Rows:
    """Those of these rows' stocks that hold in and out of season, each once. Flags come first."""
    query = """SELECT list(stock ORDER BY stock) AS stocks, message, is_note FROM caveats
                WHERE list_contains($stocks::VARCHAR[], stock) AND NOT in_season
                GROUP BY message, is_note
                ORDER BY NOT bool_or(flagged), NOT is_note, stocks, message"""
    return fetch(db, query, stocks=sorted({record["stock"] for record in rows.records()}))


def with_caveats(db: DuckDBPyConnection, rows: Rows) -> Rows:
    """With one more column, for a program to read."""
    said, place = dict(db.execute(f"FROM {CAVEATS}").fetchall()), rows.columns.index("stock")
    return Rows([*rows.columns, "caveats"], [(*row, said.get(row[place])) for row in rows.values])


def advisories(
    db: DuckDBPyConnection, stock: str | None, where: str = "true", but: Collection[str] = ()
) -> list[str]:
    """As sentences, those of lapsed stocks last. Those that name no stock may concern any."""
    query = f"""SELECT concat(stock || ': ', message) AS sentence FROM advisories
                LEFT JOIN {_LAPSED} USING (stock)
                WHERE coalesce(stock = $stock, true) AND {where}
                    AND list_contains($but::VARCHAR[], stock) IS NOT true
                ORDER BY coalesce(has_lapsed, false), sentence"""
    return [message for (message,) in fetch(db, query, stock=stock, but=list(but)).values]
