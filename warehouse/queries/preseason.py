"""The questions that the query commands put about pre-season forecasts."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.outlook_wording import COMPARISON_COLUMNS
from warehouse.queries.published import Rows, fetch
from warehouse.queries.selection import SELECTED, Selection, of_stock

# By life history where there is one, and otherwise by total age.
ISSUED_AGES = """(
    FROM life_history_forecasts WHERE recommended
    UNION ALL BY NAME
    FROM age_forecasts ANTI JOIN life_history_forecasts USING (stock, quantity, model)
    WHERE recommended AND fish NOT NULL
)"""


def _selected(
    db: DuckDBPyConnection, source: str, selection: Selection, all_models: bool, order: str
) -> Rows:
    query = f"FROM {source} WHERE {SELECTED} AND (recommended OR $all_models) ORDER BY {order}"
    return fetch(db, query, **vars(selection), all_models=all_models)


def forecasts(db: DuckDBPyConnection, selection: Selection, all_models: bool) -> Rows:
    """Return each forecast with its weight in the ensemble, its skill and its standing."""
    source = f"""forecasts
        LEFT JOIN (SELECT stock, quantity, model, weight FROM ensemble_weights)
            USING (stock, quantity, model)
        LEFT JOIN (SELECT stock, quantity, model, relative_wis, n AS years_scored FROM model_skill)
            USING (stock, quantity, model)
        LEFT JOIN (SELECT stock, quantity, model, z_score, percentile, status, {COMPARISON_COLUMNS}
                   FROM outlook)
            USING (stock, quantity, model)"""
    order = "quantity DESC, year, stock, recommended DESC, weight DESC, past_rmse, model"
    return _selected(db, source, selection, all_models, order)


def hindcasts(db: DuckDBPyConnection, selection: Selection, all_models: bool) -> Rows:
    order = "quantity DESC, stock, year, recommended DESC, model"
    return _selected(db, "hindcasts", selection, all_models, order)


def report_card(db: DuckDBPyConnection, selection: Selection, all_models: bool) -> Rows:
    """Return the report card of the selected year, or else of each series' last year."""
    last = "(FROM report_card QUALIFY year = max(year) OVER (PARTITION BY stock, quantity))"
    order = "quantity DESC, year, stock, recommended DESC, model"
    return _selected(db, "report_card" if selection.year else last, selection, all_models, order)


def model_skill(db: DuckDBPyConnection, stock: str | None) -> Rows:
    return of_stock(db, "model_skill", stock, "quantity DESC, stock, rank, model")


def rule_skill(db: DuckDBPyConnection, stock: str | None) -> Rows:
    """Return each rule's skill over all the selected series, each hindcast counting alike.

    A series whose scores are withheld takes no part.
    """
    return fetch(
        db,
        """SELECT
               model, recommended, sum(n) AS n, sum(n * wis) / sum(n) AS wis,
               sum(n * coverage_50) / sum(n) AS coverage_50,
               sum(n * coverage_90) / sum(n) AS coverage_90
           FROM rule_skill WHERE wis NOT NULL AND ($stock IS NULL OR stock = $stock)
           GROUP BY ALL ORDER BY wis, model""",
        stock=stock,
    )


def outside_skill(db: DuckDBPyConnection, stock: str | None) -> Rows:
    return of_stock(db, "outside_skill", stock, "quantity DESC, stock, source")


def outside_comparisons(db: DuckDBPyConnection, selection: Selection) -> Rows:
    query = f"FROM outside_comparisons WHERE {SELECTED} ORDER BY quantity DESC, stock, year, source"
    return fetch(db, query, **vars(selection))


def without_forecast(db: DuckDBPyConnection) -> Rows:
    """Return the series that no model could forecast, with the reason of the least demanding."""
    return fetch(
        db,
        """SELECT stock, quantity, min(reason) AS reason FROM skipped_models
           ANTI JOIN forecasts USING (stock, quantity)
           WHERE NOT in_season GROUP BY ALL ORDER BY ALL""",
    )


def age_skill(db: DuckDBPyConnection, stock: str | None) -> Rows:
    return of_stock(db, "age_skill", stock, "quantity DESC, stock, freshwater_age, age")


@dataclass(frozen=True)
class Outlook:
    """What is issued with the recommended forecasts."""

    ages: Rows
    surplus: Rows
    reasons: Rows
    without_forecast: Rows


def outlook(db: DuckDBPyConnection, stock: str | None) -> Outlook:
    return Outlook(
        of_stock(db, ISSUED_AGES, stock, "stock, freshwater_age, age"),
        of_stock(db, "surplus_forecasts", stock, "stock, goal"),
        of_stock(db, "forecast_reasons", stock, "quantity, rank"),
        without_forecast(db),
    )


@dataclass(frozen=True)
class Assessment:
    """These are the tables that go with one stock's forecast."""

    escapement: Rows
    reference_points: Rows
    risks: Rows
    other_data_sets: Rows


def assessment(db: DuckDBPyConnection, stock: str) -> Assessment:
    after_fishing = "(FROM outlook WHERE recommended AND quantity = 'escapement_after_fishing')"
    return Assessment(
        of_stock(db, after_fishing, stock, "year"),
        of_stock(db, "reference_points", stock, "stock"),
        of_stock(db, "harvest_risk", stock, "spawners, added_exploitation_rate"),
        fetch(
            db,
            """SELECT stock, note FROM stocks
               WHERE alternative_to = $stock
                   OR stock IN (SELECT alternative_to FROM stocks WHERE stock = $stock)
               ORDER BY stock""",
            stock=stock,
        ),
    )
