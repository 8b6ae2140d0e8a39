"""A workspace's store and settings in one file, and back."""

import shutil
import zlib
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import duckdb

from warehouse.errors import UserError
from warehouse.store.database import Say, open_store
from warehouse.store.lock import writer_lock
from warehouse.store.migrations import readable_format
from warehouse.workspace import Workspace


def back_up(workspace: Workspace, file: Path, say: Say) -> None:
    if file.exists():
        raise UserError(f"{file} exists already. Give the backup a new name.")
    # This settles any write that was cut short, so that the store is one whole file.
    with open_store(workspace, "backup", say):
        pass
    file.parent.mkdir(parents=True, exist_ok=True)
    unfinished = file.with_name(f"{file.name}.part")
    try:
        with (
            writer_lock(workspace, "backup"),
            ZipFile(unfinished, "w", ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for path in (workspace.store, workspace.settings):
                archive.write(path, path.name)
        unfinished.replace(file)
    finally:
        unfinished.unlink(missing_ok=True)


def restore(file: Path, workspace: Workspace, say: Say) -> None:
    """Into a folder that has no store, so that nothing is ever overwritten."""
    if workspace.store.exists():
        raise UserError(
            f"{workspace.root.resolve()} has a store. Restore into a new folder, with -w DIR; "
            "it needs no `init`."
        )
    if not file.is_file():
        raise UserError(f"There is no file {file}.")
    for folder in (workspace.inbox, workspace.exports, workspace.store_folder):
        folder.mkdir(parents=True, exist_ok=True)
    unfinished = workspace.store.with_suffix(".new")
    try:
        with ZipFile(file) as archive, unfinished.open("wb") as copy:
            settings = archive.read(workspace.settings.name)
            shutil.copyfileobj(archive.open(workspace.store.name), copy)
        with duckdb.connect(unfinished, read_only=True) as db:
            readable_format(db)
        if workspace.settings.exists():
            say(f"Kept the {workspace.settings.name} that was there.")
        else:
            workspace.settings.write_bytes(settings)
        unfinished.replace(workspace.store)
    except (BadZipFile, KeyError, zlib.error, duckdb.Error):
        raise UserError(f"{file} is not a whole salmoncast backup.") from None
    finally:
        unfinished.unlink(missing_ok=True)
    with open_store(workspace, "restore", say):
        pass
