"""Tables of ocean conditions."""

import datetime

import pandera.polars as pa

from schemas.columns import calendar_year
from schemas.table import Table, column


class Covariates(pa.DataFrameModel):
    """Environmental and biological indices, yearly or monthly."""

    covariate: str = column("Name of the index", is_name=True)
    year: int = calendar_year("Year in which it was measured")
    month: int = column("Month; empty for a yearly value", optional=True, ge=1, le=12)
    value: float = column("The measurement", nullable=True)
    unit: str = column("Unit of the measurement", optional=True)


class DailyCovariates(pa.DataFrameModel):
    """Daily conditions that may tell of a run's timing, such as river flow."""

    covariate: str = column("Name of the measure", is_name=True)
    date: datetime.date = column("The day")
    value: float = column("The measurement", nullable=True)


class _Station(pa.DataFrameModel):
    station: str = column("Name of the shore station", is_name=True)
    date: datetime.date = column("Day of the sample; for a monthly mean, any day of that month")
    period: str = column("month for a monthly mean; empty for a day", optional=True, isin=["month"])


class Salinity(_Station):
    """Sea surface salinity at shore stations, daily or as monthly means."""

    salinity: float = column("Salinity", "PSU", nullable=True, ge=0, le=45)


class SeaTemperature(_Station):
    """Sea surface temperature at shore stations, daily or as monthly means."""

    temperature: float = column("Temperature", "°C", nullable=True, ge=-3, le=40)


class CovariateValues(pa.DataFrameModel):
    """Every covariate by month or year, the stations' salinity and temperature included. A month's
    published mean is used, or else the mean of at least ten days."""

    covariate: str = column("Name of the index; salinity or temperature for a station")
    station: str = column("Shore station; empty for an index", nullable=True)
    year: int = column("Year in which it was measured")
    month: int = column("Month; empty for a yearly value", nullable=True)
    value: float = column("The measurement")


COVARIATES = Table(Covariates, "covariates", key=("covariate", "year", "month"))
DAILY_COVARIATES = Table(DailyCovariates, "daily_covariates", key=("covariate", "date"))
SALINITY = Table(Salinity, "salinity", key=("station", "date", "period"))
SEA_TEMPERATURE = Table(SeaTemperature, "sea_temperature", key=("station", "date", "period"))
COVARIATE_VALUES = Table(
    CovariateValues, "covariate_values", key=("covariate", "station", "year", "month")
)
