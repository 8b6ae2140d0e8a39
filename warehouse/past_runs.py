"""Looking at the results as they stood after an earlier run, and at what changed between two."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.errors import UserError
from warehouse.published import Rows, fetch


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
    forecasts = f"""
        SELECT stock, quantity, year, in_season, unit,
            old.model AS model_before, new.model AS model_after,
            old.as_of AS as_of_before, new.as_of AS as_of_after,
            old.p50 AS p50_before, new.p50 AS p50_after,
            old.warning AS warning_before, new.warning AS warning_after
        FROM ({_headlines(stood_after(db, first))}) AS old
        FULL JOIN ({_headlines(stood_after(db, second))}) AS new
            USING (stock, quantity, year, in_season, unit)
        WHERE (old.model, old.as_of, old.p10, old.p50, old.p90, old.warning)
            IS DISTINCT FROM (new.model, new.as_of, new.p10, new.p50, new.p90, new.warning)
        ORDER BY in_season DESC, stock, quantity, year"""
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


def _headlines(condition: str) -> str:
    """Each recommended forecast; in season, its last update."""
    return f"""
        SELECT *, false AS in_season FROM forecasts_history WHERE recommended AND {condition}
        UNION ALL BY NAME
        SELECT *, true AS in_season
        FROM (FROM inseason_forecasts_history WHERE recommended AND {condition})
        LEFT JOIN (
            SELECT stock, 'marine_survival' AS quantity, as_of, model, warning
            FROM survival_warnings_history WHERE {condition}
        ) USING (stock, quantity, as_of, model)
        WHERE quantity IN ('run_size', 'marine_survival')
        QUALIFY as_of = max(as_of) OVER (PARTITION BY stock, quantity)"""
