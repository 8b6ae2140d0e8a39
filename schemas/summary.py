"""The one table that most readers need."""

from datetime import date

import pandera.polars as pa

from schemas.columns import proportion, stock_name, year_of_return
from schemas.results import model_name, quantity_name
from schemas.table import Table, column


class Summary(pa.DataFrameModel):
    """One row for each current forecast, with its interval, recent mean, goal, surplus and caveats.
    Those are the recommended pre-season forecasts, each season's latest update, and the total catch
    of each ocean plan."""

    stock: str = stock_name()
    quantity: str = quantity_name()
    year: int = year_of_return()
    forecast: float = column("The forecast as it is issued")
    low: float = column("Low end of its interval")
    high: float = column("High end of its interval")
    interval_percent: int = column("Chance of an outcome from low to high", "percent")
    unit: str = column("Unit of the forecast, its interval and the recent mean")
    recent_mean: float = column("Mean of the last ten years of the record", optional=True)
    goal: float = column("The escapement goal, or its lower end", "fish", optional=True)
    goal_upper: float = column("The upper end of the goal's range", "fish", optional=True)
    surplus: float = column(
        "The likeliest number of fish beyond the goal; in season, of those that can still be "
        "caught. Taking them all would miss the goal half the time",
        "fish",
        optional=True,
    )
    chance_below_goal: float = proportion(
        "Chance of missing the goal, even with no further fishing", optional=True
    )
    catch_at_risk: float = column(
        "In season, the most that can still be taken at the risk that the settings accept",
        "fish",
        optional=True,
    )
    action: str = column("In season, what the harvest rule says to do", optional=True)
    caught: float = column("In season, the catch so far", "fish", optional=True)
    escaped: float = column("In season, the escapement counted so far", "fish", optional=True)
    kind: str = column("pre-season, in-season or ocean plan")
    as_of: date = column("In season, the last day of the data used", optional=True)
    plan: str = column("For an ocean plan, its name", optional=True)
    status: str = column(
        "current; superseded in season, by another row; season over; or lapsed, once the "
        "stock has a forecast of its run for a later year"
    )
    model: str = model_name()
    caveats: str = column("What must be read with this forecast", optional=True)
    run_id: int = column("Run that computed the forecast")


SUMMARY = Table(Summary, "summary", key=("stock", "kind", "quantity", "year", "plan"))
