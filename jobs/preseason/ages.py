"""A stock's age composition, from its returns by age, its age shares or the settings."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.series import Series
from warehouse.sql_files import read_sql

# By return year, then age.
Shares = Mapping[int, Mapping[int, float]]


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
