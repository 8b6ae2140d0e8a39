"""Each stock's daily counts and indices, in the seasons and at the sites that its settings say."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.runsize.daily_series import Sites
from forecasting.runsize.season_totals import SeasonTotal, season_totals
from forecasting.series import Series
from jobs.runsize.borrowed_catch import with_borrowed_catch
from jobs.runsize.catch import Catch, catch_of, with_catch
from jobs.runsize.mixtures import Mixture, split_rows, with_mixed_sites
from jobs.runsize.seasons import Calendar
from jobs.runsize.sites import counted_seasons
from jobs.shared.stock_settings import excluded_years, of_stock, stock_names
from jobs.shared.yearly import by_year
from schemas.settings import Settings
from schemas.settings.inseason import TestFisherySettings
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql

_IS_COUNT = pl.col("is_count")
# A season is over once a file is loaded this many days after its last count.
_DAYS_TO_WAIT = 30


@dataclass(frozen=True)
class DailyRecord:
    """A stock's daily data. `totals` are in order of year. `indices` are rows of sets, each of a
    `source`. A site that is no part of the count is an index too. The figures of the sources in
    `mixture` are the stock's share of theirs."""

    stock: str
    calendar: Calendar
    totals: Sequence[SeasonTotal]
    indices: pl.DataFrame
    settings: TestFisherySettings
    mixture: Mixture
    catch: Catch

    @property
    def counts(self) -> list[Sites]:
        """The seasons of its count, with the days that were not counted filled in."""
        return [each.season for each in self.totals]

    @property
    def years(self) -> list[int]:
        """The years with a count or an index, in order."""
        return sorted({*self.indices["year"].unique(), *(season.year for season in self.counts)})


def daily_records(db: DuckDBPyConnection, settings: Settings) -> Iterator[DailyRecord]:
    """Yield the record of each stock that has an index, or a count in which any fish was seen."""
    shares = db.sql("FROM stock_shares ORDER BY ALL").pl()
    loaded_runs = yearly_runs(db, settings, only_loaded=True) if len(shares) else {}
    ((today,),) = db.execute("SELECT arg_max(loaded_at, load_id)::DATE FROM loads").fetchall()
    for stock, rows in _rows_by_stock(db, settings, shares):
        in_season = with_borrowed_catch(settings, stock, rows.filter(_IS_COUNT))
        all_sites = set(rows.filter(_IS_COUNT)["source"])
        rows = _of_chosen_sources(rows, in_season)
        if rows.is_empty():
            continue
        calendar = Calendar.of(rows, in_season)
        year = pl.col("year")
        is_excluded = year.is_in(excluded_years(settings, stock, "run_size")) & (year < year.max())
        rows = calendar.cut(rows).filter(~is_excluded)
        borrowed = rows.filter(pl.col("stock") != stock)["source"].unique()
        mixture = Mixture.of(shares.filter(stock=stock), borrowed.to_list(), calendar)
        rows = split_rows(rows, mixture, loaded_runs.get(stock, {}).values())
        count_rows, index_rows = rows.filter(_IS_COUNT), rows.filter(~_IS_COUNT)
        if index_rows.is_empty() and (count_rows["value"] == 0).all():
            continue
        counts, catch = _counts_and_catch(count_rows, in_season)
        catch = replace(catch, other_sites=sorted(all_sites - set(count_rows["source"])))
        last_days = [calendar.last_day(season.year) for season in counts]
        complete_sites = [*catch.sites, *_sources_named(count_rows, in_season.zero_when_absent)]
        is_long_past = bool(counts) and _is_long_past(counts[-1], calendar, today)
        totals = season_totals(counts, last_days, complete_sites, is_long_past)
        yield DailyRecord(stock, calendar, totals, index_rows, in_season, mixture, catch)


def _counts_and_catch(
    rows: pl.DataFrame, in_season: TestFisherySettings
) -> tuple[list[Sites], Catch]:
    """Return the seasons of the count, which include any catch, and what is known of that catch."""
    sites = _catch_sites(rows, in_season)
    is_catch = pl.col("source").is_in(sites)
    catch_rows, escapement_rows = rows.filter(is_catch), rows.filter(~is_catch)
    zero_when_absent = _sources_named(escapement_rows, in_season.zero_when_absent)
    counts = counted_seasons(escapement_rows, zero_when_absent, bool(in_season.sites))
    if not sites:
        return counts, Catch()
    catch = catch_of(catch_rows, sites, is_stated=bool(in_season.catch_sites))
    return with_catch(counts, catch_rows, sites), catch


def _catch_sites(rows: pl.DataFrame, in_season: TestFisherySettings) -> list[str]:
    """Return the sites that are harvest.

    If the settings do not say, they are those named for a catch and those of `zero_when_absent`,
    provided that some other site counts the escapement.
    """
    if rows.is_empty():
        return []
    if "catch_sites" in in_season.model_fields_set:
        return _sources_named(rows, in_season.catch_sites) or list(in_season.catch_sites)
    named_so = filter(_is_named_for_a_catch, rows["source"].unique().sort())
    sites = _sources_named(rows, [*in_season.zero_when_absent, *named_so])
    if in_season.calibrate_on == "escapement" or len(sites) == rows["source"].n_unique():
        return []
    return sites


def _is_named_for_a_catch(site: str) -> bool:
    words = set(re.findall("[a-z]+", site.lower()))
    return bool(words & {"catch", "harvest"}) and "escapement" not in words


def _is_long_past(season: Sites, calendar: Calendar, today: date) -> bool:
    """Return whether the season's last count was over a month before `today`."""
    days_since_start = (today - calendar.start(season.year)).days
    return bool(days_since_start > season.days[-1] + _DAYS_TO_WAIT)


def _rows_by_stock(
    db: DuckDBPyConnection, settings: Settings, shares: pl.DataFrame
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield each stock with its daily rows, following the setting `counts_of` and its `shares`.

    A stock whose counts others divide among them keeps none, unless it has settings of its own.
    """
    all_rows = db.sql(read_sql(__file__, "daily_rows")).pl()
    if all_rows.is_empty():
        return
    by_stock = all_rows.group_by("stock", maintain_order=True)
    loaded = {name_key(stock): rows for (stock,), rows in by_stock}
    lenders = {name_key(each.test_fishery.counts_of or "") for each in settings.stocks.values()}
    for key, stock in sorted(stock_names(db, settings).items()):
        in_season = of_stock(settings, stock).test_fishery
        mixed_sites = shares.filter(stock=stock)["site"].unique().to_list()
        if key not in loaded and not in_season.counts_of and not mixed_sites:
            continue
        rows = loaded.get(key, all_rows.clear())
        if key in lenders and not in_season.model_fields_set:
            rows = rows.filter(~_IS_COUNT)
        if in_season.counts_of and name_key(in_season.counts_of) in loaded:
            borrowed = loaded[name_key(in_season.counts_of)].filter(_IS_COUNT)
            rows = pl.concat([borrowed, rows.filter(~_IS_COUNT)])
        if mixed_sites:
            rows = with_mixed_sites(rows, all_rows, mixed_sites, in_season.counts_of)
        yield stock, rows


def _sources_named(rows: pl.DataFrame, names: Sequence[str]) -> list[str]:
    """Return the rows' sources that these names mean, however they are cased or spaced."""
    keys = set(map(name_key, names))
    return sorted(source for source in rows["source"].unique() if name_key(source) in keys)


def _of_chosen_sources(rows: pl.DataFrame, in_season: TestFisherySettings) -> pl.DataFrame:
    """Return the rows without any fishery but the chosen one. A site that is not among the chosen
    sites becomes an index."""
    source = pl.col("source")
    if in_season.fishery:
        rows = rows.filter(_IS_COUNT | source.is_in(_sources_named(rows, [in_season.fishery])))
    if in_season.sites:
        is_chosen = source.is_in(_sources_named(rows, [*in_season.sites, *in_season.catch_sites]))
        rows = rows.with_columns(is_count=_IS_COUNT & is_chosen)
    return rows


def yearly_runs(
    db: DuckDBPyConnection, settings: Settings, only_loaded: bool = False
) -> Mapping[str, Mapping[str, Series]]:
    """Return the yearly series by stock and quantity, without the years that are excluded.

    `only_loaded` leaves out the values that were derived, or added up from daily counts.
    """
    condition = "source <> 'daily counts' AND NOT derived" if only_loaded else "true"
    runs: dict[str, dict[str, Series]] = {}
    rows = f"FROM ({read_sql(__file__, 'runs')}) WHERE {condition}"
    for (stock, quantity), values in by_year(db, "(stock, quantity)", "value", rows).items():
        excluded = excluded_years(settings, stock, quantity)
        runs.setdefault(stock, {})[quantity] = Series.of(values).without(excluded)
    return runs
