"""Advisories: input rows that were loaded, but that cannot be used or may be wrong.

Each check is a query that gives a stock, which may be empty, and the values for its message.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from duckdb import DuckDBPyConnection

from jobs.judgements import stock_names, tag_settings
from jobs.rows import Row, listed
from jobs.tag_histories import MIXED_UNITS
from jobs.task import Job, Task, as_results
from schemas.results import ADVISORIES
from schemas.settings import Settings
from warehouse.spelling import name_key

_NAMES_LISTED = 3


@dataclass(frozen=True)
class _Check:
    table: str
    message: str
    query: str


def _unused_tags(where: str, cause: str) -> _Check:
    query = f"""SELECT stock, sum(coalesce(observed, estimated, 0)), list(DISTINCT fishery),
                    list(DISTINCT year) FROM cells WHERE {where} GROUP BY ALL"""
    return _Check("tag_catches", "{:,.0f} tags from {} in {} are not used: " + cause, query)


def _latest_weeks(status: str, message: str) -> _Check:
    query = f"""SELECT stock, fishery, list(week), year FROM followed
                WHERE is_latest AND status = '{status}' GROUP BY ALL"""
    return _Check("tag_catches", message, query)


def _unused_sets(where: str, cause: str) -> _Check:
    query = f"""SELECT stock, count(*), fishery, list(DISTINCT year(date)) FROM test_fishery_sets
                WHERE {where} GROUP BY ALL"""
    return _Check("test_fishery", "{:,} rows from {} in {} are not used: " + cause, query)


_CHECKS = (
    _unused_tags(
        "status = 'no release'",
        "their tag code or brood has no release. A stock that they belong to will read low.",
    ),
    _unused_tags(
        "status = 'overlapping'", "their rows overlap, and may count the same tags twice."
    ),
    _unused_tags(
        "status = 'no effort' AND coalesce(observed, estimated) > 0"
        " AND fishery IN (SELECT fishery FROM effort)",
        "a week of theirs has no effort. Give 0 in `effort` for a closed week.",
    ),
    _Check(
        "tag_catches",
        "Tags from {} are not used in season: there is no effort under that name.",
        """SELECT stock, list(DISTINCT fishery) FROM followed ANTI JOIN effort USING (fishery)
           ANTI JOIN spatial_fits USING (stock) GROUP BY ALL""",
    ),
    _latest_weeks(
        "not reported",
        "{} has no tag count yet for week {} of {}. If it was sampled and had none, load a 0.",
    ),
    _latest_weeks(
        "zero",
        "{} has no row for week {} of {}, which counts as zero. If those tags are late, load an "
        "empty count.",
    ),
    _Check(
        "tag_catches",
        "{} has effort but no tag count at all in {}. If those seasons had no tags, load zeros.",
        """SELECT stock, fishery, list(year) FROM (
               SELECT stock, fishery, year FROM followed WHERE NOT is_latest
               GROUP BY ALL HAVING bool_and(status = 'not reported')
           ) GROUP BY ALL""",
    ),
    _Check(
        "tag_catches",
        "{} has weeks of observed tags alone and of expanded tags alone, and no sampling rate to "
        "join them. Give `sampled` in `effort`.",
        """SELECT stock, fishery FROM followed WHERE status = 'counted' GROUP BY ALL
           HAVING count(sampled) = 0 AND bool_or(observed IS NULL) AND bool_or(observed > 0)""",
    ),
    _Check(
        "tag_catches",
        "Its tags are of age {}, which is not the setting `age`.",
        """SELECT stock, list(DISTINCT year - brood_year) FROM cells
           ANTI JOIN followed USING (stock) WHERE status = 'counted' GROUP BY ALL""",
    ),
    _Check(
        "tag_catches",
        "{} is not used: its effort is in more than one unit.",
        f"SELECT NULL, * FROM ({MIXED_UNITS})",
    ),
    _Check(
        "tag_catches",
        "No warning can be given until `critical_survival` is set.",
        """SELECT DISTINCT stock FROM inseason_forecasts
           ANTI JOIN survival_warnings USING (stock, year) WHERE quantity = 'marine_survival'""",
    ),
    _unused_sets("cpue IS NULL AND catch > 0 AND NOT stray", "they have a catch but no effort."),
    _Check(
        "test_fishery",
        "{} on {} is not used: that day lies alone and out of season. Is the date mistyped?",
        "SELECT DISTINCT stock, fishery, date FROM test_fishery_sets WHERE stray",
    ),
    _unused_sets(
        """cpue IS NOT NULL
           AND (stock, fishery, date) NOT IN (SELECT (stock, fishery, date) FROM daily_cpue)
           AND stock IN (SELECT stock FROM test_fishery
                         GROUP BY ALL HAVING count(DISTINCT fishery) > 1)""",
        "a season uses one fishery, which the setting `fishery` chooses.",
    ),
    _Check(
        "test_fishery",
        "The seasons of {} miss too much of the run's peak to calibrate others.",
        """SELECT stock, list(year) FROM (
               FROM test_fishery_seasons QUALIFY year < max(year) OVER (PARTITION BY stock)
           ) WHERE NOT whole GROUP BY ALL""",
    ),
    _Check(
        "test_fishery",
        "The season of {} has a break of {} days, so its forecasts rest partly on guesswork.",
        """SELECT stock, year, max(days) FROM (
               SELECT *, day - lag(day) OVER (PARTITION BY stock, year ORDER BY day) AS days
               FROM daily_cpue SEMI JOIN inseason_forecasts USING (stock, year)
               WHERE NOT interpolated
           ) GROUP BY ALL HAVING max(days) > 14""",
    ),
)


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    found = [*_checked(db, settings), *_unused_overrides(db, settings)]
    return [Task("advisories", partial(as_results, {ADVISORIES: found}))] if found else []


def _checked(db: DuckDBPyConnection, settings: Settings) -> Iterator[Row]:
    db.execute("CREATE OR REPLACE TEMP TABLE cells AS FROM tag_catches")
    stocks = [
        s for (s,) in db.execute("SELECT DISTINCT stock FROM cells WHERE stock NOT NULL").fetchall()
    ]
    db.execute(
        """CREATE OR REPLACE TEMP TABLE followed AS
           SELECT *, year = max(year) OVER (PARTITION BY stock) AS is_latest FROM cells
           JOIN (SELECT unnest($1::VARCHAR[]) AS stock, unnest($2::INT[]) AS age) USING (stock)
           WHERE year - brood_year = age""",
        [stocks, [tag_settings(settings, stock).age for stock in stocks]],
    )
    for check in _CHECKS:
        rows = [
            (stock, check.message.format(*map(_in_words, values)))
            for stock, *values in db.execute(check.query).fetchall()
        ]
        for stock, message in sorted(rows, key=str):
            yield {"stock": stock, "table_name": check.table, "message": message}


def _in_words(value: object) -> object:
    if not isinstance(value, list):
        return value
    if isinstance(value[0], int):
        return listed(value)
    more = len(value) - _NAMES_LISTED
    return ", ".join(sorted(value)[:_NAMES_LISTED]) + f" and {more} more" * (more > 0)


def _unused_overrides(db: DuckDBPyConnection, settings: Settings) -> Iterator[Row]:
    current = "SELECT stock, model FROM {} WHERE recommended"
    query = f"{current.format('forecasts')} UNION {current.format('inseason_forecasts')}"
    recommended = {(name_key(stock), model) for stock, model in db.execute(query).fetchall()}
    names = stock_names(db, settings)
    for stock, own in settings.stocks.items():
        for override in own.override:
            if (name_key(stock), override.model) not in recommended:
                message = f"The override is not in force: {override.model} gave no forecast."
                yield {
                    "stock": names.get(name_key(stock)),
                    "table_name": "forecasts",
                    "message": message,
                }


JOB = Job("advisories", _plan)
