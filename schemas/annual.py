"""Input tables of stocks and their yearly records."""

import pandera.polars as pa

from schemas.columns import (
    calendar_year,
    fish_count,
    proportion,
    stock_name,
    year_of_return,
)
from schemas.table import Table, column

_AGE = "Total age: return year minus brood year"


class Stocks(pa.DataFrameModel):
    """Stocks and aggregates. One that is first named in another table is added by itself."""

    stock: str = stock_name()
    species: str = column("Species, such as coho or chum", optional=True, is_name=True)
    region: str = column("Group of stocks that share an ocean", optional=True, is_name=True)
    note: str = column("What a reader of this stock's figures should know", optional=True)
    alternative_to: str = column("Stock of which this is a second data set", optional=True)
    natal_region: str = column(
        "Its home among recovery_regions, for the spatial model", optional=True
    )


class Returns(pa.DataFrameModel):
    """Catch plus escapement by return year, in total or by age. It also shows the sums by total age
    of returns_by_life_history; where both tables have an age, the later load stands."""

    stock: str = stock_name()
    return_year: int = year_of_return()
    age: int = column(f"{_AGE}; empty for all ages", "years", optional=True, ge=1, le=12)
    fish: float = fish_count(
        "Catch plus escapement; empty if not estimated",
        nullable=True,
        also_called=("total_return",),
    )


class ReturnsByLifeHistory(pa.DataFrameModel):
    """Returns by winters in fresh water and at sea: the European age 1.3 is one and three. Total
    age is their sum plus one."""

    stock: str = stock_name()
    return_year: int = year_of_return()
    freshwater_age: int = column("Winters in fresh water after hatching", "years", ge=0, le=5)
    ocean_age: int = column("Winters at sea", "years", ge=0, le=7)
    fish: float = fish_count("Catch plus escapement; empty if not estimated", nullable=True)


class Recruits(pa.DataFrameModel):
    """Each brood's whole return, at all ages. With its spawners in escapements, it gives reference
    points for a stock whose ages are not loaded."""

    stock: str = stock_name()
    brood_year: int = calendar_year("Year in which their parents spawned")
    recruits: float = fish_count("Catch plus escapement; empty until all are back", nullable=True)


class Escapements(pa.DataFrameModel):
    """Spawners by return year, for a whole stock or for one of its streams."""

    stock: str = stock_name()
    return_year: int = year_of_return()
    spawners: float = fish_count(
        "Fish that reached the spawning grounds; empty if not surveyed",
        nullable=True,
        also_called=("escapement",),
    )
    exploitation_rate: float = column(
        "Share of the return that was caught", "proportion", optional=True, ge=0, lt=1
    )
    stream: str = column("Stream surveyed; empty for the whole stock", optional=True, is_name=True)
    trend_estimate: float = fish_count(
        "For a stream surveyed harder than before, what the old effort would have found",
        optional=True,
    )


class Abundances(pa.DataFrameModel):
    """Other measures of a run than its total return, in total or by age."""

    stock: str = stock_name()
    quantity: str = column("What was counted", isin=["escapement", "terminal_run", "production"])
    return_year: int = year_of_return()
    age: int = column(f"{_AGE}; empty for all ages", "years", optional=True, ge=1, le=12)
    fish: float = fish_count("The count; empty if not estimated", nullable=True)


class AgeShares(pa.DataFrameModel):
    """Age composition of each year's return."""

    stock: str = stock_name()
    return_year: int = year_of_return()
    age: int = column(_AGE, "years", ge=1, le=12)
    share: float = proportion("Share of the year's return that was of this age", nullable=True)


class MarineSurvival(pa.DataFrameModel):
    """Post-season survival from smolt to adult, or the counts that give it. A row is one cohort,
    filed under the year in which its adults return."""

    stock: str = stock_name()
    return_year: int = year_of_return()
    survival: float = proportion(
        "Adults per smolt; if empty, adults / smolts is used",
        optional=True,
        also_called=("marine_survival",),
    )
    smolts: float = fish_count("Smolts that went to sea", optional=True)
    jacks: float = fish_count("Males that returned a year before the adults", optional=True)
    adults: float = fish_count("Adults caught or escaped, from those smolts", optional=True)
    exploitation_rate: float = proportion("Share of the adults that was caught", optional=True)


class InsideShares(pa.DataFrameModel):
    """The share of a stock's catch that was taken in inside waters."""

    stock: str = stock_name()
    return_year: int = calendar_year("Year of the catch", also_called=("year", "catch_year"))
    inside_share: float = proportion("Share of the catch taken inside", nullable=True)


STOCKS = Table(Stocks, "stocks", key=("stock",))
RETURNS = Table(Returns, "returns", key=("stock", "return_year", "age"))
RETURNS_BY_LIFE_HISTORY = Table(
    ReturnsByLifeHistory,
    "returns_by_life_history",
    key=("stock", "return_year", "freshwater_age", "ocean_age"),
)
RECRUITS = Table(Recruits, "recruits", key=("stock", "brood_year"))
ESCAPEMENTS = Table(Escapements, "escapements", key=("stock", "return_year", "stream"))
ABUNDANCES = Table(Abundances, "abundances", key=("stock", "quantity", "return_year", "age"))
AGE_SHARES = Table(AgeShares, "age_shares", key=("stock", "return_year", "age"))
MARINE_SURVIVAL = Table(
    MarineSurvival,
    "marine_survival",
    key=("stock", "return_year"),
    one_of=(("survival",), ("smolts",), ("jacks",)),
)
INSIDE_SHARES = Table(InsideShares, "inside_shares", key=("stock", "return_year"))


class CountedAges(pa.DataFrameModel):
    """The ages that count toward a stock's series, from its setting counted_ages."""

    stock: str = stock_name()
    age: int = column(_AGE, "years")
    freshwater_age: int = column("Winters in fresh water; empty for any", "years", optional=True)


class CountedFish(pa.DataFrameModel):
    """Every count of a run, in total or by age, less the ages that its stock's settings leave
    out."""

    stock: str = stock_name()
    quantity: str = column("total_return, or that of abundances")
    year: int = year_of_return()
    age: int = column(f"{_AGE}; empty for all ages", "years", nullable=True)
    fish: float = fish_count(
        "The count; empty for a total that holds other ages too", nullable=True
    )


class AnnualSeries(pa.DataFrameModel):
    """The yearly series that the pre-season models forecast, drawn from the input tables."""

    stock: str = stock_name()
    quantity: str = column("Such as total_return, marine_survival or escapement")
    year: int = year_of_return()
    value: float = column(
        "The observation; empty for a year whose ages are incomplete", nullable=True
    )
    unit: str = column("fish or proportion")
    source: str = column("How the value was arrived at")
    derived: bool = column("Whether it comes from derived_series or tag_survival")


COUNTED_AGES = Table(CountedAges, "counted_ages")
COUNTED_FISH = Table(CountedFish, "counted_fish", key=("stock", "quantity", "year", "age"))
ANNUAL_SERIES = Table(AnnualSeries, "annual_series", key=("stock", "quantity", "year"))
