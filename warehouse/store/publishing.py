"""Replacing the published copy of the store, without waiting for its readers.

Windows cannot replace a file that is open. The new warehouse then waits beside it as a dated copy,
which the query commands read, until `put_in_place` finds the file closed.
"""

import filecmp
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from warehouse import file_moves
from warehouse.errors import UserError
from warehouse.store.lock import writer_lock
from warehouse.store.soundness import DamagedStoreError, Seal, is_sound
from warehouse.workspace import Workspace


def publish(workspace: Workspace, say: Callable[[str], None], known: Seal | None = None) -> None:
    """Copy the closed store and rename the copy into place, so it is wholly old or wholly new.

    A copy that is damaged replaces nothing. It is judged by the store's seal, if that is `known`.
    """
    with _copy_of(workspace.store, workspace) as copy:
        if not is_sound(copy, known):
            raise DamagedStoreError(workspace)
        seal = Seal.of(copy)
        # A dated copy passes for the newest while it exists, so only a later one can supersede it.
        follows_a_dated_copy = bool(workspace.dated_copies())
        if follows_a_dated_copy or not _rename_into_place(copy, workspace):
            file_moves.replace(copy, workspace.next_dated_copy())
    seal.save(workspace)
    file_moves.delete(workspace.writing)
    if follows_a_dated_copy:
        with suppress(OSError):
            _copy_newest_into_place(workspace)
        _delete_dated_copies(workspace)
    if message := held_back(workspace):
        say(message)


def held_back(workspace: Workspace) -> str | None:
    """Return a sentence if salmoncast.duckdb is not the newest warehouse, and otherwise None."""
    newest = workspace.newest_published()
    if _is_in_place(newest, workspace):
        return None
    return (
        f"{workspace.published.name} is out of date: it was held open, and could not be replaced. "
        f"The query commands use {newest.name}. Close the old file, and the scheduler or the next "
        "command puts the new one in its place."
    )


def put_in_place(workspace: Workspace) -> None:
    """Replace salmoncast.duckdb by the newest dated copy, if that can be done now.

    This costs next to nothing while there is no such copy, or the file is still held.
    """
    if not workspace.dated_copies():
        return
    with suppress(OSError, UserError):
        if not _is_in_place(workspace.newest_published(), workspace):
            with suppress(FileNotFoundError):
                workspace.published.open("r+b").close()  # Windows refuses this while it is held.
            with writer_lock(workspace, "publish", wait=0):
                _copy_newest_into_place(workspace)
    _delete_dated_copies(workspace)


@contextmanager
def _copy_of(original: Path, workspace: Workspace) -> Iterator[Path]:
    """Provide a copy that has reached the disk. The caller holds the writer's lock."""
    copy = workspace.store_folder / "publishing.tmp"
    try:
        shutil.copyfile(original, copy)
        with copy.open("r+b") as file:
            os.fsync(file.fileno())
        yield copy
    finally:
        file_moves.delete(copy)


def _rename_into_place(copy: Path, workspace: Workspace) -> bool:
    """Make the copy salmoncast.duckdb, and return whether that was allowed."""
    try:
        # A client that wrote to the old copy may have left a log, which must not be replayed here.
        file_moves.delete(workspace.published.with_suffix(".duckdb.wal"))
        file_moves.replace(copy, workspace.published)
    except PermissionError:
        return False
    return True


def _copy_newest_into_place(workspace: Workspace) -> None:
    """The dated copy is not itself renamed, since it may be open too."""
    with _copy_of(workspace.newest_published(), workspace) as copy:
        if is_sound(copy, Seal.last(workspace)):
            _rename_into_place(copy, workspace)


def _delete_dated_copies(workspace: Workspace) -> None:
    """Delete the dated copies that nobody holds. The newest goes last, once it is in place."""
    copies = workspace.dated_copies()
    for copy in copies[:-1]:
        with suppress(OSError):
            file_moves.delete(copy, wait=False)
    if copies and workspace.dated_copies() == copies[-1:] and _is_in_place(copies[-1], workspace):
        with suppress(OSError):
            file_moves.delete(copies[-1], wait=False)


def _is_in_place(copy: Path, workspace: Workspace) -> bool:
    """Return whether salmoncast.duckdb is this copy, or is shown to have its contents."""
    if copy == workspace.published:
        return True
    with suppress(OSError):
        return filecmp.cmp(copy, workspace.published, shallow=False)
    return False
