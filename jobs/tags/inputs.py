"""The warehouse's tags and effort, gathered into the histories that the survival models take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.series import Series
from forecasting.tags.backtest import MODELS
from forecasting.tags.history import WEEKS, Catches, TagHistory
from forecasting.tags.model import Assumptions
from jobs.shared.stock_settings import accepted, excluded_years, of_stock, override, tag_settings
from jobs.shared.yearly import by_year
from schemas.settings import Override, Settings
from schemas.settings.inseason import TagSettings
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql


@dataclass(frozen=True)
class TaggedStock:
    name: str
    history: TagHistory
    settings: TagSettings
    assumptions: Assumptions
    override: Override | None
    accepted: Mapping[int, str]


def tagged_stocks(db: DuckDBPyConnection, settings: Settings) -> list[TaggedStock]:
    effort = _weekly_effort(db)
    survival = _survival(db, settings)
    younger = db.sql(read_sql(__file__, "younger")).pl().partition_by("stock", as_dict=True)
    found = []
    for (stock,), rows in (
        db.sql(read_sql(__file__, "usable_catches")).pl().group_by("stock", maintain_order=True)
    ):
        own = tag_settings(settings, stock)
        rows = rows.filter(age=own.age)
        excluded = excluded_years(settings, stock, "marine_survival")
        rows = rows.filter(~pl.col("year").is_in(excluded) | (pl.col("year") == pl.max("year")))
        chosen = [name_key(name) for name in own.fisheries]
        catches = {
            fishery: _catches(part, effort[fishery])
            for (fishery,), part in rows.group_by("fishery", maintain_order=True)
            if not chosen or name_key(fishery) in chosen
        }
        if catches:
            history = TagHistory(
                catches,
                survival.get(stock, Series()),
                {},
                *_younger(younger.get((stock,)), own.age),
            )
            stated = _assumptions(own, list(catches), settings.seed)
            found.append(
                TaggedStock(
                    stock,
                    history,
                    own,
                    stated,
                    override(of_stock(settings, stock), "marine_survival", MODELS),
                    accepted(of_stock(settings, stock)),
                )
            )
    return _with_neighbours(db, found)


def _assumptions(own: TagSettings, fisheries: Sequence[str], seed: int) -> Assumptions:
    spelled = {name_key(name): name for name in fisheries}
    return Assumptions(
        objective=own.objective,
        whole_record_prior=own.prior_years == "all",
        prior_survival=own.prior_survival,
        prior_logit_sd=own.prior_logit_sd,
        prior_catchability=own.prior_catchability,
        fishery=next((spelled.get(name_key(name), name) for name in own.fisheries), None),
        seed=seed,
    )


def _weekly_effort(db: DuckDBPyConnection) -> Mapping[str, Mapping[int, Mapping[int, float]]]:
    effort: dict[str, dict[int, dict[int, float]]] = defaultdict(dict)
    query = "SELECT fishery, year, map(list(week), list(effort)) FROM effort WHERE effort > 0"
    for fishery, year, by_week in db.execute(f"{query} GROUP BY ALL").fetchall():
        effort[fishery][year] = by_week
    return effort


def _catches(rows: pl.DataFrame, effort: Mapping[int, Mapping[int, float]]) -> Catches:
    years, last_weeks = rows["year"].to_numpy(), rows["last_week"].to_numpy()
    seasons, season = np.unique(years, return_inverse=True)
    weekly = np.array(
        [[effort[year].get(week, 0.0) for week in WEEKS.tolist()] for year in seasons]
    )
    return Catches(
        year=years,
        first_week=rows["week"].to_numpy(),
        last_week=last_weeks,
        tags=rows["tags"].to_numpy(),
        sampled=rows["sampled"].to_numpy(),
        tagged=rows["tagged"].to_numpy(),
        effort=weekly[season] * (last_weeks[:, None] >= WEEKS),
    )


def _survival(db: DuckDBPyConnection, settings: Settings) -> Mapping[str, Series]:
    rows = "SELECT *, year AS return_year FROM annual_series WHERE quantity = 'marine_survival'"
    return {
        stock: Series.of(values).without(excluded_years(settings, stock, "marine_survival"))
        for stock, values in by_year(db, "stock", "value", rows).items()
    }


def _younger(rows: pl.DataFrame | None, age: int) -> list[Series]:
    if rows is None:
        return []
    rows = rows.filter(pl.col("age").fill_null(age) == age)
    years = rows["return_year"].to_numpy()
    return [Series(years, rows[c].fill_null(0).cast(float).to_numpy()) for c in ("share", "found")]


def _with_neighbours(db: DuckDBPyConnection, found: Sequence[TaggedStock]) -> list[TaggedStock]:
    """Neighbours share a region, a species, an age and a fishery."""
    group = dict(db.execute(read_sql(__file__, "groups")).fetchall())

    def joined(stock: TaggedStock) -> TaggedStock:
        neighbours = {
            other.name: other.history
            for other in found
            if other is not stock
            and (group.get(other.name), other.settings.age)
            == (group.get(stock.name), stock.settings.age)
            and other.history.catches.keys() & stock.history.catches.keys()
        }
        return replace(stock, history=replace(stock.history, neighbours=neighbours))

    return [joined(stock) for stock in found]
