"""Other people's forecasts: which series each is of, and how it compares with ours."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from forecasting.preseason import combined
from forecasting.preseason.backtest import Backtest, Rule
from jobs.shared.rows import Row


class Issued(NamedTuple):
    forecast: float
    p10: float | None
    p90: float | None


# By source, then year.
Outside = Mapping[str, Mapping[int, Issued]]


def outside_forecasts(
    db: DuckDBPyConnection, series: Collection[tuple[str, str]]
) -> Mapping[tuple[str, str], Outside]:
    """By stock and quantity. A row that names its quantity goes before one that does not."""
    quantities = defaultdict(list)
    for stock, quantity in series:
        quantities[stock].append(quantity)
    found: dict[tuple[str, str], dict[str, dict[int, Issued]]] = defaultdict(dict)
    for stock, quantity, source, year, *values in db.execute("""
        SELECT stock, quantity, source, year, forecast, p10, p90 FROM outside_forecasts
        WHERE forecast NOT NULL ORDER BY stock, source, year, quantity NULLS FIRST
    """).fetchall():
        own = quantities[stock]
        meant = quantity or (own[0] if len(own) == 1 else "total_return")
        found[stock, meant].setdefault(source, {})[year] = Issued(*values)
    return found


def comparisons(outside: Outside, result: Backtest, rule: Rule) -> Iterator[Row]:
    for year in (*result.hindcasts, result.forecast):
        if (model := year.own_choice(rule)) is None:
            continue
        ours = year.predictions[model]
        for source, by_year in outside.items():
            if issued := by_year.get(year.year):
                yield issued._asdict() | {
                    "year": year.year,
                    "source": source,
                    "model": model,
                    "ours": ours.median,
                    "combined": year.predictions.get(combined.NAME, ours).median,
                    "observed": year.observed,
                }
