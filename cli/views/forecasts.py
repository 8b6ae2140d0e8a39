"""The screen of `forecast`: all the stocks, or one."""

from duckdb import DuckDBPyConnection

from cli.views import assessment as assessment_views
from cli.views import outside as outside_views
from cli.views import preseason as preseason_views
from cli.views.brevity import Brief
from cli.views.outlook import OutlookView
from cli.views.records import print_caveats
from cli.views.terminal import paragraph
from warehouse.interval import Interval
from warehouse.queries import preseason as preseason_queries
from warehouse.queries import selection as queries
from warehouse.queries.published import Rows


def show_forecasts(
    db: DuckDBPyConnection,
    selection: queries.Selection,
    rows: Rows,
    interval: Interval,
    *,
    all_models: bool = False,
    everything: bool = False,
) -> None:
    brief = Brief("forecast", everything or selection.stock is not None)
    rows, lapsed = brief.current(rows, queries.YEARS_TO_LAPSE)
    recommended = [r for r in rows.records() if r["recommended"]]
    view = OutlookView(recommended, preseason_queries.outlook(db, selection.stock), interval)
    if selection.stock:
        _one_stock(db, selection, view, rows, in_full=everything or all_models)
    elif all_models:
        preseason_views.every_model(rows, interval)
    else:
        view.all_stocks(brief)
    print_caveats(queries.caveats(db, rows))
    if lapsed:
        paragraph(lapsed)


def _one_stock(
    db: DuckDBPyConnection,
    selection: queries.Selection,
    view: OutlookView,
    rows: Rows,
    in_full: bool,
) -> None:
    assert selection.stock is not None
    if rows:
        view.one_stock(with_reason_table=in_full)
        outside_views.ahead(preseason_queries.outside_comparisons(db, selection))
        assessment = preseason_queries.assessment(db, selection.stock)
        if not in_full:
            assessment_views.goals_at_risk(assessment)
            paragraph("Add --all for every model, the risks of harvest and the reference points.")
            return
        print()
        preseason_views.every_model(rows, view.interval)
        outside_views.skill(preseason_queries.outside_skill(db, selection.stock))
        assessment_views.assessment(assessment, view.interval)
    preseason_views.skipped_models(queries.skipped_models(db, selection.stock, "NOT in_season"))
