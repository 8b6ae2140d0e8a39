"""Loading a file into the store, whole or not at all, and withdrawing a load."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import polars as pl
from duckdb import DuckDBPyConnection

from schemas.annual import STOCKS
from schemas.bookkeeping import LOADS
from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError, UserError
from warehouse.loading import names
from warehouse.reading.containers import check_size
from warehouse.reading.pipeline import ReadOptions, input_table, read_file
from warehouse.store.database import insert, next_id, now, transaction
from warehouse.store.layout import history_of

_NAMES_CHECKED_FOR_NEAR_MISSES = ("stock", "fishery", "covariate")


@dataclass
class Load:
    """What a file changed. A `repeat` of the earlier load `load_id` changed nothing.

    A dry run gives `examples` of the rows that would be added and revised.
    """

    file: str
    table: str
    load_id: int
    added: int = 0
    revised: int = 0
    unchanged: int = 0
    repeat: bool = False
    examples: list[str] = field(default_factory=list)
    new_stocks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def load_file(
    db: DuckDBPyConnection, path: Path, options: ReadOptions, *, dry_run: bool = False
) -> Load:
    try:
        stream = path.open("rb")
    except OSError as error:
        raise RejectedFileError(str(path), [Fault(f"cannot be read: {error.strerror}")]) from None
    with stream:
        return load_stream(db, path.name, stream, options, dry_run=dry_run)


def load_stream(
    db: DuckDBPyConnection,
    file: str,
    stream: BinaryIO,
    options: ReadOptions,
    *,
    dry_run: bool = False,
) -> Load:
    """Load a file's contents in one transaction. A row with a known key supersedes the old one."""
    check_size(file, stream)
    digest = hashlib.sha256()
    while block := stream.read(2**20):
        digest.update(block)
    contents = read_file(file, stream, options, names.Speller(db))
    said = {
        "set": dict(contents.supplied),
        "map": dict(options.mapped),
        "wide": dict(options.wide),
        "sheet": options.sheet,
        "decimal": options.decimal,
        "date_order": options.date_order,
    }
    identity = {
        "sha256": digest.hexdigest(),
        "table_name": ", ".join(table.name for table in contents.tables),
        "options": json.dumps({key: value for key, value in said.items() if value}, sort_keys=True),
    }
    with transaction(db, commit=not dry_run):
        earlier = db.execute(
            """SELECT load_id FROM loads WHERE undone_at IS NULL
               AND sha256 = $sha256 AND table_name = $table_name AND options = $options""",
            identity,
        ).fetchall()
        load_id = earlier[0][0] if earlier else next_id(db, LOADS.name, "load_id")
        load = Load(file, identity["table_name"], load_id, repeat=bool(earlier))
        load.warnings += [] if earlier else contents.notes
        for table, rows in sorted(contents.tables.items(), key=lambda item: item[0] != STOCKS):
            db.register("incoming", rows)
            if earlier:
                _compare_repeat(db, table, load)
            else:
                load.examples += _examples(db, table) if dry_run else []
                _store(db, table, rows, load)
            db.unregister("incoming")
        if not earlier:
            entry = {
                "load_id": load.load_id,
                "loaded_at": now(),
                "file": file,
                "rows_added": load.added,
                "rows_revised": load.revised,
                "rows_unchanged": load.unchanged,
            }
            insert(db, LOADS.name, LOADS.frame([entry | identity]))
    return load


def undo(db: DuckDBPyConnection, load_id: int) -> str:
    """Leave the inputs as if this load had never been made, and return its file's name."""
    found = db.execute(
        "SELECT file, table_name, undone_at FROM loads WHERE load_id = ?", [load_id]
    ).fetchall()
    if not found:
        raise UserError(f'There is no load {load_id}. `salmoncast sql "FROM loads"` lists them.')
    ((file, table_name, undone_at),) = found
    if undone_at:
        raise UserError(f"Load {load_id} ({file}) is undone already.")
    with transaction(db):
        db.execute("UPDATE loads SET undone_at = ? WHERE load_id = ?", [now(), load_id])
        for name in {*table_name.split(", "), "stocks"}:
            _withdraw(db, input_table(name), load_id)
        names.register_stocks(db)
    return str(file)


def _store(db: DuckDBPyConnection, table: Table, rows: pl.DataFrame, load: Load) -> None:
    history = history_of(table)
    for column in _NAMES_CHECKED_FOR_NEAR_MISSES:
        if column in table.column_names:
            new, near_misses = names.describe_new(db, rows[column])
            load.warnings += near_misses
            load.new_stocks += new if column == "stock" else []
    known, unchanged = _known_and_unchanged(db, table)
    load.warnings += _emptied_cells(db, table) if known else []
    load.added += len(rows) - known
    load.revised += known - unchanged
    load.unchanged += unchanged
    if known:
        db.execute(f"""
            UPDATE {history} AS stored SET status = 'superseded' FROM incoming
            WHERE status = 'current' AND {_same_key(table)}
        """)
    db.execute(
        f"INSERT INTO {history} BY NAME SELECT *, ? AS load_id, 'current' AS status FROM incoming",
        [load.load_id],
    )
    if load.new_stocks:
        names.register_stocks(db)


def _compare_repeat(db: DuckDBPyConnection, table: Table, load: Load) -> None:
    known, unchanged = _known_and_unchanged(db, table)
    if known > unchanged:
        load.warnings.append(
            f"later loads revised {known - unchanged} of its rows; undo those to go back to it"
        )


def _withdraw(db: DuckDBPyConnection, table: Table, load_id: int) -> None:
    history = history_of(table)
    db.execute(f"UPDATE {history} SET status = 'withdrawn' WHERE load_id = ?", [load_id])
    db.execute(f"""
        UPDATE {history} SET status = 'current' WHERE status = 'superseded' AND rowid IN (
            SELECT arg_max(rowid, load_id) FROM {history}
            WHERE status <> 'withdrawn' GROUP BY {", ".join(table.key_sql(history))}
        )
    """)


def _known_and_unchanged(db: DuckDBPyConnection, table: Table) -> tuple[int, int]:
    """How many incoming rows have a key that is in the table, and how many of those match it."""
    ((known, unchanged),) = db.execute(f"""
        SELECT count(*), count(*) FILTER ({_same(table.column_names)})
        FROM incoming JOIN {table.name} AS stored ON {_same_key(table)}
    """).fetchall()
    return known, unchanged


def _emptied_cells(db: DuckDBPyConnection, table: Table) -> list[str]:
    """A row supersedes the old one whole, so a file with fewer columns can blank some."""
    counts = ", ".join(
        f'count(stored."{name}") FILTER (incoming."{name}" IS NULL)' for name in table.column_names
    )
    (emptied,) = db.execute(
        f"SELECT {counts} FROM incoming JOIN {table.name} AS stored ON {_same_key(table)}"
    ).fetchall()
    return [
        f"{name} is now empty in {count} row(s) that had a value"
        for name, count in zip(table.column_names, emptied, strict=True)
        if count
    ]


def _examples(db: DuckDBPyConnection, table: Table) -> list[str]:
    headings, examples = table.column_names, []
    columns = [f'{side}."{name}"' for side in ("incoming", "stored") for name in headings]
    for is_new, *values in db.execute(f"""
        SELECT stored.load_id IS NULL AS is_new, {", ".join(columns)}
        FROM incoming LEFT JOIN {table.name} AS stored ON {_same_key(table)}
        WHERE is_new OR NOT ({_same(headings)})
        QUALIFY row_number() OVER (PARTITION BY is_new ORDER BY line) <= if(is_new, 3, 20)
        ORDER BY is_new, line
    """).fetchall():
        shown = [f"{value:.10g}" if isinstance(value, float) else value for value in values]
        cells = (
            f"{name} {new}"
            if is_new or new == old
            else f"{name} {old or 'empty'} → {new or 'empty'}"
            for name, new, old in zip(headings, shown, shown[len(headings) :], strict=False)
            if (new, old) != (None, None) and (is_new or new != old or name in table.key)
        )
        examples.append(f"{'add' if is_new else 'revise'}: {', '.join(cells)}")
    return examples


def _same_key(table: Table) -> str:
    pairs = zip(table.key_sql("stored"), table.key_sql("incoming"), strict=True)
    return " AND ".join(f"{stored} IS NOT DISTINCT FROM {incoming}" for stored, incoming in pairs)


def _same(columns: Sequence[str]) -> str:
    return " AND ".join(f'stored."{n}" IS NOT DISTINCT FROM incoming."{n}"' for n in columns)
