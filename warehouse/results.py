"""Writing results. Those of a task that is recomputed or gone are marked replaced, not deleted."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import polars as pl
from duckdb import DuckDBPyConnection

from schemas.bookkeeping import TASKS
from schemas.catalog import RESULTS
from schemas.table import Table
from warehouse.layout import history_of
from warehouse.store import insert


@dataclass(frozen=True)
class Computed:
    task: str
    fingerprint: str
    seconds: float
    results: Mapping[Table, pl.DataFrame]


def fingerprints(db: DuckDBPyConnection, job: str) -> dict[str, str]:
    """By task, the fingerprint of what its current results were computed from."""
    return dict(db.execute("SELECT task, fingerprint FROM tasks WHERE job = ?", [job]).fetchall())


def retire(db: DuckDBPyConnection, run_id: int, tasks: Collection[str]) -> None:
    if not tasks:
        return
    listed = "task IN (SELECT unnest($tasks))"
    for table in RESULTS:
        db.execute(
            f"UPDATE {history_of(table)} SET replaced_by = $run "
            f"WHERE replaced_by IS NULL AND {listed}",
            {"run": run_id, "tasks": list(tasks)},
        )
    db.execute(f"DELETE FROM tasks WHERE {listed}", {"tasks": list(tasks)})


def combined(computed: Sequence[Computed]) -> dict[Table, pl.DataFrame]:
    """The tasks' rows for each table, with the task's name on each."""
    tables = dict.fromkeys(table for each in computed for table in each.results)
    return {
        table: pl.concat(
            each.results[table].with_columns(task=pl.lit(each.task))
            for each in computed
            if table in each.results
        )
        for table in tables
    }


def write(db: DuckDBPyConnection, run_id: int, job: str, computed: Sequence[Computed]) -> None:
    if not computed:
        return
    for table, rows in combined(computed).items():
        insert(db, history_of(table), rows.with_columns(run_id=run_id))
    entries = [vars(each) | {"job": job, "run_id": run_id} for each in computed]
    insert(db, TASKS.name, TASKS.frame(entries))
