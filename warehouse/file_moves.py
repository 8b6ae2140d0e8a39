"""Renaming and deleting files, with a short wait for one that another program holds.

On Windows an antivirus or an indexer opens a file as soon as it is written, and until it lets go
the file can be neither renamed nor deleted. So every rename and deletion is made here.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep

# The pauses between attempts, in seconds. They add up to about two.
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)
# Windows' codes for denied access, a sharing violation, a lock violation, and a folder that is not
# empty, as one is while the deletion of a file in it is pending.
_MAY_PASS = (5, 32, 33, 145)
# These are Linux's own constants.
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def replace(source: Path, target: Path, *, wait: bool = True) -> Path:
    """Rename a file or a folder, in place of any file of the new name, and return that name."""
    _attempt(lambda: source.replace(target), wait)
    return target


def exchange(one: Path, other: Path) -> bool:
    """Let two folders change places in one step, and return whether the system could."""
    if sys.platform != "linux":
        return False
    import ctypes

    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if rename is None:
        return False
    return bool(rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE) == 0)


def delete(path: Path, *, wait: bool = True) -> None:
    """Delete a file, if it is there."""
    _attempt(lambda: path.unlink(missing_ok=True), wait)


def delete_empty_folder(folder: Path) -> None:
    _attempt(folder.rmdir, wait=True)


def discard_folder(folder: Path) -> None:
    """Delete a folder of working files. What cannot be deleted is left."""
    with suppress(OSError):
        _attempt(lambda: shutil.rmtree(folder), wait=True)
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Make a temporary folder, and discard it afterwards."""
    folder = Path(tempfile.mkdtemp())
    try:
        yield folder
    finally:
        discard_folder(folder)


@contextmanager
def unfinished_folder(target: Path) -> Iterator[Path]:
    """Make an empty, hidden folder beside `target`, to fill and rename. Discard what is left."""
    target = target.resolve()
    folder = target.with_name(f".{target.name}.part")
    discard_folder(folder)
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        discard_folder(folder)


def _attempt(action: Callable[[], object], wait: bool) -> None:
    for pause in _PAUSES if wait else ():
        try:
            action()
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _MAY_PASS:
                raise
        sleep(pause)
    action()
