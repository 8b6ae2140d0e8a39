"""Ocean harvest: a task for each stock that has a natal region."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.errors import CannotForecastError
from forecasting.spatial import backtest
from forecasting.spatial.backtest import EXPLOITATION, POOLED, TOTAL, Estimate, Hindcast
from forecasting.spatial.record import OTHER, TERMINAL
from jobs.shared.rows import Row, joined
from jobs.shared.stock_settings import of_stock
from jobs.shared.task import Results, Task, as_results
from jobs.spatial.harvest import cautions
from jobs.spatial.harvest.inputs import TaggedStock, tagged_stock
from jobs.spatial.harvest.plans import Plans, plans_for
from jobs.spatial.harvest.waters import read_waters
from schemas import ocean_harvest as harvest
from schemas.results import ADVISORIES, QUANTILE_COLUMNS, SKIPPED_MODELS
from schemas.settings import Settings
from schemas.table import Table

_OUTCOMES = {
    TOTAL: harvest.TOTAL_CATCH,
    OTHER: harvest.OTHER_CATCH,
    TERMINAL: harvest.ESCAPEMENT,
    EXPLOITATION: harvest.EXPLOITATION_RATE,
}
_NO_CATCH = Estimate(0, np.zeros(len(QUANTILE_COLUMNS)))


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    stocks = db.execute(
        "SELECT stock FROM stocks WHERE natal_region NOT NULL ORDER BY ALL"
    ).fetchall()
    waters = read_waters(db, settings)
    names = [fishery.name for fishery in waters.fisheries]
    yearly = waters.effort.group_by("year", "fishery", maintain_order=True).agg(pl.sum("effort"))
    closures = yearly.filter(pl.col("effort") == 0)
    tasks = []
    for (name,) in stocks:
        try:
            stock = tagged_stock(db, settings, waters, name)
            own_plans = of_stock(settings, name).spatial.plans
            plans = plans_for(stock.year_ahead, stock.record.age, own_plans, waters)
            compute = partial(_compute, stock, plans, names, closures, settings.seed)
        except CannotForecastError as reason:
            compute = partial(as_results, {SKIPPED_MODELS: [_skipped(name, str(reason))]})
        tasks.append(Task(f"ocean harvest of {name}", compute))
    return tasks


def _skipped(stock: str, reason: str) -> Row:
    return {
        "stock": stock,
        "quantity": "ocean_harvest",
        "model": POOLED,
        "in_season": False,
        "reason": reason,
    }


def _compute(
    stock: TaggedStock, plans: Plans, fisheries: Sequence[str], closures: pl.DataFrame, seed: int
) -> Results:
    """`closures` has each year and fishery whose effort was zero."""
    hindcasts = backtest.hindcasts(stock.record, seed)
    tables: dict[Table, list[Row]] = {
        harvest.SPATIAL_HINDCASTS: [
            row for each in hindcasts for row in _hindcast_rows(each, fisheries, closures)
        ],
        harvest.SPATIAL_UNUSED_TAGS: stock.unused.to_dicts(),
        ADVISORIES: [
            {"table_name": "salmoncast.toml", "message": f"{reason[0].upper()}{reason[1:]}"}
            for reason in plans.left_out
        ],
    }
    try:
        tables[harvest.SPATIAL_PLANS] = list(_plan_rows(stock, plans, hindcasts, fisheries, seed))
    except CannotForecastError as reason:
        tables[SKIPPED_MODELS] = [_skipped(stock.name, str(reason))]
    identity: Row = {"stock": stock.name}
    return as_results({table: [identity | row for row in rows] for table, rows in tables.items()})


def _figures(estimate: Estimate) -> Row:
    return {"mean": estimate.mean, **dict(zip(QUANTILE_COLUMNS, estimate.quantiles, strict=True))}


def _hindcast_rows(
    hindcast: Hindcast, fisheries: Sequence[str], closures: pl.DataFrame
) -> Iterator[Row]:
    closed = {*closures.filter(year=hindcast.year)["fishery"]}
    for model, estimates in hindcast.by_model.items():
        same: Row = {
            "year": hindcast.year,
            "model": model,
            "recommended": model == hindcast.recommended,
        }
        for outcome, name in (*enumerate(fisheries), (TOTAL, harvest.TOTAL_CATCH)):
            if outcome in estimates:
                observed = hindcast.observed.get(outcome)
                yield same | {"fishery": name, "observed": observed} | _figures(estimates[outcome])
            elif name in closed:
                yield same | {"fishery": name, "observed": 0} | _figures(_NO_CATCH)


def _plan_rows(
    stock: TaggedStock,
    plans: Plans,
    hindcasts: Sequence[Hindcast],
    fisheries: Sequence[str],
    seed: int,
) -> Iterator[Row]:
    record, year = stock.for_plans, stock.year_ahead
    brood = year - record.age
    not_run = [reason.rstrip(".") for reason in plans.left_out]
    shared = [*not_run, *stock.cautions, *cautions.of_record(record.before(year), year)]
    if brood not in record.tagged:
        like = max((each for each in record.tagged if each < brood), default=min(record.tagged))
        shared.insert(
            0,
            f"no release of brood {brood} is loaded, so it is taken as that of {like}, and its "
            "younger fish cannot be used",
        )
        record = replace(record, tagged={**record.tagged, brood: record.tagged[like]})
    ahead = backtest.forecast(record, plans.cells, plans.efforts, hindcasts, seed)
    if ahead.recommended != POOLED:
        why = "has done worse" if POOLED in ahead.by_model else "did not converge"
        shared += [
            f"these are the plain rule's catches, since {POOLED} {why}. The rule gives no catch "
            "to weeks that were closed in all its three years"
        ]
    if rate := ahead.by_model[ahead.recommended][0].get(EXPLOITATION):
        shared += cautions.of_last_rate(record, plans.effort_years[0], rate.quantiles)
    names = dict(enumerate(fisheries)) | _OUTCOMES
    for i, estimates in enumerate(ahead.by_model[ahead.recommended]):
        own = cautions.of_effort(
            record.before(year), plans.cells, plans.efforts[i], fisheries, plans.listed[i]
        )
        same: Row = {
            "year": year,
            "plan": plans.names[i],
            "model": ahead.recommended,
            "recommended": True,
            "effort_year": plans.effort_years[i],
            "age": record.age,
            "tagged": record.tagged[brood],
            "warning": joined([*shared, *own]),
        }
        for outcome, estimate in estimates.items():
            unit = "proportion" if outcome == EXPLOITATION else "fish"
            yield same | {"outcome": names[outcome], "unit": unit} | _figures(estimate)
