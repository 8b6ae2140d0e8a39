"""Reading the published warehouse. Query commands start here, so it imports only duckdb."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from warehouse import file_moves
from warehouse.errors import UserError
from warehouse.store.migrations import latest_format, readable_format
from warehouse.store.publishing import put_in_place
from warehouse.store.soundness import Seal, held_open, is_held
from warehouse.workspace import OFFLINE, Workspace


@dataclass(frozen=True)
class Rows:
    """These are the column names and the rows that a query returned."""

    columns: Sequence[str]
    values: Sequence[tuple[Any, ...]]

    def __len__(self) -> int:
        return len(self.values)

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.values]


@contextmanager
def open_published(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    put_in_place(workspace)
    path = _published_path(workspace)
    with ExitStack() as stack:

        def copied() -> Path:
            folder = stack.enter_context(file_moves.scratch_folder())
            return copy_published(workspace, folder)

        try:
            db = _connect(path)
        except duckdb.Error as error:
            # R and most SQL clients open a file for writing by default, which locks readers out.
            # So does a notebook's own connection, whose configuration differs from ours.
            # And a dated copy goes as soon as another process has put it in place.
            is_open_here = isinstance(error, duckdb.ConnectionException)
            if path.exists() and not (is_held(error) or is_open_here):
                raise UserError(f"{error}\n`salmoncast repair` publishes a new copy.") from None
            db = _connect(copied())
        stack.enter_context(db)
        if readable_format(db) < latest_format():
            # Until a command writes and upgrades the store, a query reads an upgraded copy.
            from warehouse.store.database import upgrade_copy

            copy = copied()
            upgrade_copy(copy)
            db = stack.enter_context(_connect(copy))
        yield db


def copy_published(workspace: Workspace, folder: Path) -> Path:
    """Copy the published warehouse into a folder, and return the copy's path."""
    path = _published_path(workspace)
    copy = folder / path.name
    try:
        return shutil.copyfile(path, copy)
    except PermissionError as error:
        return _copy_of_store(workspace, copy, held_open(path, error))


def _published_path(workspace: Workspace) -> Path:
    path = workspace.newest_published()
    if not path.exists():
        if workspace.store.exists() or workspace.seal.exists():
            raise UserError(f"{path} is missing. `salmoncast repair` publishes it again.")
        raise workspace.not_a_workspace()
    return path


def _copy_of_store(workspace: Workspace, copy: Path, otherwise: UserError) -> Path:
    """Copy the store in place of the published file, or else raise the error `otherwise`.

    On Windows a client that holds the published file for writing blocks copying too. The store
    serves as well, while it is just as it was published.
    """
    with suppress(OSError):
        if Seal.of(shutil.copyfile(workspace.store, copy)) == Seal.last(workspace):
            return copy
    raise otherwise from None


def fetch(db: DuckDBPyConnection, query: str, **parameters: object) -> Rows:
    result = db.execute(query, parameters)
    return Rows([column[0] for column in result.description or ()], result.fetchall())


def _connect(path: Path) -> DuckDBPyConnection:
    # Read-only alone would still allow COPY ... TO.
    sealed = {"enable_external_access": "false", "lock_configuration": "true"}
    return duckdb.connect(path, read_only=True, config={**OFFLINE, **sealed})
