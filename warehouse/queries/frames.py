"""The recommended rows, with their caveats, as Python's frames and `forecast --rows` give them."""

from typing import Literal

from warehouse.queries.preseason import ISSUED_AGES
from warehouse.queries.selection import CAVEATS, SELECTED

Frame = Literal["summary", "forecasts", "ages", "hindcasts", "season"]

_SEASON = "(FROM inseason_forecasts WHERE quantity IN ('run_size', 'marine_survival'))"
_SOURCES_AND_ORDERS = {
    "forecasts": ("forecasts", "quantity DESC"),
    "ages": (ISSUED_AGES, "quantity DESC, freshwater_age, age"),
    "hindcasts": ("hindcasts", "quantity DESC, year"),
    "season": (_SEASON, "quantity DESC, as_of"),
}


def frame_query(frame: Frame) -> str:
    """Return a query that has the parameters `stock` and `year`. For either, null means all."""
    if frame == "summary":
        return f"FROM summary WHERE {SELECTED} ORDER BY stock, kind, quantity DESC, plan"
    source, order = _SOURCES_AND_ORDERS[frame]
    return f"""FROM {source} LEFT JOIN {CAVEATS} USING (stock)
               WHERE recommended AND {SELECTED} ORDER BY stock, {order}"""
