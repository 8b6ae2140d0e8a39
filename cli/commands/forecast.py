"""`forecast`: next year's returns and survivals."""

import typer

from cli.commands.results import open_results
from cli.options import (
    AllModelsOption,
    AllOption,
    Format,
    FormatOption,
    RunOption,
    StockOption,
    YearOption,
    workspace_of,
)
from cli.views import assessment as assessment_views
from cli.views import outside as outside_views
from cli.views import preseason as preseason_views
from cli.views.brevity import Brief
from cli.views.records import print_caveats
from cli.views.terminal import paragraph, say, show
from warehouse.queries import preseason as preseason_queries
from warehouse.queries import selection as queries


def forecast(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
    run: RunOption = None,
    everything: AllOption = False,
) -> None:
    """Show the pre-season forecasts."""
    with open_results(workspace_of(context), run) as db:
        selection = queries.select(db, stock, year)
        rows = preseason_queries.forecasts(db, selection, all_models or stock is not None)
        if not rows:
            say(
                "No forecasts match. Each is for the year after its series' last observation; "
                "`salmoncast retro --year YYYY` shows past years."
            )
        if format is not Format.TABLE:
            show(queries.with_caveats(db, rows), format)
            return
        brief = Brief("forecast", everything or stock is not None)
        rows, lapsed = brief.current(rows, queries.YEARS_TO_LAPSE)
        if selection.stock:
            preseason_views.every_model(rows)
            if rows:
                outside_views.ahead(preseason_queries.outside_comparisons(db, selection))
                outside_views.skill(preseason_queries.outside_skill(db, selection.stock))
                assessment_views.assessment(preseason_queries.assessment(db, selection.stock))
            preseason_views.skipped_models(
                queries.skipped_models(db, selection.stock, "NOT in_season")
            )
        elif all_models:
            preseason_views.every_model(rows)
        else:
            preseason_views.recommended_forecasts(
                rows, preseason_queries.without_forecast(db), brief
            )
        print_caveats(queries.caveats(db, rows))
        if lapsed:
            paragraph(lapsed)
