"""The text that a store is laid out and computed from. Reading it imports no library."""

import hashlib
import os
from functools import cache
from pathlib import Path

import schemas

_VIEWS = Path(__file__).parents[1] / "views"
# The row of `jobs` that holds the version of the program behind the current results.
PROGRAM_ROW = "the program"
# An advisory about one of these concerns only a season. A view names them as $in_season_tables.
IN_SEASON_TABLES = ("tag_catches", "test_fishery", "daily_counts")


@cache
def view_text(name: str) -> str:
    """The query of a view that has a file, and otherwise nothing."""
    file = _VIEWS / f"{name}.sql"
    text = file.read_text("utf-8") if file.exists() else ""
    return text.replace("$in_season_tables", str(IN_SEASON_TABLES))


@cache
def layout_hash() -> str:
    """A hash of all that the layout is made from, which is far quicker than making it."""
    tables = sorted(Path(schemas.__file__).parent.glob("*.py"))
    views = (view_text(file.stem) for file in sorted(_VIEWS.glob("*.sql")))
    layout = Path(__file__).with_name("layout.py").read_text("utf-8")
    text = "".join([*(file.read_text("utf-8") for file in tables), *views, layout])
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def program_hash() -> bytes:
    """Any change to the code that shapes results makes them stale, with or without a release."""
    root = Path(schemas.__file__).parents[1]
    digest = hashlib.sha256()
    for package in ("forecasting", "schemas", "jobs"):
        for folder, subfolders, names in os.walk(root / package):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
            for name in sorted(names):
                if name.endswith((".py", ".sql")):
                    digest.update(Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.digest()


def program_version() -> str:
    """Return one hash of the code and the layout, which together shape the results."""
    return hashlib.sha256(program_hash() + layout_hash().encode()).hexdigest()
