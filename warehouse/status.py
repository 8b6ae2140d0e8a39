"""The state of a workspace: how fresh its data and results are, and what needs a look."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.published import Rows
from warehouse.queries import advisories
from warehouse.workspace import Workspace


def _staleness(db: DuckDBPyConnection, workspace: Workspace) -> str | None:
    """Why the results may not reflect the inputs, if there is a reason."""
    last = db.execute("SELECT loads, settings FROM runs ORDER BY run_id DESC LIMIT 1").fetchone()
    standing = db.execute("SELECT load_id FROM loads WHERE undone_at IS NULL").fetchall()
    if last is None:
        cause = "Nothing has been computed yet"
    elif set(last[0]) != {load_id for (load_id,) in standing}:
        cause = "Data have changed since the last refresh"
    elif workspace.settings.exists() and last[1] != workspace.settings_text():
        cause = "Settings have changed since the last refresh"
    elif workspace.waiting_files():
        cause = "Files are waiting in the inbox"
    else:
        return None
    return f"{cause}. Run `salmoncast refresh`."


def cautions(db: DuckDBPyConnection, workspace: Workspace) -> list[str]:
    """What a reader of the results must know: that they are stale, or that some are missing."""
    return list(filter(None, [_staleness(db, workspace), *_of_last_run(db, "failures")]))


def problems(db: DuckDBPyConnection, workspace: Workspace) -> list[str]:
    set_aside = [describe_rejected(path) for path in workspace.rejected_files()]
    found = [*cautions(db, workspace), *_of_last_run(db, "warnings"), *set_aside]
    found += advisories(db, None)
    return list(dict.fromkeys(found))


def describe_rejected(path: Path) -> str:
    return f"inbox/rejected/{path.name} was not loaded; the reasons are beside it."


def _of_last_run(db: DuckDBPyConnection, column: str) -> list[str]:
    (text,) = db.execute(f"SELECT {column} FROM runs ORDER BY run_id DESC").fetchone() or (None,)
    return str(text or "").splitlines()


def last_run(db: DuckDBPyConnection) -> str | None:
    run = db.execute("""
        SELECT run_id, started_at, seconds, tasks_computed, tasks_unchanged
        FROM runs ORDER BY run_id DESC LIMIT 1
    """).fetchone()
    if run is None:
        return None
    run_id, started_at, seconds, computed, unchanged = run
    return (
        f"Run {run_id} began {started_at:%Y-%m-%d %H:%M} UTC and took {seconds:.1f} s: "
        f"{computed} tasks computed, {unchanged} unchanged."
    )


def freshness(db: DuckDBPyConnection) -> Rows:
    """For each input table that has rows: how many, the latest observation, and the last load."""
    timed = db.execute("""
        SELECT table_name, arg_min(column_name, place) FROM (
            SELECT *,
                list_position(['date', 'return_year', 'year', 'brood_year'], column_name) AS place
            FROM duckdb_columns()
        )
        SEMI JOIN (
            SELECT unnest(string_split(table_name, ', ')) AS table_name FROM loads
            WHERE undone_at IS NULL
        ) USING (table_name) GROUP BY ALL ORDER BY ALL
    """).fetchall()
    rows = [
        db.execute(f"""
            SELECT '{table}', count(*), max({f'"{when}"' if when else "NULL"})::VARCHAR,
                max(load_id), max(loaded_at)
            FROM {table} JOIN (SELECT load_id, loaded_at FROM loads) USING (load_id)
        """).fetchall()[0]
        for table, when in timed
    ]
    return Rows(("table", "rows", "latest", "last_load", "loaded_at"), rows)
