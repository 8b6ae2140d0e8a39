"""What an analyst asks of the warehouse itself: its tables, their columns, and any query."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.errors import UserError, suggestion
from warehouse.queries.published import Rows, fetch

# An input or result table is a view with a history. An input's history gives each row's status.
# The other views are computed, and all that is stored as it stands is bookkeeping.
_TABLES = """
    SELECT
        view_name AS "table", comment AS description,
        CASE WHEN view_name || '_history' IN (
            SELECT table_name FROM duckdb_columns() WHERE column_name = 'row_id'
        ) THEN 'input' ELSE 'result' END AS kind
    FROM duckdb_views() WHERE NOT internal
    UNION ALL SELECT table_name, comment, 'bookkeeping' FROM duckdb_tables()
    ORDER BY ALL
"""


def tables(db: DuckDBPyConnection) -> Rows:
    """Return each table and view, with its description, its kind and its number of rows."""
    listed = fetch(db, _TABLES)
    counts = ", ".join(f"(SELECT count(*) FROM {_quoted(name)})" for name, *_ in listed.values)
    (sizes,) = db.execute(f"SELECT {counts}").fetchall()
    values = [(*row, size) for row, size in zip(listed.values, sizes, strict=True)]
    return Rows([*listed.columns, "rows"], values)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def dictionary(db: DuckDBPyConnection, table: str) -> tuple[str, Rows]:
    """Return a table's description and its columns."""
    descriptions = {name: about for name, about, _ in fetch(db, _TABLES).values}
    if table not in descriptions:
        hint = suggestion(table, descriptions) or " `salmoncast tables` lists them."
        raise UserError(f'There is no table "{table}".{hint}')
    query = """SELECT column_name AS "column", data_type AS type, comment AS meaning
               FROM duckdb_columns() WHERE table_name = $name AND NOT internal
               ORDER BY column_index"""
    return descriptions[table], fetch(db, query, name=table)


def analysts_query(db: DuckDBPyConnection, query: str) -> Rows:
    with explaining_errors(db, query):
        return fetch(db, query)


@contextmanager
def explaining_errors(db: DuckDBPyConnection, query: str) -> Iterator[None]:
    """Turn what goes wrong with a user's query, which the block runs, into a message."""
    try:
        if not db.extract_statements(query):
            raise UserError('The query is empty. Try: salmoncast sql "FROM summary"')
        yield
    except duckdb.Error as error:
        if isinstance(error, duckdb.PermissionException) or "read-only" in str(error):
            raise UserError(
                "`salmoncast sql` only reads the warehouse. Load data with `salmoncast import`; "
                "save a result with --format csv > FILE."
            ) from None
        raise UserError(str(error)) from None
