"""Writing results. Those of a task that is recomputed or gone are marked replaced, not deleted."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from schemas.bookkeeping import TASKS
from schemas.catalog import RESULTS
from schemas.table import Table
from warehouse.store.database import insert
from warehouse.store.layout import history_of


@dataclass(frozen=True)
class Computed:
    task: str
    fingerprint: str
    seconds: float
    results: Mapping[Table, pl.DataFrame]


def fingerprints(db: DuckDBPyConnection, job: str) -> dict[str, str]:
    """By task, the fingerprint of what its current results were computed from."""
    return dict(db.execute("SELECT task, fingerprint FROM tasks WHERE job = ?", [job]).fetchall())


def holding(db: DuckDBPyConnection, condition: str, **parameters: object) -> list[Table]:
    """The result tables whose history has such rows. One query is quicker than one for each."""
    probes = (
        f"SELECT {place} FROM {history_of(table)} WHERE {condition} HAVING count(*) > 0"
        for place, table in enumerate(RESULTS)
    )
    found = db.execute(" UNION ALL ".join(probes), parameters).fetchall()
    return [RESULTS[place] for (place,) in sorted(found)]


def retire(db: DuckDBPyConnection, run_id: int, tasks: Collection[str]) -> None:
    if not tasks:
        return
    listed = "list_contains($tasks, task)"
    current = f"replaced_by IS NULL AND {listed}"
    for table in holding(db, current, tasks=list(tasks)):
        db.execute(
            f"UPDATE {history_of(table)} SET replaced_by = $run WHERE {current}",
            {"run": run_id, "tasks": list(tasks)},
        )
    db.execute(f"DELETE FROM tasks WHERE {listed}", {"tasks": list(tasks)})


def combined(computed: Sequence[Computed]) -> dict[Table, pl.DataFrame]:
    """The tasks' rows for each table, with the task's name on each."""
    tables = dict.fromkeys(t for each in computed for t, rows in each.results.items() if len(rows))

    def stacked(table: Table) -> pl.DataFrame:
        parts = {each.task: each.results[table] for each in computed if table in each.results}
        names = pl.Series(list(parts)).gather(
            np.arange(len(parts)).repeat([*map(len, parts.values())])
        )
        # DuckDB is slow to read a frame that is in thousands of pieces.
        return pl.concat(parts.values()).rechunk().with_columns(task=names)

    return {table: stacked(table) for table in tables}


def write(db: DuckDBPyConnection, run_id: int, job: str, computed: Sequence[Computed]) -> None:
    if not computed:
        return
    for table, rows in combined(computed).items():
        insert(db, history_of(table), rows.with_columns(run_id=run_id))
    entries = [vars(each) | {"job": job, "run_id": run_id} for each in computed]
    insert(db, TASKS.name, TASKS.frame(entries))
