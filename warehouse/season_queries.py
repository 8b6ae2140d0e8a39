"""The questions that the query commands put about seasons in progress and past."""

from duckdb import DuckDBPyConnection

from warehouse.published import Rows, fetch
from warehouse.queries import Selection, of_stock, selected_rows


def _updates(selection: Selection) -> str:
    """A past season's rows are among the hindcasts. No year means each stock's latest."""
    if selection.year is None:
        return "inseason_forecasts"
    return """(
        FROM inseason_hindcasts UNION ALL BY NAME
        FROM inseason_forecasts ANTI JOIN inseason_hindcasts USING (stock, quantity, year)
    )"""


def updates(db: DuckDBPyConnection, selection: Selection, all_models: bool) -> Rows:
    """A season's forecasts so far, each with its warning if it has one."""
    source = f"""{_updates(selection)} LEFT JOIN (
        SELECT 'marine_survival' AS quantity, stock, year, week, model, critical_survival,
            prob_critical, cost_if_warned, cost_if_not_warned, warning, too_close
        FROM survival_warnings
    ) USING (stock, quantity, year, week, model)"""
    order = "stock, quantity, as_of, recommended DESC, model"
    return selected_rows(db, source, selection, order, "true" if all_models else "recommended")


def fishery_rates(db: DuckDBPyConnection, stock: str, year: int) -> Rows:
    """At the season's last count, by the recommended model."""
    return fetch(
        db,
        """FROM fishery_rates WHERE stock = $stock AND year = $year AND recommended
           QUALIFY week = max(week) OVER () ORDER BY fishery, first_week, quantity DESC""",
        stock=stock,
        year=year,
    )


def standing_warnings(db: DuckDBPyConnection) -> Rows:
    """The latest advice for each stock, where it is a warning or too close to call."""
    return fetch(
        db,
        """FROM (
               FROM survival_warnings SEMI JOIN inseason_forecasts USING (stock, year)
               WHERE recommended QUALIFY week = max(week) OVER (PARTITION BY stock, year)
           ) WHERE warning OR too_close ORDER BY warning DESC, stock""",
    )


def inseason_skill(db: DuckDBPyConnection, stock: str | None) -> Rows:
    return of_stock(db, "inseason_skill", stock, "quantity, stock, week NULLS FIRST, wis")


def warning_skill(db: DuckDBPyConnection, stock: str | None) -> Rows:
    return of_stock(db, "warning_skill", stock, "stock, recommended DESC")
