"""The settings that say how results are shown, as the refresh that made them recorded them."""

import tomllib
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.interval import DEFAULT_PERCENT, Interval


def recorded_interval(db: DuckDBPyConnection, run_id: int | None = None) -> Interval:
    """Return the interval of that run, or else of the last refresh."""
    return Interval(int(recorded_settings(db, run_id).get("interval", DEFAULT_PERCENT)))


def recorded_settings(db: DuckDBPyConnection, run_id: int | None = None) -> dict[str, Any]:
    """Return the settings of that run, or else of the last refresh, without their defaults."""
    return tomllib.loads(recorded_text(db, run_id))


def recorded_text(db: DuckDBPyConnection, run_id: int | None = None) -> str:
    query = """SELECT arg_max(settings, run_id) FROM runs
               WHERE coalesce(run_id = $run, kind = 'refresh')"""
    ((text,),) = db.execute(query, {"run": run_id}).fetchall()
    return str(text or "")
