"""Loading the inbox: each file moves on to loaded/, or to rejected/ with its reasons."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import count
from pathlib import Path

from duckdb import DuckDBPyConnection

from schemas.settings import InboxFiles
from warehouse.errors import UserError
from warehouse.loading.loads import Load, load_file, remedies
from warehouse.reading.options import ReadOptions, quoted
from warehouse.workspace import REASONS, Workspace, reasons_for

_ABOUT_OPTIONS = "\nFor the inbox, give such options under [[inbox]] in salmoncast.toml."


@dataclass(frozen=True)
class Rejection:
    set_aside_as: Path
    reasons: str


def load_inbox(
    db: DuckDBPyConnection,
    workspace: Workspace,
    known_files: Sequence[InboxFiles],
    settle_seconds: float,
) -> tuple[Sequence[Load], Sequence[Rejection]]:
    """A file moves only after its load is committed; if that is cut short, it is a repeat."""
    loads, rejections = [], []
    for path in _settled(workspace.waiting_files(), settle_seconds):
        options = _options(path, known_files)
        try:
            loads.append(load_file(db, path, options))
        except UserError as error:
            place = _free_place(workspace.rejected, path)
            reasons = str(error)
            for when, arguments in remedies(path, options, error):
                reasons += f"\n{when}: {' '.join(map(quoted, arguments))}"
            reasons += _ABOUT_OPTIONS * (" --" in reasons)
            reasons_for(place).write_text(f"{reasons}\n", encoding="utf-8")
            rejections.append(Rejection(place, reasons))
        else:
            place = _free_place(workspace.inbox / "loaded", path)
        path.rename(place)
    for reasons_file in workspace.rejected.glob(f"*{REASONS}"):
        if not reasons_file.with_name(reasons_file.name.removesuffix(REASONS)).exists():
            reasons_file.unlink()
    return loads, rejections


def _settled(paths: Sequence[Path], seconds: float) -> list[Path]:
    """The files that stay unchanged for this long. One that is still being copied is left."""

    def changes() -> dict[Path, tuple[float, int]]:
        found = {path: path.stat() for path in paths if path.exists()}
        return {path: (max(s.st_mtime, s.st_ctime), s.st_size) for path, s in found.items()}

    before = changes()
    newest = max((changed for changed, _ in before.values()), default=0)
    time.sleep(min(max(newest + seconds - time.time(), 0), seconds))
    return [path for path, state in changes().items() if before.get(path) == state]


def _options(path: Path, known_files: Sequence[InboxFiles]) -> ReadOptions:
    """Those of the first pattern that the file's name matches."""
    for known in known_files:
        if fnmatch(path.name.casefold(), known.files.casefold()):
            given = known.model_dump(exclude={"files"})
            given["set"] = {name: str(value) for name, value in known.set.items()}
            missing = known.missing if isinstance(known.missing, list) else [known.missing]
            given["missing"] = tuple(map(str, missing))
            return ReadOptions(**given)
    return ReadOptions()


def _free_place(folder: Path, path: Path) -> Path:
    folder.mkdir(exist_ok=True)
    names = (f"{path.stem}-{n}{path.suffix}" if n > 1 else path.name for n in count(1))
    return next(folder / name for name in names if not (folder / name).exists())
