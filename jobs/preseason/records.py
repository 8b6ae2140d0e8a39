"""The warehouse's yearly records as they were reported, by stock and then year."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from duckdb import DuckDBPyConnection

from jobs.shared.yearly import ByStock, by_year


@dataclass(frozen=True)
class StreamCount:
    stream: str
    year: int
    spawners: float
    trend_estimate: float | None


@dataclass(frozen=True)
class AnnualRecords:
    """`adults` are a hatchery's, and stand in for a total return that it lacks."""

    returns: ByStock
    spawners: ByStock
    exploitation: ByStock
    adults: ByStock
    streams: Mapping[str, Sequence[StreamCount]]
    counted_whole: frozenset[str]

    @classmethod
    def read(cls, db: DuckDBPyConnection) -> Self:
        streams = defaultdict(list)
        for stock, *count in db.execute("""
            SELECT stock, stream, return_year, spawners, trend_estimate FROM escapements
            WHERE stream NOT NULL AND spawners NOT NULL ORDER BY ALL
        """).fetchall():
            streams[stock].append(StreamCount(*count))
        # A whole stock's rate is preferred to its streams', and those to its tagged fish's.
        rates = """
            SELECT stock, return_year, first(rate ORDER BY place) AS rate FROM (
                SELECT
                    stock, return_year, (stream NOT NULL)::INT AS place,
                    median(exploitation_rate) AS rate
                FROM escapements GROUP BY ALL
                UNION ALL SELECT stock, return_year, 2, exploitation_rate FROM marine_survival
                UNION ALL
                SELECT stock, return_year, 3, exploitation_rate FROM tag_survival WHERE followed
            ) WHERE rate < 1 GROUP BY ALL
        """
        reported = """SELECT stock, year AS return_year, value FROM annual_series
                      WHERE quantity = 'total_return' AND NOT derived"""
        spawners = """
            SELECT stock, return_year, first(fish ORDER BY place) AS fish FROM (
                SELECT stock, return_year, spawners AS fish, 0 AS place FROM escapements
                WHERE stream IS NULL
                UNION ALL SELECT stock, return_year, fish, 1 FROM abundances
                WHERE quantity = 'escapement' AND age IS NULL
            ) WHERE fish NOT NULL GROUP BY ALL
        """
        whole = f"""SELECT stock FROM (FROM returns UNION ALL BY NAME FROM abundances
                    UNION ALL BY NAME {spawners}) WHERE fish NOT NULL GROUP BY ALL"""
        return cls(
            returns=by_year(db, "stock", "value", reported),
            spawners=by_year(db, "stock", "fish", spawners),
            exploitation=by_year(db, "stock", "rate", rates),
            adults=by_year(db, "stock", "adults", "FROM marine_survival"),
            streams=streams,
            counted_whole=frozenset(stock for (stock,) in db.execute(whole).fetchall()),
        )
