"""`spatial`: ocean distribution and harvest."""

import typer

from cli.commands.results import open_results
from cli.options import Format, FormatOption, StockOption, YearOption, workspace_of
from cli.views import preseason as preseason_views
from cli.views import spatial as spatial_views
from cli.views.records import grouped
from cli.views.terminal import say, show
from warehouse.queries import selection as queries


def spatial(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show ocean distribution and harvest, from tags."""
    with open_results(workspace_of(context)) as db:
        selection = queries.select(db, stock, year)
        fits = queries.selected(db, "spatial_fits", selection, "stock, year, recommended DESC")
        if not fits:
            say("No spatial fits match. They need recovery_regions, and a stock's natal_region.")
        if format is not Format.TABLE:
            show(queries.selected(db, "spatial_parameters", selection, "ALL"), format)
            return
        chosen = [r for r in fits.records() if r["recommended"]]
        for (name,), years in grouped(chosen, "stock").items():
            spatial_views.parameters(db, queries.Selection(name, year), years)
            if stock:
                last = queries.Selection(name, years[-1]["year"])
                spatial_views.regions(db, last)
                spatial_views.sensitivity(db, last)
        preseason_views.skipped_models(
            queries.skipped_models(db, selection.stock, "model = 'spatial'")
        )
