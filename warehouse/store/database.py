"""The writer's own database: making it, opening it and bringing it up to date."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from warehouse.errors import UserError
from warehouse.settings_file import default_settings_text
from warehouse.store import layout, migrations
from warehouse.store.lock import writer_lock
from warehouse.store.publishing import publish
from warehouse.store.soundness import DamagedStoreError, check_store, held_open, is_held
from warehouse.workspace import OFFLINE, Workspace

Say = Callable[[str], None]
_GROWTH_BEFORE_COMPACTING, _SMALL, _FEW_ROWS = 1.5, 8_000_000, 1_000_000


def create_workspace(workspace: Workspace, say: Say) -> None:
    """Make an empty workspace. A settings file that is already there is kept."""
    if workspace.store.exists() or workspace.published.exists():
        raise UserError(f"{workspace.root.resolve()} is already a workspace.")
    for folder in (workspace.inbox, workspace.exports, workspace.store_folder):
        folder.mkdir(parents=True, exist_ok=True)
    if not workspace.settings.exists():
        workspace.settings.write_text(default_settings_text(), encoding="utf-8")
    with writer_lock(workspace, "init"):
        if not workspace.store.exists():
            unfinished = workspace.store.with_suffix(".new")
            unfinished.unlink(missing_ok=True)
            with _connect(unfinished) as db:
                with transaction(db):
                    _lay_out(db)
                db.execute("CHECKPOINT")
            unfinished.replace(workspace.store)
        _compact_if_grown(workspace)
        publish(workspace, say)


@contextmanager
def open_store(workspace: Workspace, purpose: str, say: Say) -> Iterator[DuckDBPyConnection]:
    """Lock and open the store, and publish it if the block ends without an error."""
    with locked_store(workspace, purpose):
        workspace.writing.touch()
        try:
            db = _connect(workspace.store)
        except duckdb.Error as error:
            if is_held(error):
                raise held_open(workspace.store, error) from None
            raise
        with db:
            _bring_up_to_date(db, workspace, say)
            yield db
            db.execute("CHECKPOINT")
        _compact_if_grown(workspace)
        publish(workspace, say)


@contextmanager
def locked_store(workspace: Workspace, purpose: str) -> Iterator[None]:
    """Hold the lock on a store that is sound."""
    if not workspace.store.exists():
        if workspace.newest_published().exists() or workspace.seal.exists():
            raise DamagedStoreError(workspace, "is missing")
        raise workspace.not_a_workspace()
    with writer_lock(workspace, purpose):
        check_store(workspace)
        yield


@contextmanager
def scratch_store() -> Iterator[DuckDBPyConnection]:
    """An empty store in memory."""
    with duckdb.connect(config={**OFFLINE}) as db:
        _lay_out(db)
        yield db


def upgrade_copy(path: Path) -> None:
    """Bring a copy that is no workspace's store up to date."""
    with _connect(path) as db, transaction(db):
        migrations.migrate(db, migrations.readable_format(db))
        _lay_out(db)


@contextmanager
def transaction(db: DuckDBPyConnection, *, commit: bool = True) -> Iterator[None]:
    db.begin()
    try:
        yield
    except BaseException:
        db.rollback()
        raise
    if commit:
        db.commit()
    else:
        db.rollback()


def insert(db: DuckDBPyConnection, table_name: str, rows: pl.DataFrame) -> None:
    db.register("new_rows", rows)
    db.execute(f"INSERT INTO {table_name} BY NAME FROM new_rows")
    db.unregister("new_rows")


def next_id(db: DuckDBPyConnection, table_name: str, column: str) -> int:
    ((last,),) = db.execute(f"SELECT coalesce(max({column}), 0) FROM {table_name}").fetchall()
    return int(last) + 1


def now() -> datetime:
    """UTC to the second, without a zone, so that every SQL client shows the same time."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def _connect(path: Path) -> DuckDBPyConnection:
    # Analysts' R and SQL clients lag, and refuse files in the newest storage format.
    return duckdb.connect(path, config={**OFFLINE, "storage_compatibility_version": "v1.0.0"})


def _compact_if_grown(workspace: Workspace) -> None:
    """DuckDB keeps the space of replaced and deleted rows, so copy the rest into a new file.

    A store that has grown because its rows have is left as it is.
    """
    marker, size = workspace.store_folder / "compact-size.txt", workspace.store.stat().st_size
    known = [int(n) for n in marker.read_text().split() if n.isdecimal()] if marker.exists() else []
    if known and size <= _GROWTH_BEFORE_COMPACTING * known[0]:
        return
    with _connect(workspace.store) as db:
        rows = sum(migrations.row_counts(db).values())
    if known and (len(known) == 1 or rows < _GROWTH_BEFORE_COMPACTING * known[1]):
        copy = workspace.store_folder / "compacting.tmp"
        for path in (copy, copy.with_name(f"{copy.name}.wal")):
            path.unlink(missing_ok=True)
        with _connect(workspace.store) as db:
            _copy(db, copy)
        copy.replace(workspace.store)
    # A new store's first growth is all new rows, however few.
    rows = max(rows, _FEW_ROWS) if known else rows
    marker.write_text(f"{max(workspace.store.stat().st_size, _SMALL)} {rows}")


def _bring_up_to_date(db: DuckDBPyConnection, workspace: Workspace, say: Say) -> None:
    version, latest = migrations.readable_format(db), migrations.latest_format()
    if version < latest:
        backup = workspace.store_folder / f"format-{version}-backup.duckdb"
        for path in (backup, backup.with_name(f"{backup.name}.wal")):
            path.unlink(missing_ok=True)
        _copy(db, backup)
        say(f"Upgrading the store to format {latest}; the old one is {backup}.")
    if version < latest or db.execute("SELECT layout FROM store_format").fetchall() != [
        (layout.source_hash(),)
    ]:
        with transaction(db):
            migrations.migrate(db, version)
            _lay_out(db)


def _copy(db: DuckDBPyConnection, path: Path) -> None:
    name = str(path).replace("'", "''")
    db.execute(f"ATTACH '{name}' AS other (STORAGE_VERSION 'v1.0.0')")
    db.execute("COPY FROM DATABASE store TO other; CHECKPOINT other; DETACH other")


def _lay_out(db: DuckDBPyConnection) -> None:
    for statement in layout.statements():
        db.execute(statement)
    db.execute("DELETE FROM store_format")
    db.execute(
        "INSERT INTO store_format VALUES (?, ?)", [migrations.latest_format(), layout.source_hash()]
    )
