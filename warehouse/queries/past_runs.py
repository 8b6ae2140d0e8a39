"""Looking at the results as they stood after an earlier run, and at what changed between two."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.errors import UserError
from warehouse.queries.published import Rows, fetch
from warehouse.sql_files import read_sql


def run(db: DuckDBPyConnection, run_id: int) -> dict[str, Any]:
    for record in fetch(db, "FROM runs WHERE run_id = $run", run=run_id).records():
        return record
    raise UserError(f'There is no run {run_id}. `salmoncast sql "FROM runs"` lists them.')


def stood_after(db: DuckDBPyConnection, run_id: int) -> str:
    """The condition on a result table's history."""
    if run(db, run_id)["kind"] != "refresh":
        return f"run_id = {run_id}"
    return f"run_id <= {run_id} AND coalesce(replaced_by > {run_id}, true)"


def go_back_to(db: DuckDBPyConnection, run_id: int) -> None:
    """For this connection, let each result table show that run's rows."""
    condition = stood_after(db, run_id)
    query = "SELECT table_name FROM duckdb_columns() WHERE column_name = 'replaced_by'"
    for (history,) in db.execute(query).fetchall():
        rows = f"SELECT * EXCLUDE (task, replaced_by) FROM {history} WHERE {condition}"
        db.execute(f"CREATE TEMP VIEW {history.removesuffix('_history')} AS {rows}")


@dataclass(frozen=True)
class Difference:
    runs: tuple[int, int]
    forecasts: Rows
    loads: Rows
    settings_changed: bool
    replayed: Mapping[int, date]


def difference(db: DuckDBPyConnection, first: int | None, second: int | None) -> Difference:
    """By default the second is the last refresh, and the first the refresh before the second."""
    query = "SELECT run_id FROM runs WHERE kind = 'refresh' ORDER BY ALL"
    refreshes = [run_id for (run_id,) in db.execute(query).fetchall()]
    second = second or max(refreshes, default=0)
    first = first or max((run_id for run_id in refreshes if run_id < second), default=0)
    if not (first and second):
        raise UserError("There are not yet two runs to compare.")
    old, new = run(db, first), run(db, second)
    before, after = (
        read_sql(__file__, "headlines").format(stood=stood_after(db, run_id))
        for run_id in (first, second)
    )
    forecasts = read_sql(__file__, "changed_forecasts").format(before=before, after=after)
    loads = """SELECT load_id, file, table_name, rows_added, rows_revised,
                   list_contains($new::BIGINT[], load_id) AS stands
               FROM loads WHERE stands <> list_contains($old::BIGINT[], load_id) ORDER BY load_id"""
    return Difference(
        (first, second),
        fetch(db, forecasts),
        fetch(db, loads, old=old["loads"], new=new["loads"]),
        old["settings"] != new["settings"],
        {each["run_id"]: each["as_of"] for each in (old, new) if each["as_of"]},
    )
