"""The `export` command, which issues tables to others."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from cli.options import FinalOption, SimulatedOption, StocksOption, YearOption, workspace_of
from cli.views.terminal import say
from warehouse.queries.published import open_published
from warehouse.wording import counted


def export(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default, a new one in exports/.")
    ] = None,
    stocks: StocksOption = None,
    year: YearOption = None,
    format: Annotated[
        Literal["csv", "parquet", "xlsx"], typer.Option("--format", help="Kind of file.")
    ] = "csv",
    hubverse: Annotated[
        bool, typer.Option("--hubverse", help="Add the hubverse's table and folders.")
    ] = False,
    team: Annotated[
        str, typer.Option("--team", metavar="NAME", help="The team's name in a hub.")
    ] = "salmoncast",
    final: FinalOption = False,
    simulated: SimulatedOption = False,
    latest: Annotated[
        bool,
        typer.Option("--latest", help="Replace exports/latest, a draft for workbooks to link to."),
    ] = False,
) -> None:
    """Issue a folder of tables, with the summary first."""
    from jobs.exports.export import export, new_folder
    from jobs.exports.latest import export_latest
    from jobs.issuing.issue import Issue, issue_cautions, spelled_stocks

    workspace = workspace_of(context)
    if folder and folder.suffix.lower() in (".csv", ".parquet", ".xlsx"):
        raise typer.BadParameter("An export is a folder. Name one, and choose files with --format.")
    if not re.fullmatch("[A-Za-z0-9_]{1,40}", team):
        raise typer.BadParameter("A team's name has only letters, digits and underscores.")
    if latest and (folder or final or hubverse or format != "csv"):
        raise typer.BadParameter(
            "--latest keeps a draft in exports/latest, as CSV. It takes no DIR, --final, "
            "--hubverse or other --format."
        )
    with open_published(workspace) as db:
        cautions = issue_cautions(db, workspace, final, say)
        issue = Issue(
            spelled_stocks(db, stocks), year, final, simulated, format, hubverse, cautions, team
        )
        if latest:
            folder = workspace.latest
            counts = export_latest(db, workspace, issue)
        else:
            folder = folder or new_folder(db, workspace)
            counts = export(db, workspace, folder, issue)
    listed = ", ".join(f"{name} ({counted(rows, 'row')})" for name, rows in counts.items())
    say(f"{'Wrote' if latest else 'Issued'} {listed or 'tables with no rows'}.")
    print(folder)
