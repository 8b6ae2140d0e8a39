"""The warehouse's test fisheries, cut into seasons and joined to the runs that calibrate them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection
from scipy.special import ndtri

from forecasting.scores import YEARS_BEFORE_FIRST_HINDCAST
from forecasting.series import Series
from forecasting.testfishery.backtest import MIN_SEASONS, MODELS
from forecasting.testfishery.cpue import MAX_GAP, Sets
from forecasting.testfishery.model import LogNormal
from jobs.shared.stock_settings import accepted, excluded_years, of_stock, override
from jobs.shared.yearly import by_year
from schemas.settings import Override, Settings
from schemas.settings.inseason import TestFisherySettings
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql

_MIN_CV = 0.05
_LAST_DAY_TO_OPEN = 305


@dataclass(frozen=True)
class IndexSeason:
    """One season of one stock, with all that its forecasts may use. `runs` are of `basis`."""

    stock: str
    fishery: str
    start: date
    is_latest: bool
    sets: Sets
    basis: str
    runs: Series
    observed_run: float | None
    prior: LogNormal | None
    prior_source: str
    settings: TestFisherySettings
    override: Override | None
    acceptance: str | None


def index_seasons(db: DuckDBPyConnection, settings: Settings) -> Iterator[IndexSeason]:
    runs: dict[str, dict[str, Series]] = {}
    for (stock, quantity), values in by_year(
        db, "(stock, quantity)", "value", read_sql(__file__, "runs")
    ).items():
        left_out = excluded_years(settings, stock, quantity)
        runs.setdefault(stock, {})[quantity] = Series.of(values).without(left_out)
    preseason = {
        (stock, quantity, year): LogNormal(p50, max(np.log(p90 / p10) / (2 * ndtri(0.9)), _MIN_CV))
        for stock, quantity, year, p10, p50, p90 in db.execute(
            read_sql(__file__, "preseason_priors")
        ).fetchall()
    }
    for (stock,), all_rows in (
        db.sql(read_sql(__file__, "usable_sets")).pl().group_by("stock", maintain_order=True)
    ):
        own = of_stock(settings, stock).test_fishery
        chosen = override(of_stock(settings, stock), "run_size", MODELS)
        month, day = map(int, (own.season_start or f"{first_month(all_rows)}-1").split("-"))
        rows = _in_seasons(all_rows, month, day, own, excluded_years(settings, stock, "run_size"))
        years = sorted(set(rows["year"]))
        for year in years:
            fishery = _longest_running(rows, year)
            last = years[-1] if own.retrospective == "leave_one_out" else year
            sets = _sets(rows.filter(pl.col("year") <= last, fishery=fishery))
            basis = own.calibrate_on or _basis(runs.get(stock, {}), sets, year)
            known = runs.get(stock, {}).get(basis, Series())
            stated = next((LogNormal(p.median, p.cv) for p in own.priors if p.year == year), None)
            # A shorter record has a forecast but no hindcast, so its season could not be repeated.
            is_long = len(known.known_before(year)) >= YEARS_BEFORE_FIRST_HINDCAST
            prior = stated or (preseason.get((stock, basis, year)) if is_long else None)
            yield IndexSeason(
                stock=stock,
                fishery=fishery,
                start=date(year, month, day),
                is_latest=year == years[-1],
                sets=sets,
                basis=basis,
                runs=known if own.retrospective == "leave_one_out" else known.known_before(year),
                observed_run=known.get(year),
                prior=prior,
                prior_source="settings"
                if stated
                else "the pre-season forecast"
                if prior
                else "past runs",
                settings=own,
                override=chosen if year == years[-1] else None,
                acceptance=accepted(of_stock(settings, stock)).get(year),
            )


def first_month(rows: pl.DataFrame) -> int:
    """The month that follows the longest break in fishing, rarely fished months aside.

    An index that never breaks starts in January, unless the run itself crosses New Year.
    """
    by_month = dict(rows.group_by(pl.col("date").dt.month()).agg(pl.sum("cpue")).iter_rows())
    years = rows.group_by(month=pl.col("date").dt.month()).agg(
        n=pl.col("date").dt.year().n_unique()
    )
    months = sorted(years.filter(3 * pl.col("n") >= pl.max("n"))["month"])
    if len(months) < 12:
        return int(months[np.diff([months[-1] - 12, *months]).argmax()])
    if min(by_month[12], by_month[1]) <= 0.02 * sum(by_month.values()):
        return 1
    return int(min(months, key=by_month.__getitem__))


def _in_seasons(
    rows: pl.DataFrame, month: int, day: int, own: TestFisherySettings, excluded: list[int]
) -> pl.DataFrame:
    if own.fishery:
        named = [
            name for name in rows["fishery"].unique() if name_key(name) == name_key(own.fishery)
        ]
        rows = rows.filter(pl.col("fishery").is_in(named))
    when, year = pl.col("date"), pl.col("year")
    before_start = when < pl.date(when.dt.year(), month, day)
    of_season = (when - pl.date(year, month, day)).dt.total_days() + 1
    # Fishing that opens just before the season's start, after a long break, belongs to that season.
    opens = (when.diff().dt.total_days().fill_null(MAX_GAP + 1) > MAX_GAP).over("fishery")
    opening_day = pl.when(opens).then(of_season)
    is_early = (pl.min_horizontal(opening_day.forward_fill(), of_season) > _LAST_DAY_TO_OPEN) & (
        opening_day.quantile(0.5, "lower") < _LAST_DAY_TO_OPEN / 2
    )
    return (
        rows.with_columns(year=(when.dt.year() - before_start).cast(pl.Int64))
        .with_columns(year=year + is_early)
        .with_columns(day=of_season)
        .filter(~year.is_in(excluded) | (year == year.max()))
    )


def _longest_running(rows: pl.DataFrame, year: int) -> str:
    """Of the fisheries that ran in this season, the one with most earlier seasons."""
    seasons = (
        rows.filter(pl.col("year") <= year)
        .group_by("fishery")
        .agg(n=pl.n_unique("year"), last=pl.max("year"))
    )
    return str(seasons.filter(last=year).sort(-pl.col("n").cast(int), "fishery")["fishery"][0])


def _sets(rows: pl.DataFrame) -> Sets:
    columns = ("year", "day", "set_count", "cpue", "effort", "all_species")
    return Sets(*(rows[name].to_numpy() for name in columns))


def _basis(runs: Mapping[str, Series], sets: Sets, year: int) -> str:
    """Total return, unless its record is too short or has lapsed and that of escapement is not."""
    returns, escapements = (
        np.intersect1d(runs.get(quantity, Series()).known_before(year).years, sets.year)
        for quantity in ("total_return", "escapement")
    )
    if len(returns) >= MIN_SEASONS:
        return "escapement" if (escapements > returns[-1]).sum() >= MIN_SEASONS else "total_return"
    return "escapement" if len(escapements) > len(returns) else "total_return"
