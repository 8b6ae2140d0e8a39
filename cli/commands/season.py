"""`season`: this year's updates and warnings."""

import typer

from cli.commands.results import open_results
from cli.options import (
    AllModelsOption,
    AllOption,
    DayOption,
    Format,
    FormatOption,
    RunOption,
    StockOption,
    YearOption,
    workspace_of,
)
from cli.views.season import show_season
from cli.views.terminal import say, show
from warehouse.queries import inseason as inseason_queries
from warehouse.queries import selection as queries
from warehouse.queries.recorded_settings import recorded_interval


def season(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    as_of: DayOption = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
    run: RunOption = None,
    everything: AllOption = False,
) -> None:
    """Show the in-season updates and warnings."""
    with open_results(workspace_of(context), run) as db:
        selection = queries.select(db, stock, year)
        detailed = all_models or stock is not None
        rows = inseason_queries.updates(db, selection, as_of.date() if as_of else None, detailed)
        if not rows:
            say("No in-season forecasts match. They need that season's counts, index or tags.")
        if format is not Format.TABLE:
            show(queries.with_caveats(db, rows), format)
            return
        show_season(
            db,
            selection.stock,
            rows,
            recorded_interval(db, run),
            detailed=detailed,
            everything=everything,
            is_latest=not (year or as_of),
        )
