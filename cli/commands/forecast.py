"""`forecast`: next year's returns and survivals, from the workspace or straight from files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from duckdb import DuckDBPyConnection

from cli.commands.results import open_results
from cli.options import (
    DONE_IN_PART,
    AllModelsOption,
    AllOption,
    Format,
    FormatOption,
    RunOption,
    StockOption,
    YearOption,
    as_wrong_usage,
    settings_option,
    workspace_of,
)
from cli.reading_options import read_options, takes_reading_options
from cli.views import ocean_harvest as harvest_views
from cli.views.forecasts import show_forecasts
from cli.views.records import grouped
from cli.views.season import show_season
from cli.views.terminal import say, show
from warehouse.queries import inseason as inseason_queries
from warehouse.queries import ocean_harvest
from warehouse.queries import preseason as preseason_queries
from warehouse.queries import selection as queries
from warehouse.queries.frames import Frame, frame_query
from warehouse.queries.published import fetch
from warehouse.queries.recorded_settings import recorded_interval

_WITH_FILES = "With files"


@takes_reading_options
def forecast(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Your data, in any layout that `import` reads."),
    ] = None,
    stock: StockOption = None,
    year: YearOption = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
    run: RunOption = None,
    everything: AllOption = False,
    rows: Annotated[
        Frame | None, typer.Option(help="Print these recommended rows instead, as for R.")
    ] = None,
    chart: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also draw one stock, in a .png or .svg file."),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Also write the document (.docx) or the bulletin (.html).",
            rich_help_panel=_WITH_FILES,
        ),
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--setting",
            metavar="KEY=VALUE",
            help="One setting, such as escapement_goal=20000.",
            rich_help_panel=_WITH_FILES,
        ),
    ] = None,
    settings_file: Annotated[
        Path | None, settings_option("A file of settings, like salmoncast.toml.", _WITH_FILES)
    ] = None,
    *,
    reading: Mapping[str, Any],
) -> None:
    """Forecast from your files, or show the workspace's pre-season forecasts.

    With files, it needs no workspace and keeps nothing. --stock then also names a stock that
    they leave unnamed.

    With --stock, it shows one stock on a screen, and --all adds its models, risks and scores.
    """
    asked = _Asked(stock, year, all_models, everything, format, rows)
    _check_names(chart, report)
    if not files:
        if reading or report or changes or settings_file:
            raise typer.BadParameter(
                "The options for files need a FILE. In a workspace, use `import` and `report`, "
                "and try settings with `what-if`."
            )
        if run and (chart or rows):
            raise typer.BadParameter("--chart and --rows are of the current results, not of --run.")
        with open_results(workspace_of(context), run) as db:
            _show_preseason(db, asked, run)
            _draw(db, asked, chart, "forecast")
        return
    if run:
        raise typer.BadParameter("--run is for a workspace. Give it without files.")

    from cli.commands.one_off import forecast_once

    options = read_options(**reading)
    with forecast_once(context, files, options, stock, settings_file, changes or []) as made:
        _show_all(made.db, asked)
        _draw(made.db, asked, chart, None)
        if report:
            made.write_report(report, stock)
        made.say_how_to_keep()
    raise typer.Exit(DONE_IN_PART if made.run.failures else 0)


@dataclass(frozen=True)
class _Asked:
    stock: str | None
    year: int | None
    all_models: bool
    everything: bool
    format: Format
    rows: Frame | None


def _show_preseason(db: DuckDBPyConnection, asked: _Asked, run: int | None) -> None:
    selection = queries.select(db, asked.stock, asked.year)
    if asked.rows:
        show(fetch(db, frame_query(asked.rows), **vars(selection)), asked.format)
        return
    rows = preseason_queries.forecasts(db, selection, asked.all_models or asked.stock is not None)
    if not rows:
        say(
            "No forecasts match. Each is for the year after its series' last observation; "
            "`salmoncast retro --year YYYY` shows past years."
        )
    if asked.format is Format.TABLE:
        interval = recorded_interval(db, run)
        show_forecasts(
            db, selection, rows, interval, all_models=asked.all_models, everything=asked.everything
        )
    else:
        show(queries.with_caveats(db, rows), asked.format)


def _show_all(db: DuckDBPyConnection, asked: _Asked) -> None:
    """Show all that the files gave, since no other command can be asked afterwards."""
    if asked.rows or asked.format is not Format.TABLE:
        _show_preseason(db, asked, None)
        return
    stocks = queries.stocks_with_forecasts(db)
    stock = stocks[0] if len(stocks) == 1 and not asked.stock else asked.stock
    selection = queries.select(db, stock, asked.year)
    interval = recorded_interval(db)
    detailed = asked.all_models or asked.everything
    updates = inseason_queries.updates(db, selection, None, detailed)
    if updates:
        show_season(
            db, selection.stock, updates, interval, detailed=detailed, everything=asked.everything
        )
        print()
    plans = ocean_harvest.plans(db, selection)
    for rows in grouped(plans.records(), "stock").values():
        harvest_views.plans(db, rows, in_full=stock is not None)
    if preseason_queries.forecasts(db, selection, False) or not (updates or plans):
        if updates:
            print("Before the season")
        _show_preseason(db, replace(asked, stock=stock), None)


def _check_names(chart: Path | None, report: Path | None) -> None:
    """Refuse a file of the wrong kind before any work is done."""
    with as_wrong_usage():
        if chart:
            from jobs.reports.lone_chart import check_picture_name

            check_picture_name(chart)
        if report:
            from jobs.reports.report import Layout, check_report_name

            check_report_name(report, Layout())


def _draw(db: DuckDBPyConnection, asked: _Asked, file: Path | None, kind: str | None) -> None:
    if file:
        from jobs.reports.lone_chart import lone_chart, save_chart

        save_chart(lone_chart(db, asked.stock, kind), file)
        say(f"Wrote {file}.")
