"""Advisories: input rows that were loaded, but that cannot be used or may be wrong."""

from collections.abc import Iterator, Sequence
from functools import partial

from duckdb import DuckDBPyConnection

from jobs.preseason.sums import Sums
from jobs.review.checks import checks
from jobs.review.judgements import about_judgements
from jobs.shared.rows import Row, listed
from jobs.shared.stock_settings import spatial_only, stock_names, tag_settings
from jobs.shared.task import Job, Task, as_results
from schemas.results import ADVISORIES
from schemas.settings import Settings
from warehouse.queries.published import fetch
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql
from warehouse.store.database import has_rows
from warehouse.store.declarations import IN_SEASON_TABLES
from warehouse.wording import share_in_words, some_of

_NAMES_LISTED = 3


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    found = [*_checked(db, settings), *about_judgements(db, settings), *_overlaps(db, settings)]
    found += list(_of_parts(db, settings, found))
    return [Task("advisories", partial(as_results, {ADVISORIES: found}))] if found else []


def _checked(db: DuckDBPyConnection, settings: Settings) -> Iterator[Row]:
    """The checks of a product that has no data are not run."""
    to_run = list(checks("preseason"))
    db.execute(
        f"CREATE OR REPLACE TEMP TABLE yearly_figures AS {read_sql(__file__, 'yearly_figures')}"
    )
    if has_rows(db, "test_fishery", "daily_counts"):
        to_run += checks("runsize")
    if has_rows(db, "cwt_recoveries", "effort"):
        to_run += checks("tags")
        _make_followed(db, settings)
    for check in to_run:
        rows = [
            (stock, check.message.format(*map(_in_words, values)))
            for stock, *values in db.execute(check.query).fetchall()
        ]
        for stock, message in sorted(rows, key=str):
            yield {
                "stock": stock,
                "table_name": check.table,
                "message": message,
                "flagged": check.flags,
                "is_warning": check.warns,
            }


def _make_followed(db: DuckDBPyConnection, settings: Settings) -> None:
    """Make the table `followed`, of each stock's tag catches at the age that is forecast.

    The stocks that have no weekly forecast are not in it, but in the table `spatial_only`.
    """
    db.execute(
        "CREATE OR REPLACE TEMP TABLE spatial_only AS SELECT unnest(?::VARCHAR[]) AS stock",
        [spatial_only(db, settings)],
    )
    found = db.execute("SELECT DISTINCT stock FROM tag_catches WHERE stock NOT NULL").fetchall()
    stocks = [stock for (stock,) in found]
    db.execute(
        f"CREATE OR REPLACE TEMP TABLE followed AS {read_sql(__file__, 'followed')}",
        {"stocks": stocks, "ages": [tag_settings(settings, stock).age for stock in stocks]},
    )


def _of_parts(db: DuckDBPyConnection, settings: Settings, found: Sequence[Row]) -> Iterator[Row]:
    """A sum rests on its parts, so what is amiss in their records is amiss in it."""
    others = fetch(
        db,
        "FROM advisories_history WHERE replaced_by IS NULL AND task <> 'advisories' ORDER BY ALL",
    )
    of_yearly_records = [
        row for row in (*others.records(), *found) if row["table_name"] not in IN_SEASON_TABLES
    ]
    names = stock_names(db, settings)
    sums = Sums.read(db, settings)
    shares = _shares_of_sums(db)
    for key in sums.listed:
        parts = set(map(name_key, sums.below(key)))
        for row in of_yearly_records:
            part = str(row["stock"])
            if name_key(part) in parts:
                share = shares.get((part, names[key]))
                if share is not None and row.get("is_warning"):
                    part += f" ({share_in_words(share)} of the sum)"
                yield {
                    **row,
                    "stock": names[key],
                    "message": f"Of its part {part}: {row['message']}",
                }


def _shares_of_sums(db: DuckDBPyConnection) -> dict[tuple[str, str], float]:
    """Return each stock's forecast over that of each sum of the same year, by the two names."""
    rows = db.execute("""
        SELECT part.stock, total.stock, least(arg_max(part.point / total.point, quantity), 1)
        FROM forecasts AS part JOIN forecasts AS total USING (quantity, year)
        WHERE part.recommended AND total.model = 'sum_of_parts' AND total.point > 0
        GROUP BY ALL
    """).fetchall()
    return {(part, total): share for part, total, share in rows}


def _overlaps(db: DuckDBPyConnection, settings: Settings) -> Iterator[Row]:
    """Tell of each sum that would count some fish twice, or that holds itself."""
    sums = Sums.read(db, settings)
    for stock in stock_names(db, settings).values():
        if loop := sums.loop(stock):
            chain = ", which holds ".join(loop)
            message = f"Its parts are not added up, since it holds {chain}. Mend `sum_of`."
        elif repeats := sums.repeats(stock):
            message = (
                f"Its `sum_of` holds the fish of {some_of(repeats)} more than once. They are "
                f"counted once, by adding up {some_of(sums.parts(stock))}."
            )
        else:
            continue
        yield {"stock": stock, "table_name": "derived_series", "message": message}


def _in_words(value: object) -> object:
    if not isinstance(value, list):
        return value
    if isinstance(value[0], int):
        return listed(value)
    return some_of(sorted(value), _NAMES_LISTED)


JOB = Job("advisories", _plan)
