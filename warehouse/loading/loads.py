"""Loading a file into the store, whole or not at all, and withdrawing a load."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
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
from warehouse.loading import changes, ledger, names, recoveries, replacing
from warehouse.loading.arrivals import Load
from warehouse.loading.contents import Contents, Request, not_used, question_of_owner, read_contents
from warehouse.loading.memory import earlier_loads
from warehouse.reading.cells.containers import check_size
from warehouse.reading.offers import QuestionError
from warehouse.reading.options import NAME_TO_GIVE, ReadOptions, input_table
from warehouse.reading.plan_file import as_toml
from warehouse.store.database import insert, next_id, now, transaction
from warehouse.workspace import printable

_NAMES_CHECKED_FOR_NEAR_MISSES = ("stock", "fishery", "covariate", "site")
_REVISIONS_TOLD = 5
Read = Callable[[str, BinaryIO, Request, names.Speller], Contents]


@dataclass(frozen=True)
class Manner:
    """How to go about a load.

    `is_shared` says that other files have the same options. A `fresh` one takes none from earlier
    loads. A file that names no stock or site is given the one in `default_names`, if any.
    """

    dry_run: bool = False
    is_shared: bool = False
    fresh: bool = False
    read: Read = read_contents
    default_names: Mapping[str, str] = field(default_factory=dict)


_USUAL = Manner()


def load_file(
    db: DuckDBPyConnection, path: Path, options: ReadOptions, manner: Manner = _USUAL
) -> Load:
    name = printable(path.name)
    try:
        stream = path.open("rb")
    except OSError as error:
        raise RejectedFileError(
            str(path.parent / name), [Fault(f"cannot be read: {error.strerror}")]
        ) from None
    with stream:
        return load_stream(db, name, stream, options, manner)


def load_stream(
    db: DuckDBPyConnection,
    file: str,
    stream: BinaryIO,
    options: ReadOptions,
    manner: Manner = _USUAL,
) -> Load:
    """Load a file's contents in one transaction. A row with a known key supersedes the old one."""
    check_size(file, stream)
    digest = hashlib.sha256()
    while block := stream.read(2**20):
        digest.update(block)
    request = Request(
        options, manner.is_shared, () if manner.fresh else earlier_loads(db), digest.hexdigest()
    )
    contents = _named_contents(db, file, stream, request, manner)
    rows = contents.rows
    given = _used(contents).recorded
    tables = {
        table: _incoming(db, table, frame, table in rows.amended)
        for table, frame in _stocks_first(rows.tables).items()
    }
    scopes = replacing.scopes(file, tables, rows.amended, options.replace)
    filled = [table.name for table in rows.tables]
    load = Load(file, ", ".join(filled), 0, plan=rows.plan, further=contents.further)
    load.recorded_arguments = list(_used(contents).arguments())
    with transaction(db, commit=not manner.dry_run):
        earlier = _earlier_load(db, digest.hexdigest(), given, filled)
        if earlier and not _gives_more(db, tables, earlier, scopes):
            load.load_id, load.repeat = earlier, True
            for table in _each_as_incoming(db, tables):
                _compare_repeat(db, table, load)
            return load
        load.load_id = next_id(db, LOADS.name, "load_id")
        load.account, load.warnings = list(rows.account), list(rows.notes)
        for table in _each_as_incoming(db, tables):
            if manner.dry_run:
                load.examples += changes.examples(db, table)
            if scope := scopes.get(table):
                load.withdrawn += replacing.to_withdraw(db, file, scope, options.force)
                ledger.withdraw(db, table, load.load_id, scope.lacking)
            _store(db, table, tables[table], load, is_replacing=bool(scope))
        if load.withdrawn:
            names.register_stocks(db)
        _record(db, load, digest.hexdigest(), contents)
    return load


def _named_contents(
    db: DuckDBPyConnection, file: str, stream: BinaryIO, request: Request, manner: Manner
) -> Contents:
    """Read a file. If every way to read it needs a name that the manner supplies, give it that."""
    try:
        return _contents(db, file, stream, request, manner.read)
    except QuestionError as error:
        wanted = {
            column: name
            for column, name in manner.default_names.items()
            if column not in request.options.set
            and {offer.options.set.get(column) for offer in error.offers} == {NAME_TO_GIVE}
        }
        if not wanted:
            raise
    named = replace(request, options=request.options.with_more({"set": wanted}))
    return _named_contents(db, file, stream, named, manner)


def _contents(
    db: DuckDBPyConnection, file: str, stream: BinaryIO, request: Request, read: Read
) -> Contents:
    """Read a file. An earlier load's options are dropped if they would overwrite another table."""
    contents = read(file, stream, request, names.Speller(db))
    recollection = contents.recollection
    if not recollection or not recollection.may_be_anothers(request.options, request.sha256):
        return contents
    if not _is_at_odds(db, contents):
        return contents
    try:
        afresh = read(file, stream, replace(request, earlier=()), names.Speller(db))
    except QuestionError:
        raise question_of_owner(file, recollection) from None
    notes = [*afresh.rows.notes, not_used(recollection)]
    return replace(afresh, rows=replace(afresh.rows, notes=notes))


def _is_at_odds(db: DuckDBPyConnection, contents: Contents) -> bool:
    """Return whether it would revise most of the stored rows that it has too."""
    rows = contents.rows
    tables = {t: _incoming(db, t, frame, t in rows.amended) for t, frame in rows.tables.items()}
    counts = [changes.known_and_unchanged(db, table) for table in _each_as_incoming(db, tables)]
    return any(2 * unchanged < known for known, unchanged in counts)


def _used(contents: Contents) -> ReadOptions:
    """Return the options that a load records. Of --set, those are the values that it used."""
    given = contents.options.set.values()
    used = {k: v for table in contents.rows.plan.tables for k, v in table.set.items() if v in given}
    return replace(contents.options, set=used, force=False)


def _record(db: DuckDBPyConnection, load: Load, sha256: str, contents: Contents) -> None:
    marks = contents.marks
    entry = {
        "load_id": load.load_id,
        "loaded_at": now(),
        "file": load.file,
        "sha256": sha256,
        "table_name": load.table,
        "options": json.dumps(_used(contents).recorded, sort_keys=True),
        "rows_added": load.added,
        "rows_revised": load.revised,
        "rows_unchanged": load.unchanged,
        "rows_withdrawn": load.withdrawn,
        "plan": as_toml(contents.rows.plan),
        "header_marks": " ".join(sorted(marks.header)) if marks else None,
        "first_row_mark": marks.first_row if marks else None,
    }
    insert(db, LOADS.name, LOADS.frame([entry]))


def _stocks_first(tables: Mapping[Table, pl.DataFrame]) -> dict[Table, pl.DataFrame]:
    first = {STOCKS: tables[STOCKS]} if STOCKS in tables else {}
    return {**first, **tables}


def _incoming(
    db: DuckDBPyConnection, table: Table, rows: pl.DataFrame, amends: bool
) -> pl.DataFrame:
    if amends:
        rows = _amending(db, table, rows)
    if table == CWT_RECOVERIES:
        rows = recoveries.under_stored_ids(db, rows)
    return rows.with_columns(place=pl.int_range(pl.len(), dtype=pl.Int64))


def _each_as_incoming(
    db: DuckDBPyConnection, tables: Mapping[Table, pl.DataFrame]
) -> Iterator[Table]:
    for table, rows in tables.items():
        db.register("incoming", rows)
        yield table
        db.unregister("incoming")


def _earlier_load(
    db: DuckDBPyConnection, sha256: str, given: Mapping[str, object], tables: Sequence[str]
) -> int | None:
    """The last standing load of these bytes, with these options, that filled these tables."""
    options_now = json.loads(json.dumps({**given, "table": None}))
    # A file that names its stocks beside other rows is the same file, whether or not they loaded.
    needed = set(tables) - {STOCKS.name} if len(tables) > 1 else set(tables)
    earlier = db.execute(
        """SELECT load_id, options, table_name FROM loads
           WHERE undone_at IS NULL AND sha256 = ? ORDER BY load_id DESC""",
        [sha256],
    ).fetchall()
    for load_id, options, filled in earlier:
        options_then = json.loads(options) | {"table": None}
        if options_then == options_now and needed <= set(filled.split(", ")):
            return int(load_id)
    return None


def _gives_more(
    db: DuckDBPyConnection,
    tables: Mapping[Table, pl.DataFrame],
    load_id: int,
    scopes: Mapping[Table, replacing.Scope],
) -> bool:
    """Whether loading the same file again would change anything.

    It may if an earlier release passed over some of its columns, or if it replaces rows that have
    changed since.
    """
    found = []
    for table in _each_as_incoming(db, tables):
        found.append(changes.is_read_anew(db, table, load_id))
        if scope := scopes.get(table):
            _, unchanged = changes.known_and_unchanged(db, table)
            found.append(unchanged < len(tables[table]) or scope.counts(db)[1] > 0)
    return any(found)


def _amending(db: DuckDBPyConnection, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows with the stored values in the cells that they leave empty."""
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
        for name in table_name.split(", "):
            ledger.restate(db, input_table(name), ledger.standing_loads(db))
        db.execute(
            "UPDATE stocks_history SET status = 'withdrawn' WHERE row_id IS NULL AND load_id = ?",
            [load_id],
        )
        names.register_stocks(db)
    return str(file)


def _store(
    db: DuckDBPyConnection, table: Table, rows: pl.DataFrame, load: Load, is_replacing: bool
) -> None:
    # Names that were made from PSC codes are no slips of the user's.
    is_coded = any(rows[c].count() for c in ("fishery_code", "species_code") if c in rows)
    for column in _NAMES_CHECKED_FOR_NEAR_MISSES:
        if column in table.column_names:
            new, near_misses = names.describe_new(db, rows[column])
            if not is_coded:
                load.warnings += near_misses
            if column == "stock":
                load.new_stocks += new
    known, unchanged = changes.known_and_unchanged(db, table)
    if known:
        load.warnings += changes.emptied_cells(db, table)
    if known and not is_replacing:
        absent = recoveries.absent(db) if table == CWT_RECOVERIES else []
        load.warnings += absent or replacing.vanished(db, table, load.file)
    # A dry run has shown them already, and the long rows of tags would fill a screen.
    if 0 < known - unchanged <= _REVISIONS_TOLD and not load.examples and table != CWT_RECOVERIES:
        load.account += changes.revisions(db, table)
    load.added += len(rows) - known
    load.revised += known - unchanged
    load.unchanged += unchanged
    ledger.add(db, table, load.load_id, any_known=bool(known))
    if table == RETURNS_BY_LIFE_HISTORY:
        load.warnings += changes.overruled_ages(db, load.load_id)
    if load.new_stocks and "stock" in table.column_names:
        names.register_stocks(db, [table])


def _compare_repeat(db: DuckDBPyConnection, table: Table, load: Load) -> None:
    known, unchanged = changes.known_and_unchanged(db, table)
    if known > unchanged:
        load.warnings.append(
            f"later loads revised {known - unchanged} of its rows; --replace goes back to it"
        )
