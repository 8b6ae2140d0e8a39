"""Advisories: input rows that were loaded, but that the models cannot use."""

from collections.abc import Iterator, Sequence
from functools import partial

from duckdb import DuckDBPyConnection

from jobs.judgements import tag_settings
from jobs.rows import Row, listed
from jobs.tag_histories import MIXED_UNITS
from jobs.task import Job, Results, Task
from schemas.results import ADVISORIES
from schemas.settings import Settings

_UNUSED_TAGS = {
    "no release": "they have no release. Check brood_year and tag_code against `releases`",
    "no effort": "a week of theirs has no effort. Give 0 in `effort` for a closed week",
    "overlapping": "their rows overlap, and may count the same tags twice",
}


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    found = [*_unused_tags(db), *_awaited_tags(db, settings), *_mixed_units(db)]
    found += [*_without_critical_survival(db), *_unused_sets(db)]
    return [Task("advisories", partial(_as_results, found))] if found else []


def _as_results(rows: Sequence[Row]) -> Results:
    return {ADVISORIES: ADVISORIES.frame(rows)}


def _about_tags(stock: str | None, message: str) -> Row:
    return {"stock": stock, "table_name": "tag_catches", "message": message}


def _unused_tags(db: DuckDBPyConnection) -> Iterator[Row]:
    for stock, status, fisheries, years in db.execute("""
        SELECT stock, status, list_sort(list(DISTINCT fishery)), list(DISTINCT year)
        FROM tag_catches
        WHERE status IN ('no release', 'overlapping')
            OR (status = 'no effort' AND coalesce(observed, estimated) > 0)
        GROUP BY ALL ORDER BY ALL
    """).fetchall():
        where = ", ".join(fisheries) if len(fisheries) < 4 else f"{len(fisheries)} fisheries"
        message = f"Tags from {where} in {listed(years)} are not used: {_UNUSED_TAGS[status]}."
        yield _about_tags(stock, message)


def _awaited_tags(db: DuckDBPyConnection, settings: Settings) -> Iterator[Row]:
    for stock, fishery, year, age, weeks in db.execute("""
        SELECT stock, fishery, year, year - brood_year, list(week) FROM (
            FROM tag_catches QUALIFY year = max(year) OVER (PARTITION BY stock)
        )
        WHERE status = 'not reported' GROUP BY ALL ORDER BY ALL
    """).fetchall():
        if age == tag_settings(settings, stock).age:
            yield _about_tags(
                stock,
                f"{fishery} has no tag count yet for week {listed(weeks)} of {year}. "
                "If a week was sampled and had no tags, load a 0.",
            )
    for stock, ages in db.execute("""
        SELECT stock, list(DISTINCT year - brood_year) FROM tag_catches
        WHERE status = 'counted' GROUP BY ALL ORDER BY ALL
    """).fetchall():
        if (age := tag_settings(settings, stock).age) not in ages:
            message = f"Its tags are of age {listed(ages)}, and the setting `age` is {age}."
            yield _about_tags(stock, message)


def _mixed_units(db: DuckDBPyConnection) -> Iterator[Row]:
    for (fishery,) in db.execute(f"{MIXED_UNITS} ORDER BY ALL").fetchall():
        yield _about_tags(None, f"{fishery} is not used: its effort is in more than one unit.")


def _without_critical_survival(db: DuckDBPyConnection) -> Iterator[Row]:
    for (stock,) in db.execute("""
        SELECT DISTINCT stock FROM inseason_forecasts
        ANTI JOIN survival_warnings USING (stock, year)
        WHERE quantity = 'marine_survival' ORDER BY ALL
    """).fetchall():
        yield _about_tags(stock, "No warning can be given until `critical_survival` is set.")


def _unused_sets(db: DuckDBPyConnection) -> Iterator[Row]:
    for stock, fishery, cause, rows, years in db.execute("""
        SELECT
            stock, fishery,
            CASE
                WHEN sets.cpue IS NULL THEN 'they have a catch but no effort'
                ELSE 'a season uses one fishery, which the setting `fishery` chooses'
            END,
            count(*), list(DISTINCT year(date))
        FROM test_fishery_sets AS sets
        LEFT JOIN (SELECT stock, date, fishery AS used FROM daily_cpue) USING (stock, date)
        WHERE (sets.cpue IS NULL AND catch > 0) OR used <> fishery
        GROUP BY ALL ORDER BY ALL
    """).fetchall():
        message = f"{rows:,} rows from {fishery} in {listed(years)} are not used: {cause}."
        yield {"stock": stock, "table_name": "test_fishery", "message": message}


JOB = Job("advisories", _plan)
