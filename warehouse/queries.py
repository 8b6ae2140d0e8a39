"""The questions that the query commands put to the published warehouse."""

from dataclasses import dataclass

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.errors import UserError, suggestion
from warehouse.published import Rows, fetch
from warehouse.spelling import name_key

SELECTED = "($stock IS NULL OR stock = $stock) AND ($year IS NULL OR year = $year)"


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


def advisories(db: DuckDBPyConnection, stock: str | None, where: str = "true") -> list[str]:
    """As sentences. Those that name no stock may concern any."""
    query = f"""SELECT concat(stock || ': ', message) FROM advisories
                WHERE coalesce(stock = $stock, true) AND {where} ORDER BY ALL"""
    return [message for (message,) in fetch(db, query, stock=stock).values]


def tables(db: DuckDBPyConnection) -> Rows:
    return fetch(
        db,
        """SELECT * FROM (
               SELECT view_name AS "table", comment AS description FROM duckdb_views()
               WHERE NOT internal
               UNION ALL SELECT table_name, comment FROM duckdb_tables()
           ) ORDER BY ALL""",
    )


def dictionary(db: DuckDBPyConnection, table: str) -> tuple[str, Rows]:
    """A table's description and its columns."""
    descriptions = dict(tables(db).values)
    if table not in descriptions:
        hint = suggestion(table, descriptions) or " `salmoncast tables` lists them."
        raise UserError(f'There is no table "{table}".{hint}')
    query = """SELECT column_name AS "column", data_type AS type, comment AS meaning
               FROM duckdb_columns() WHERE table_name = $name AND NOT internal
               ORDER BY column_index"""
    return descriptions[table], fetch(db, query, name=table)


def analysts_query(db: DuckDBPyConnection, query: str) -> Rows:
    try:
        if not db.extract_statements(query):
            raise UserError('The query is empty. Try: salmoncast sql "FROM forecasts"')
        return fetch(db, query)
    except duckdb.Error as error:
        if isinstance(error, duckdb.PermissionException) or "read-only" in str(error):
            raise UserError(
                "`salmoncast sql` only reads the warehouse. Load data with `salmoncast import`; "
                "save a result with --format csv > FILE."
            ) from None
        raise UserError(str(error)) from None
