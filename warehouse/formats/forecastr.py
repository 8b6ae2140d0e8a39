"""Input files of ForecastR, with or without ages and covariates."""

import pandera.polars as pa
import polars as pl

from schemas.annual import ABUNDANCES, STOCKS
from schemas.columns import calendar_year, rows_where, stock_name
from schemas.environment import COVARIATES
from schemas.table import Table, column
from warehouse.formats.reader import Reader, Tables
from warehouse.reading.sheet import Sheet

_QUANTITIES = {
    "escapement": "escapement",
    "terminalrun": "terminal_run",
    "production": "production",
}
_FIRST_ROW = {
    "stock": "stockname",
    "species": "stockspecies",
    "quantity": "stockabundance",
    "forecasting_year": "forecastingyear",
}


class _Cell(pa.DataFrameModel):
    """One value of the file: the abundance, or else the `covariate` that is named."""

    stock: str = stock_name()
    species: str = column("Species", nullable=True)
    quantity: str = column("What was counted", isin=list(_QUANTITIES))
    forecasting_year: int = calendar_year("First year without an abundance")
    run_year: int = calendar_year("Return year")
    age_class: str = column("An age, or Total", nullable=True)
    covariate: str = column("Heading of a covariate", nullable=True)
    value: float = column("The value", nullable=True)

    @pa.dataframe_check(name="age_class", error="is neither an age nor Total")
    @classmethod
    def _is_an_age(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return rows_where(data, pl.col("age_class").str.contains(r"(?i)^(\d\d?|total)$"))


def _reshape(sheet: Sheet) -> Sheet | None:
    places = {key: pl.col(str(place)) for place, key in enumerate(sheet.keys)}
    if not {*_FIRST_ROW.values(), "runyear"} <= places.keys():
        return None
    nothing = pl.lit(None, pl.String)
    common = {name: places[key].first() for name, key in _FIRST_ROW.items()}
    quantity = common["quantity"].str.to_lowercase().str.replace_all("[^a-z]", "")
    common |= {
        "quantity": quantity,
        "run_year": places["runyear"],
        "age_class": places.get("ageclass", nothing),
    }
    abundance = pl.coalesce(
        pl.when(quantity == key).then(places.get(f"average{key}", nothing)) for key in _QUANTITIES
    )
    predictors = {
        heading: places[key]
        for heading, key in zip(sheet.header.cells, sheet.keys, strict=True)
        if key.startswith(("cov", "pred", "spawners"))
    }
    values = [(None, abundance), *predictors.items()]
    return sheet.stacked(
        [common | {"covariate": pl.lit(name, pl.String), "value": value} for name, value in values]
    )


def _convert(rows: pl.DataFrame) -> Tables:
    """Rows from the forecast year on supply predictors only. A predictor belongs to an age."""
    rows = rows.with_columns(age=pl.col("age_class").cast(pl.Int64, strict=False))
    is_abundance = pl.col("covariate").is_null()
    name = pl.concat_str(
        "stock",
        "covariate",
        "age " + pl.col("age").cast(pl.String),
        separator=" ",
        ignore_nulls=True,
    )
    return {
        ABUNDANCES: rows.filter(
            is_abundance, pl.col("run_year") < pl.col("forecasting_year")
        ).with_columns(
            pl.col("quantity").replace(_QUANTITIES), return_year="run_year", fish="value"
        ),
        COVARIATES: rows.filter(~is_abundance)
        .drop_nulls("value")
        .with_columns(covariate=name, year="run_year"),
        STOCKS: rows.head(1).with_columns(
            pl.col("species").str.to_lowercase().str.strip_suffix(" salmon")
        ),
    }


READER = Reader(
    Table(_Cell, "a ForecastR file"),
    ABUNDANCES,
    _convert,
    _reshape,
    marks=(*_FIRST_ROW.values(), "ageclass"),
)
