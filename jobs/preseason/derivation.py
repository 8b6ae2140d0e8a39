"""Escapements and returns as they could be built before a given year, by the settings' recipes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from forecasting import derived
from forecasting.series import Series
from jobs.preseason.records import AnnualRecords
from jobs.shared.stock_settings import excluded_years, of_stock
from jobs.shared.yearly import ByStock, ByYear
from schemas.settings import Settings
from warehouse.spelling import name_key

REPORTED, AVERAGE_STREAM, ADULTS = "reported", "average-stream", "adults from smolts"
ALL_YEARS = 9999


@dataclass(frozen=True, slots=True)
class Value:
    fish: float
    source: str = REPORTED
    filled: bool = False
    streams_surveyed: int | None = None
    pmax: float | None = None


Values = Mapping[int, Value]


@dataclass(frozen=True)
class IndicatorEstimate:
    return_year: int
    indicator: str | None
    share: float
    fish: float


@dataclass
class Derivation:
    """A reported value always stands. `spellings` gives the stocks' names by their keys."""

    records: AnnualRecords
    settings: Settings
    spellings: Mapping[str, str]
    before: int = ALL_YEARS
    _done: dict[tuple[str, str], Values] = field(default_factory=dict)

    def series(self, stock: str, quantity: str) -> Values:
        """Of escapement or total_return. A recipe that leads back to itself finds nothing there."""
        stock = self._spelled(stock)
        if (stock, quantity) not in self._done:
            self._done[stock, quantity] = {}
            build = self._escapement if quantity == "escapement" else self._total_return
            self._done[stock, quantity] = dict(sorted(build(stock).items()))
        return self._done[stock, quantity]

    def exploitation(self, stock: str) -> ByYear:
        """The stock's own rates, and in other years those that it borrows."""
        lender = of_stock(self.settings, stock).exploitation_from or stock
        return {
            **self._known(self.records.exploitation, lender),
            **self._known(self.records.exploitation, stock),
        }

    def is_revised(self, stock: str, seen: frozenset[str] = frozenset()) -> bool:
        """Whether later years can change the stock's earlier values."""
        own, stock = of_stock(self.settings, stock), self._spelled(stock)
        parts = [*own.sum_of, *(own.hatchery_indicators.stocks if own.hatchery_indicators else ())]
        return stock not in seen and (
            bool(own.fill_from)
            or self._uses_streams(stock)
            or any(self.is_revised(part, seen | {stock}) for part in parts)
        )

    def indicator_estimates(self, stock: str) -> Iterator[IndicatorEstimate]:
        """Simpson et al. (2001), equations 2 and 3, each year from the reported years before it."""
        recipe = of_stock(self.settings, stock).hatchery_indicators
        if recipe is None:
            return
        returns: dict[str | None, ByYear] = {
            self._spelled(name): {
                **self._known(self.records.adults, name),
                **fish(self.series(name, "total_return")),
            }
            for name in recipe.stocks
        }
        shared = set.intersection(*map(set, returns.values()))
        returns[None] = {
            year: sum(each[year] for each in returns.values()) for year in sorted(shared)
        }
        abundance = Series.of(self._known(self.records.returns, stock))
        abundance = abundance.where(
            (abundance.years >= recipe.first_year) & (abundance.years <= recipe.last_year)
        )
        for name, own in returns.items():
            for year, count in own.items():
                earlier = abundance.known_before(year)
                if share := derived.indicator_share(
                    Series.of(own).at(earlier.years), earlier.values
                ):
                    yield IndicatorEstimate(year, name, share, count / share)

    def _uses_streams(self, stock: str) -> bool:
        """An index of the average stream is not in the unit of any whole-stock count."""
        is_sum = of_stock(self.settings, stock).streams == "sum"
        return stock in self.records.streams and (is_sum or stock not in self.records.counted_whole)

    def _spelled(self, stock: str) -> str:
        return self.spellings.get(name_key(stock), stock)

    def _known(self, records: ByStock, stock: str) -> ByYear:
        return {y: v for y, v in records.get(self._spelled(stock), {}).items() if y < self.before}

    def _escapement(self, stock: str) -> Values:
        reported = {
            year: Value(count) for year, count in self._known(self.records.spawners, stock).items()
        }
        surveyed = {
            **self._sum(stock, "escapement"),
            **(self._from_streams(stock) if self._uses_streams(stock) else {}),
            **reported,
        }
        return {**self._filled(stock, surveyed), **surveyed}

    def _total_return(self, stock: str) -> Values:
        values = {
            estimate.return_year: Value(estimate.fish, "hatchery indicators")
            for estimate in self.indicator_estimates(stock)
            if estimate.indicator is None
        }
        rates = self.exploitation(stock)
        for year, spawners in self.series(stock, "escapement").items():
            if year in rates:
                source = f"{spawners.source} escapement and exploitation".removeprefix(
                    f"{REPORTED} "
                )
                values[year] = Value(spawners.fish / (1 - rates[year]), source, spawners.filled)
        reported = {
            year: Value(count) for year, count in self._known(self.records.returns, stock).items()
        }
        # An indicator's adults may be only part of a stock, so they never extend another record.
        adults = self._known(self.records.cohorts, stock)
        found = {**values, **self._sum(stock, "total_return"), **reported}
        has_others = bool(found or self.records.returns.get(stock))
        return (
            found if has_others else {year: Value(count, ADULTS) for year, count in adults.items()}
        )

    def _sum(self, stock: str, quantity: str) -> Values:
        """In the years that all the parts have, and that none excludes."""
        names = of_stock(self.settings, stock).sum_of
        parts = [self.series(name, quantity) for name in names]
        years = set.intersection(*map(set, parts)) if parts else set()
        years -= {year for name in names for year in excluded_years(self.settings, name, quantity)}
        return {
            y: Value(sum(p[y].fish for p in parts), "summed", any(p[y].filled for p in parts))
            for y in years
        }

    def _from_streams(self, stock: str) -> Values:
        counts = [c for c in self.records.streams.get(stock, ()) if c.year < self.before]
        if not counts:
            return {}
        own = of_stock(self.settings, stock)
        streams, row = np.unique([c.stream for c in counts], return_inverse=True)
        years, column = np.unique([c.year for c in counts], return_inverse=True)
        best, trend = np.full((2, len(streams), len(years)), np.nan)
        best[row, column] = [c.spawners for c in counts]
        trend[row, column] = [c.trend_estimate or np.nan for c in counts]
        counted = np.isin(list(map(name_key, streams)), list(map(name_key, own.counted_streams)))
        table, surveyed = (
            derived.adjusted_for_effort(best, trend, counted),
            np.bincount(column).tolist(),
        )
        if own.streams == "sum":
            totals = zip(
                years.tolist(), derived.contingency_fill(table).sum(axis=0), surveyed, strict=True
            )
            return {
                y: Value(total, "summed streams", n < len(streams), n)
                for y, total, n in totals
                if np.isfinite(total)
            }
        is_printed = own.streams == "equation_7"
        pmax, largest = (derived.average_stream if is_printed else derived.linked_average_stream)(
            table
        )
        shares = zip(years.tolist(), pmax.tolist(), surveyed, strict=True)
        return {
            y: Value(p * largest, AVERAGE_STREAM, False, n, p)
            for y, p, n in shares
            if np.isfinite(p)
        }

    def _filled(self, stock: str, surveyed: Values) -> Values:
        """Unsurveyed years inside the record.

        Each area enters the table as a share of its largest.
        """
        donors = of_stock(self.settings, stock).fill_from
        if not (donors and surveyed):
            return {}
        years = np.arange(min(surveyed), max(surveyed) + 1)
        areas = [surveyed, *(self.series(name, "escapement") for name in donors)]
        table = np.array(
            [Series.of(fish(area, lambda v: not v.filled)).at(years) for area in areas]
        )
        largest = np.nan_to_num(table).max(axis=1, keepdims=True).clip(1e-9)
        own = (derived.contingency_fill(table / largest) * largest)[0]
        return {
            y: Value(v, "filled", True)
            for y, v in zip(years.tolist(), own.tolist(), strict=True)
            if np.isfinite(v)
        }


def fish(values: Values, kept: Callable[[Value], bool] = bool) -> dict[int, float]:
    return {year: value.fish for year, value in values.items() if kept(value)}
