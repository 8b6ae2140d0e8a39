"""`what-if`: what other settings would do to the forecasts."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import DONE_IN_PART, Format, FormatOption, settings_option, workspace_of
from cli.views import trial as views
from cli.views.terminal import say, show
from warehouse.interval import Interval
from warehouse.workspace import read_settings


def what_if(
    context: typer.Context,
    changes: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="Such as stocks.Kvichak.first_year=2000."),
    ] = None,
    stock: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="One stock and its sums. Its keys need no prefix."),
    ] = None,
    settings_file: Annotated[
        Path | None, settings_option("Try this file in place of salmoncast.toml.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show what a change of settings would do to the forecasts.

    It publishes nothing. With no change given, it tries salmoncast.toml as you have edited it
    since the last refresh.
    """
    from cli.views.progress import progress
    from jobs.engine.trial import try_settings
    from warehouse.settings_changes import changed
    from warehouse.settings_file import parse_settings_from

    workspace = workspace_of(context)
    if not workspace.newest_published().exists() and not workspace.settings.exists():
        raise workspace.not_a_workspace()
    path = settings_file or workspace.settings
    text = read_settings(path)
    from_file = parse_settings_from(text, path.name)
    edit = changed(text, changes or [], stock)
    settings = parse_settings_from(edit.text, None)
    trial = try_settings(workspace, settings, stock, progress)

    is_changed = settings != trial.refreshed_with
    if format is not Format.TABLE:
        show(trial.forecasts, format)
    elif is_changed:
        views.forecasts(trial, Interval(settings.interval), stock)
    for message in (*trial.warnings, *trial.failures):
        say(message)
    if trial.were_stale:
        say("The published forecasts are out of date, so both sides were computed afresh.")
    if changes and not settings_file and from_file != trial.refreshed_with:
        say("This includes your edits to salmoncast.toml since the last refresh.")
    if is_changed:
        views.how_to_keep(edit.new_lines, settings_file)
    else:
        say("These are the settings of the last refresh. Give a change, or edit salmoncast.toml.")
    raise typer.Exit(DONE_IN_PART if trial.failures else 0)
