"""The current results at a fixed path, for a workbook or a dashboard to link to."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection
from filelock import FileLock

from jobs.exports.data_package import PACKAGE, write_package
from jobs.exports.files import write_tables
from jobs.exports.issued_tables import issued_tables
from jobs.issuing.issue import Issue, Provenance
from warehouse import file_moves
from warehouse.errors import UserError
from warehouse.wording import some_of
from warehouse.workspace import Workspace, is_incidental


def export_latest(db: DuckDBPyConnection, workspace: Workspace, issue: Issue) -> Mapping[str, int]:
    """Replace the folder whole, and return the number of rows of each table that has any.

    A table without rows is written too, so that no link to it breaks out of season.
    """
    folder = workspace.latest.resolve()
    provenance = Provenance.of(db)
    tables = issued_tables(db, issue, provenance)
    with FileLock(workspace.store_folder / "latest.lock"):
        _check_is_replaceable(folder)
        with file_moves.unfinished_folder(folder) as unfinished:
            files = write_tables(unfinished, tables, "csv", bom=True)
            write_package(unfinished, files, issue, provenance, is_latest=True)
            _swap(unfinished, folder)
    return {table.name: len(rows) for table, rows in tables.items() if len(rows)}


def _check_is_replaceable(folder: Path) -> None:
    """Refuse to delete any file but those of an earlier `export --latest`."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise UserError(f"{folder} is a file, where the folder of latest tables belongs. Move it.")
    ours = _files_of_latest(folder)
    others = [p.name for p in folder.iterdir() if p.name not in ours and not is_incidental(p)]
    if others:
        raise UserError(
            f"{folder} is replaced whole, and holds files that `export --latest` did not write: "
            f"{some_of(sorted(others))}. Move them to another folder."
        )


def _files_of_latest(folder: Path) -> set[str]:
    """Name the files that the folder's description lists, unless it is of an issued export."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        package = json.loads((folder / PACKAGE).read_bytes())
        if package["salmoncast"]["latest"]:
            return {PACKAGE, *(resource["path"] for resource in package["resources"])}
    return set()


def _swap(new: Path, folder: Path) -> None:
    """Put the new folder in the old one's place, so that no reader finds files of two runs."""
    old = folder.with_name(f".{folder.name}.old")
    file_moves.discard_folder(old)
    try:
        if folder.exists():
            file_moves.replace(folder, old)
        file_moves.replace(new, folder)
    except PermissionError:
        raise UserError(
            f"{folder} cannot be replaced, and is now out of date. If one of its files is open in "
            "Excel, close it: link to the file instead of opening it."
        ) from None
    finally:
        if old.exists() and not folder.exists():
            file_moves.replace(old, folder)
    file_moves.discard_folder(old)
