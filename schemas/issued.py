"""The columns that let an exported row stand alone, and the hubverse layout."""

from datetime import date

import pandera.polars as pa

from schemas.table import Table, column, columns_of


class _IssuedRow(pa.DataFrameModel):
    species: str = column("Species of the stock", optional=True)
    issue_date: date = column("Day on which these tables were issued", "UTC")
    data_cutoff: date = column("Day of the last load behind them; nothing later was used", "UTC")
    issue_status: str = column("draft or final")
    simulated: bool = column("Whether the stock's data are simulated")
    caveats: str = column("What must be read with this stock's numbers", optional=True)


class _Hubverse(pa.DataFrameModel):
    """The forecasts' quantiles, in the long layout of the hubverse."""

    model_id: str = column("Team and model")
    origin_date: date = column("Last day of in-season data, or else the day of issue")
    location: str = column("The stock")
    target: str = column("The quantity, with in_season before it for an in-season forecast")
    target_year: int = column("Return year")
    output_type: str = column("Always quantile")
    output_type_id: float = column("Chance of a lower outcome")
    value: float = column("The quantile, in fish or as a proportion unless it is of timing or CPUE")


*ISSUED_ROW, CAVEATS = columns_of(_IssuedRow)
HUBVERSE = Table(_Hubverse, "hubverse")
