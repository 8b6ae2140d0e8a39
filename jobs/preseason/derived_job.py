"""Publishing the series that are built from others."""

from dataclasses import asdict
from functools import partial

from duckdb import DuckDBPyConnection

from jobs.engine.task import Job, Task, as_results
from jobs.preseason.derivation import REPORTED, Derivation
from jobs.preseason.records import AnnualRecords
from jobs.shared.stock_settings import stock_names
from schemas.assessment import AGGREGATE_ESTIMATES, DERIVED_SERIES
from schemas.settings import Settings


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    names = stock_names(db, settings)
    derivation, tasks = Derivation(AnnualRecords.read(db), settings, names), []
    for stock in names.values():
        series = [
            {"stock": stock, "quantity": quantity, "return_year": year} | asdict(value)
            for quantity in ("escapement", "total_return")
            for year, value in derivation.series(stock, quantity).items()
            if value.source != REPORTED
        ]
        estimates = [
            {"stock": stock} | asdict(each) for each in derivation.indicator_estimates(stock)
        ]
        if series or estimates:
            rows = {DERIVED_SERIES: series, AGGREGATE_ESTIMATES: estimates}
            tasks.append(Task(f"derived series of {stock}", partial(as_results, rows)))
    return tasks


JOB = Job("derived series", _plan, settles=["annual_series", "test_fishery_sets"])
