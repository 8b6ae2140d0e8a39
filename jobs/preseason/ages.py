"""A stock's age composition, from its returns by age, its age shares or the settings."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.series import Series

# By return year, then age.
Shares = Mapping[int, Mapping[int, float]]

# Ages count only in a year whose parts add up to about its total.
_OBSERVED = """
    SELECT stock, quantity, year, map(list(age ORDER BY age), list(share ORDER BY age)) FROM (
        SELECT stock, quantity, year, age, fish / nullif(value, 0) AS share, 1 AS preference
        FROM (
            SELECT stock, 'total_return' AS quantity, return_year AS year, age, fish FROM returns
            UNION ALL SELECT stock, quantity, return_year, age, fish FROM abundances
        )
        JOIN annual_series USING (stock, quantity, year) WHERE age NOT NULL
        UNION ALL SELECT stock, 'total_return', return_year, age, share, 2 FROM age_shares
    )
    WHERE share NOT NULL GROUP BY stock, quantity, year, preference
    HAVING sum(share) BETWEEN 0.9 AND 1.1 ORDER BY preference DESC
"""


def observed_shares(db: DuckDBPyConnection) -> Mapping[tuple[str, str], Shares]:
    """By stock and quantity."""
    shares: dict[tuple[str, str], dict[int, Mapping[int, float]]] = defaultdict(dict)
    for stock, quantity, year, by_age in db.execute(_OBSERVED).fetchall():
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
