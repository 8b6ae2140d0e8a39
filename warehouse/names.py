"""The names in the store: one spelling of each, and a row in `stocks` for every stock."""

import polars as pl
from duckdb import DuckDBPyConnection

from schemas.catalog import INPUTS
from warehouse.spelling import name_key, near_miss


def known_names(db: DuckDBPyConnection, column: str) -> list[str]:
    query = f"SELECT DISTINCT name FROM ({_mentions(column)}) ORDER BY name"
    return [name for (name,) in db.execute(query).fetchall()]


def respell(db: DuckDBPyConnection, names: pl.Series) -> pl.Series:
    """Spell each name as the store does, or else as it is first spelled here."""
    written = names.drop_nulls().unique(maintain_order=True).to_list()
    if not written:
        return names
    spellings: dict[str, str] = {}
    for name in (*known_names(db, names.name), *written):
        spellings.setdefault(name_key(name), name)
    return names.replace({name: spellings[name_key(name)] for name in written})


def describe_new(db: DuckDBPyConnection, names: pl.Series) -> tuple[list[str], list[str]]:
    """The names that the store does not know yet, and a warning for each near miss."""
    known = known_names(db, names.name)
    new = names.filter(~names.is_in(known)).drop_nulls().unique(maintain_order=True).to_list()
    warnings = []
    for position, name in enumerate(new):
        if other := near_miss(name, [*known, *new[:position]]):
            warnings.append(
                f'new {names.name} "{name}" is close to "{other}". If they are one, undo this '
                "load and mend the name."
            )
    return new, warnings


def register_stocks(db: DuckDBPyConnection) -> None:
    """Give each stock that lacks a row in `stocks` one, under the first load that names it."""
    db.execute(f"""
        INSERT INTO stocks_history (stock, load_id, status)
        SELECT name, min(load_id), 'current' FROM ({_mentions("stock")})
        WHERE name NOT IN (SELECT stock FROM stocks) GROUP BY name ORDER BY name
    """)


def _mentions(column: str) -> str:
    return " UNION ".join(
        f'SELECT DISTINCT "{column}" AS name, load_id FROM {table.name} WHERE "{column}" NOT NULL'
        for table in INPUTS
        if column in table.column_names
    )
