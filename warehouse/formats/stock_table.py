"""An assessment table: escapement and total return side by side, a row for each stock and year."""

import pandera.polars as pa
import polars as pl

from schemas.annual import AGE_SHARES, ESCAPEMENTS, RETURNS, STOCKS
from schemas.columns import fish_count, proportion, stock_name, year_of_return
from schemas.table import Table, column
from warehouse.formats.reader import Reader, Tables


class _StockTable(pa.DataFrameModel):
    stock: str = stock_name()
    return_year: int = year_of_return()
    spawners: float = fish_count("Escapement", nullable=True, also_called=("escapement",))
    fish: float = fish_count(
        "Total return", nullable=True, also_called=("total_return", "abundance")
    )
    exploitation_rate: float = column("Share caught", "proportion", optional=True, ge=0, lt=1)
    proportion_age3: float = proportion("Share of age 3; the rest are age 4", optional=True)
    region: str = column("Group of stocks", optional=True, is_name=True, also_called=("area",))
    species: str = column("Species", optional=True, is_name=True)


def _convert(rows: pl.DataFrame) -> Tables:
    aged, young = rows.drop_nulls("proportion_age3"), pl.col("proportion_age3")
    described = rows.filter(pl.coalesce("region", "species").is_not_null())
    return {
        RETURNS: rows,
        ESCAPEMENTS: rows,
        AGE_SHARES: pl.concat(
            [aged.with_columns(age=3, share=young), aged.with_columns(age=4, share=1 - young)]
        ),
        STOCKS: described.unique(["stock", "region", "species"], keep="first", maintain_order=True),
    }


READER = Reader(Table(_StockTable, "an assessment table"), RETURNS, _convert)
