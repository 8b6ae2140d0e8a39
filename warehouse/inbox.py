"""Loading the inbox: each file moves on to loaded/, or to rejected/ with its reasons."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import count
from pathlib import Path

from duckdb import DuckDBPyConnection

from schemas.settings import InboxFiles
from warehouse.errors import UserError
from warehouse.loading import Load, load_file
from warehouse.readers.reading import ReadOptions
from warehouse.workspace import Workspace


@dataclass(frozen=True)
class Rejection:
    set_aside_as: Path
    reasons: str


def load_inbox(
    db: DuckDBPyConnection, workspace: Workspace, known_files: Sequence[InboxFiles]
) -> tuple[Sequence[Load], Sequence[Rejection]]:
    """A file moves only after its load is committed; if that is cut short, it is a repeat."""
    loads, rejections = [], []
    for path in workspace.waiting_files():
        try:
            loads.append(load_file(db, path, _options(path, known_files)))
        except UserError as error:
            place = _free_place(workspace.rejected, path)
            place.with_name(f"{place.name}.reasons.txt").write_text(f"{error}\n", encoding="utf-8")
            rejections.append(Rejection(place, str(error)))
        else:
            place = _free_place(workspace.inbox / "loaded", path)
        path.rename(place)
    return loads, rejections


def _options(path: Path, known_files: Sequence[InboxFiles]) -> ReadOptions:
    """Those of the first pattern that the file's name matches."""
    for known in known_files:
        if fnmatch(path.name.casefold(), known.files.casefold()):
            supplied = {name: str(value) for name, value in known.set.items()}
            return ReadOptions(
                known.table, supplied, known.decimal, known.date_order, known.map, known.sheet
            )
    return ReadOptions()


def _free_place(folder: Path, path: Path) -> Path:
    folder.mkdir(exist_ok=True)
    names = (f"{path.stem}-{n}{path.suffix}" if n > 1 else path.name for n in count(1))
    return next(folder / name for name in names if not (folder / name).exists())
