"""Results that a stopped refresh had computed, kept beside the store for the next one."""

import time
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path
from uuid import uuid4

import polars as pl

from schemas.catalog import RESULTS
from warehouse import file_moves
from warehouse.store.results import Computed, combined

SECONDS_BETWEEN_SAVES = 5.0


class Unfinished:
    """A folder for each batch of tasks, which appears whole or not at all."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._waiting: list[Computed] = []
        self._saved_at = time.monotonic()

    def recover(self, wanted: Mapping[str, str]) -> dict[str, Computed]:
        """Return the saved results of the tasks that were computed with the wanted fingerprints."""
        found: dict[str, Computed] = {}
        for batch in self._folder.glob("*.done") if self._folder else ():
            try:
                found |= {each.task: each for each in _read(batch, wanted)}
            except (OSError, pl.exceptions.PolarsError):
                continue  # As after a power cut. Its tasks are computed again.
        return found

    def add(self, computed: Computed) -> None:
        self._waiting.append(computed)
        if self._folder and time.monotonic() - self._saved_at >= SECONDS_BETWEEN_SAVES:
            batch = self._folder / uuid4().hex
            batch.mkdir(parents=True)
            tasks = [
                (
                    each.task,
                    each.fingerprint,
                    each.seconds,
                    [t.name for t, r in each.results.items() if len(r)],
                )
                for each in self._waiting
            ]
            columns = {"task": str, "fingerprint": str, "seconds": float, "tables": list[str]}
            _save(pl.DataFrame(tasks, columns, orient="row"), batch / "tasks")
            for table, rows in combined(self._waiting).items():
                _save(rows, batch / table.name)
            file_moves.replace(batch, batch.with_suffix(".done"))
            self._waiting, self._saved_at = [], time.monotonic()

    def discard(self) -> None:
        if self._folder:
            file_moves.discard_folder(self._folder)


def _read(batch: Path, wanted: Mapping[str, str]) -> Iterator[Computed]:
    tables = {table.name: table for table in RESULTS}
    tasks = [row for row in _frame(batch / "tasks").rows() if wanted.get(row[0]) == row[1]]
    by_task = {
        name: _frame(batch / name).partition_by("task", as_dict=True, include_key=False)
        for name in {name for *_, names in tasks for name in names}
    }
    for task, fingerprint, seconds, names in tasks:
        yield Computed(task, fingerprint, seconds, {tables[n]: by_task[n][task,] for n in names})


def _save(rows: pl.DataFrame, path: Path) -> None:
    """polars can report a full disk as a faulty file, so it writes only to memory."""
    contents = BytesIO()
    rows.write_parquet(contents)
    path.write_bytes(contents.getbuffer())


def _frame(path: Path) -> pl.DataFrame:
    return pl.read_parquet(path.read_bytes())
