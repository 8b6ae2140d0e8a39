"""Loading a file into the store, whole or not at all, and withdrawing a load."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO

import polars as pl
from duckdb import DuckDBPyConnection

from schemas.annual import RETURNS_BY_LIFE_HISTORY, STOCKS
from schemas.bookkeeping import LOADS
from schemas.table import Table
from schemas.tags import CWT_RECOVERIES
from warehouse.errors import Fault, RejectedFileError, UserError
from warehouse.loading import changes, names, recoveries
from warehouse.reading.cells.containers import check_size
from warehouse.reading.options import ReadOptions, input_table
from warehouse.reading.pipeline import read_file
from warehouse.reading.remedies import working
from warehouse.store.database import insert, next_id, now, transaction
from warehouse.store.layout import history_of

_NAMES_CHECKED_FOR_NEAR_MISSES = ("stock", "fishery", "covariate")
_LARGEST_TO_TRY = 5_000_000


@dataclass
class Load:
    """What a file changed. A `repeat` of the earlier load `load_id` changed nothing.

    `account` tells how it was read. A dry run gives `examples` of its rows.
    """

    file: str
    table: str
    load_id: int
    added: int = 0
    revised: int = 0
    unchanged: int = 0
    repeat: bool = False
    account: list[str] = field(default_factory=list)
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


def remedies(path: Path, options: ReadOptions, error: UserError) -> list[tuple[str, list[str]]]:
    """The options with which a refused file would load, each after when it is right."""
    if not (isinstance(error, RejectedFileError) and error.remedies):
        return []

    def read(mended: ReadOptions) -> None:
        if path.stat().st_size <= _LARGEST_TO_TRY:
            with path.open("rb") as stream:
                read_file(path.name, stream, mended, lambda names: names)

    return [(when, list(each.arguments())) for when, each in working(read, options, error.remedies)]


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
    given = replace(options, set=contents.supplied).given
    tables = [table.name for table in contents.tables]
    with transaction(db, commit=not dry_run):
        earlier = _earlier_load(db, digest.hexdigest(), given, tables)
        if earlier and _gives_more(db, contents.tables, earlier):
            earlier = None
        load_id = earlier or next_id(db, LOADS.name, "load_id")
        load = Load(file, ", ".join(tables), load_id, repeat=bool(earlier))
        if not earlier:
            load.account, load.warnings = list(contents.account), list(contents.notes)
        for table, rows in sorted(contents.tables.items(), key=lambda item: item[0] != STOCKS):
            rows = _amending(db, table, rows) if table in contents.amended else rows
            rows = recoveries.under_stored_ids(db, rows) if table == CWT_RECOVERIES else rows
            db.register("incoming", rows)
            if earlier:
                _compare_repeat(db, table, load)
            else:
                load.examples += changes.examples(db, table) if dry_run else []
                _store(db, table, rows, load)
            db.unregister("incoming")
        if not earlier:
            entry = {
                "load_id": load.load_id,
                "loaded_at": now(),
                "file": file,
                "sha256": digest.hexdigest(),
                "table_name": load.table,
                "options": json.dumps(given, sort_keys=True),
                "rows_added": load.added,
                "rows_revised": load.revised,
                "rows_unchanged": load.unchanged,
            }
            insert(db, LOADS.name, LOADS.frame([entry]))
    return load


def _earlier_load(
    db: DuckDBPyConnection, sha256: str, given: Mapping[str, object], tables: Sequence[str]
) -> int | None:
    """One that stands, of these bytes with these options, and that filled these tables."""
    said = json.loads(json.dumps({**given, "table": None}))
    query = "SELECT load_id, options, table_name FROM loads WHERE undone_at IS NULL AND sha256 = ?"
    for load_id, options, filled in db.execute(
        f"{query} ORDER BY load_id DESC", [sha256]
    ).fetchall():
        is_covered = {*tables} <= {*filled.split(", "), *[STOCKS.name] * (len(tables) > 1)}
        if json.loads(options) | {"table": None} == said and is_covered:
            return int(load_id)
    return None


def _gives_more(db: DuckDBPyConnection, tables: Mapping[Table, pl.DataFrame], load_id: int) -> bool:
    """As when an earlier release loaded the file, and passed over some of its columns."""
    for table, rows in tables.items():
        db.register("incoming", rows)
        is_new = changes.is_read_anew(db, table, load_id)
        db.unregister("incoming")
        if is_new:
            return True
    return False


def _amending(db: DuckDBPyConnection, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """With the stored values in the cells that these rows leave empty."""
    both = rows.join(db.table(table.name).pl(), on=table.key, how="left", maintain_order="left")
    kept = (
        pl.coalesce(name, f"{name}_right") for name in table.column_names if name not in table.key
    )
    return both.with_columns(kept).select(rows.columns)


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
    known, unchanged = changes.known_and_unchanged(db, table)
    load.warnings += changes.emptied_cells(db, table) if known else []
    load.warnings += recoveries.absent(db) if known and table == CWT_RECOVERIES else []
    load.added += len(rows) - known
    load.revised += known - unchanged
    load.unchanged += unchanged
    if known:
        db.execute(f"""
            UPDATE {history} AS stored SET status = 'superseded' FROM incoming
            WHERE status = 'current' AND {changes.same_key(table)}
        """)
    db.execute(
        f"INSERT INTO {history} BY NAME SELECT *, ? AS load_id, 'current' AS status FROM incoming",
        [load.load_id],
    )
    if table == RETURNS_BY_LIFE_HISTORY:
        load.warnings += changes.overruled_ages(db, load.load_id)
    if load.new_stocks:
        names.register_stocks(db)


def _compare_repeat(db: DuckDBPyConnection, table: Table, load: Load) -> None:
    known, unchanged = changes.known_and_unchanged(db, table)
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
