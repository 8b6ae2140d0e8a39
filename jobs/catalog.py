"""Every job, in the order of a refresh. Each sees the results of those before it."""

from collections.abc import Sequence
from importlib import import_module

from duckdb import DuckDBPyConnection

from jobs.preseason import derived_job
from jobs.preseason import job as preseason
from jobs.review import advisories
from jobs.shared.task import Job, Task
from jobs.tags import names_job
from schemas.settings import Settings
from warehouse.store.database import has_rows

_NATAL_STOCKS = "stocks WHERE natal_region NOT NULL"


def _given_data(name: str, module: str, *tables: str) -> Job:
    """Return a job whose `plan` is imported and called only if any of these tables has a row."""

    def plan(db: DuckDBPyConnection, settings: Settings) -> Sequence[Task]:
        if not has_rows(db, *tables):
            return []
        tasks: Sequence[Task] = import_module(module).plan(db, settings)
        return tasks

    return Job(name, plan)


JOBS = (
    names_job.JOB,
    _given_data("tag survival", "jobs.tags.survival_job", "cwt_recoveries"),
    derived_job.AGES_JOB,
    _given_data("season totals", "jobs.runsize.counts_job", "daily_counts"),
    derived_job.JOB,
    preseason.JOB,
    _given_data("tags", "jobs.tags.job", "cwt_recoveries"),
    _given_data("indicator stocks", "jobs.tags.indicators_job", "cwt_recoveries"),
    _given_data("run size", "jobs.runsize.job", "test_fishery", "daily_counts"),
    _given_data("spatial", "jobs.spatial.job", _NATAL_STOCKS),
    _given_data("ocean harvest", "jobs.spatial.harvest.job", _NATAL_STOCKS),
    _given_data(
        "in-season skill", "jobs.review.inseason_skill", "inseason_hindcasts", "survival_warnings"
    ),
    advisories.JOB,
)
