"""A stock's fish by age and life history, from its counts, its age shares or the settings."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.preseason.cohorts import LifeHistory
from forecasting.preseason.history import History
from forecasting.series import Series
from jobs.shared.yearly import by_year
from schemas.settings import StockSettings
from warehouse.sql_files import read_sql

# By return year, then age.
Shares = Mapping[int, Mapping[int, float]]
# The years left out of one of a stock's quantities.
Excluded = Callable[[str], list[int]]
# A year has life histories if no more of its fish than this are without one.
_UNSPLIT = 0.02


def observed_shares(db: DuckDBPyConnection) -> Mapping[tuple[str, str], Shares]:
    """By stock and quantity."""
    shares: dict[tuple[str, str], dict[int, Mapping[int, float]]] = defaultdict(dict)
    for stock, quantity, year, by_age in db.execute(
        read_sql(__file__, "observed_shares")
    ).fetchall():
        total = sum(by_age.values())
        shares[stock, quantity][year] = {age: share / total for age, share in by_age.items()}
    return shares


def age_shares(
    returns: Series, observed: Shares, assumed: Mapping[int, float]
) -> dict[int, Series]:
    """For every year of the returns. One that has none takes `assumed`, or earlier years' mean."""
    ages = sorted({age for by_age in (assumed, *observed.values()) for age in by_age})
    filled, sums = {}, np.zeros(len(ages))
    for year in sorted({*returns.years.tolist(), *observed}):
        row = np.array([observed.get(year, assumed).get(age, 0.0) for age in ages])
        if year in observed:
            sums += row
        if row.any() or sums.any():
            filled[year] = row if row.any() else sums / sums.sum()
    return {age: Series.of({y: row[i] for y, row in filled.items()}) for i, age in enumerate(ages)}


def returns_by_age(returns: Series, observed: Shares) -> dict[int, Series]:
    totals = {year: total for year, total in returns.as_dict().items() if year in observed}
    ages = sorted({age for year in totals for age in observed[year]})
    return {
        age: Series.of({y: total * observed[y].get(age, 0) for y, total in totals.items()})
        for age in ages
    }


def counted_ages(own: StockSettings) -> list[tuple[int, int | None]]:
    """Each one's total age, and its winters in fresh water if it names them."""
    split = (list(map(int, age.split("."))) for age in own.counted_ages)
    return [(sum(age) + 1, age[0]) if len(age) == 2 else (age[0], None) for age in split]


@dataclass(frozen=True)
class AgedFish:
    """The counts as they were loaded, whether or not they count toward a series."""

    by_age: Mapping[tuple[str, str], Mapping[int, Series]]
    by_life_history: Mapping[str, Mapping[LifeHistory, Series]]

    @classmethod
    def read(cls, db: DuckDBPyConnection) -> Self:
        by_age = defaultdict[tuple[str, str], dict[int, Series]](dict)
        loaded = read_sql(__file__, "aged_fish")
        for (stock, quantity, age), fish in by_year(
            db, "(stock, quantity, age)", "fish", loaded
        ).items():
            by_age[stock, quantity][age] = Series.of(fish)
        split = defaultdict[str, dict[LifeHistory, Series]](dict)
        key = "(stock, freshwater_age, ocean_age)"
        for (stock, *age), fish in by_year(db, key, "fish", "FROM returns_by_life_history").items():
            if any(fish.values()):
                split[stock][LifeHistory(*age)] = Series.of(fish)
        return cls(by_age, split)

    def added_to(
        self, history: History, stock: str, quantity: str, own: StockSettings, left_out: Excluded
    ) -> History:
        """With its life histories, and the fish that predict it without being part of it."""
        others: dict[int | LifeHistory, Series] = {}
        if (measure := own.siblings_from or quantity) != quantity and (
            found := self.by_age.get((stock, measure))
        ):
            others |= {age: fish.without(left_out(measure)) for age, fish in found.items()}
            return replace(history, other_fish=others)
        counted = counted_ages(own)
        split = self.by_life_history.get(stock, {}) if quantity == "total_return" else {}
        parts = {
            key: fish
            for key, fish in split.items()
            if not counted or {(key.age, None), (key.age, key.freshwater)}.intersection(counted)
        }
        if counted:
            ages = self.by_age.get((stock, quantity), {})
            others |= {age: fish for age, fish in ages.items() if age not in dict(counted)}
            others |= {key: fish for key, fish in split.items() if key not in parts}
        return replace(
            history,
            life_histories=_split(history.returns_by_age, parts),
            other_fish={key: fish.without(left_out(quantity)) for key, fish in others.items()},
        )


def _split(
    by_age: Mapping[int, Series], parts: Mapping[LifeHistory, Series]
) -> dict[LifeHistory, Series]:
    """Each age's fish in the proportions of its life histories, in the years that have both."""
    if not (parts := {key: fish for key, fish in parts.items() if key.age in by_age}):
        return {}
    years = next(iter(by_age.values())).years
    fish = {key: np.nan_to_num(series.at(years)) for key, series in parts.items()}
    sums = {age: sum((v for key, v in fish.items() if key.age == age), 0 * years) for age in by_age}
    unsplit = sum(series.values * (sums[age] == 0) for age, series in by_age.items())
    is_whole = unsplit <= _UNSPLIT * np.sum([series.values for series in by_age.values()], axis=0)
    return {
        key: Series(years, by_age[key.age].values * own / np.maximum(sums[key.age], 1e-12)).where(
            is_whole
        )
        for key, own in fish.items()
    }
