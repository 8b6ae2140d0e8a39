"""The writer's own database: opening it, writing to it and bringing it up to date."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from warehouse import file_moves
from warehouse.queries.published import copy_published
from warehouse.store import layout, migrations
from warehouse.store.compacting import compact_if_grown
from warehouse.store.connections import connect, copy_store
from warehouse.store.creation import empty_store
from warehouse.store.declarations import layout_hash
from warehouse.store.lock import writer_lock
from warehouse.store.publishing import publish
from warehouse.store.soundness import DamagedStoreError, check_store_for_writing, held_open, is_held
from warehouse.workspace import Workspace

Say = Callable[[str], None]


@contextmanager
def open_store(workspace: Workspace, purpose: str, say: Say) -> Iterator[DuckDBPyConnection]:
    """Lock and open the store, and publish it if the block ends without an error."""
    with locked_store(workspace, purpose):
        workspace.writing.touch()
        try:
            connection = connect(workspace.store)
        except duckdb.Error as error:
            if is_held(error):
                raise held_open(workspace.store, error) from None
            raise
        with connection as db:
            _bring_up_to_date(db, workspace, say)
            yield db
            db.execute("CHECKPOINT")
        compact_if_grown(workspace)
        publish(workspace, say)


@contextmanager
def locked_store(workspace: Workspace, purpose: str) -> Iterator[None]:
    """Hold the lock on a store that is sound."""
    if not workspace.store.exists():
        if workspace.newest_published().exists() or workspace.seal.exists():
            raise DamagedStoreError(workspace, "is missing")
        raise workspace.not_a_workspace()
    with writer_lock(workspace, purpose):
        check_store_for_writing(workspace)
        yield


@contextmanager
def scratch_store() -> Iterator[DuckDBPyConnection]:
    """An empty store that is gone afterwards."""
    with file_moves.scratch_folder() as folder:
        path = folder / "scratch.duckdb"
        path.write_bytes(empty_store())
        with connect(path) as db:
            db.execute("PRAGMA disable_checkpoint_on_shutdown")
            if not has_todays_layout(db):
                _upgrade(db)
            yield db


@contextmanager
def scratch_copy(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """A copy of the published warehouse that may be written to, and is gone afterwards."""
    with file_moves.scratch_folder() as folder, connect(copy_published(workspace, folder)) as db:
        db.execute("PRAGMA disable_checkpoint_on_shutdown")
        if not has_todays_layout(db):
            _upgrade(db)
        yield db


def upgrade_copy(path: Path) -> None:
    """Bring a copy that is no workspace's store up to date."""
    with connect(path) as db:
        _upgrade(db)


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
    if rows.is_empty():
        return
    db.register("new_rows", rows)
    db.execute(f"INSERT INTO {table_name} BY NAME FROM new_rows")
    db.unregister("new_rows")


def has_rows(db: DuckDBPyConnection, *table_names: str) -> bool:
    """Whether any of these tables has a row."""
    return any(db.execute(f"SELECT 1 FROM {name} LIMIT 1").fetchall() for name in table_names)


def next_id(db: DuckDBPyConnection, table_name: str, column: str) -> int:
    ((last,),) = db.execute(f"SELECT coalesce(max({column}), 0) FROM {table_name}").fetchall()
    return int(last) + 1


def now() -> datetime:
    """UTC to the second, without a zone, so that every SQL client shows the same time."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def _bring_up_to_date(db: DuckDBPyConnection, workspace: Workspace, say: Say) -> None:
    version, latest = migrations.readable_format(db), migrations.latest_format()
    if version < latest:
        backup = workspace.store_folder / f"format-{version}-backup.duckdb"
        copy_store(db, backup)
        say(f"Upgrading the store to format {latest}; the old one is {backup}.")
    if not has_todays_layout(db):
        _upgrade(db)


def has_todays_layout(db: DuckDBPyConnection) -> bool:
    stored = db.execute("SELECT version, layout FROM store_format").fetchall()
    return stored == [(migrations.latest_format(), layout_hash())]


def _upgrade(db: DuckDBPyConnection) -> None:
    with transaction(db):
        migrations.migrate(db, migrations.readable_format(db))
        lay_out(db)


def lay_out(db: DuckDBPyConnection) -> None:
    """Create the missing tables, and restate every view and comment."""
    db.execute(";\n".join(layout.statements()))
    db.execute("DELETE FROM store_format")
    db.execute(
        "INSERT INTO store_format VALUES (?, ?)", [migrations.latest_format(), layout_hash()]
    )
