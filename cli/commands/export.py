"""Issuing results to others: `export` and `report`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from duckdb import DuckDBPyConnection

from cli.options import YearOption, workspace_of
from cli.views.terminal import say
from warehouse.errors import UserError
from warehouse.queries import selection as queries
from warehouse.queries import status
from warehouse.queries.published import open_published
from warehouse.wording import counted
from warehouse.workspace import Workspace

StocksOption = Annotated[
    list[str] | None, typer.Option("--stock", metavar="NAME", help="May be given several times.")
]


FinalOption = Annotated[bool, typer.Option("--final", help="Mark it final, not draft.")]


SimulatedOption = Annotated[
    bool, typer.Option("--include-simulated", help="Include stocks named as simulated.")
]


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
        bool, typer.Option("--hubverse", help="Add the hubverse quantile layout.")
    ] = False,
    final: FinalOption = False,
    simulated: SimulatedOption = False,
) -> None:
    """Issue a folder of tables for other agencies."""
    from jobs.issuing.export import export, new_folder
    from jobs.issuing.issue import Issue

    workspace = workspace_of(context)
    if folder and folder.suffix.lower() in (".csv", ".parquet", ".xlsx"):
        raise typer.BadParameter("An export is a folder. Name one, and choose files with --format.")
    with open_published(workspace) as db:
        cautions = _cautions(db, workspace, final)
        folder = folder or new_folder(db, workspace)
        counts = export(
            db,
            folder,
            Issue(_spelled(db, stocks), year, final, simulated, format, hubverse, cautions),
        )
    listed = (f"{name} ({counted(rows, 'row')})" for name, rows in counts.items())
    say(f"Issued {', '.join(listed)}.")
    print(folder)


def report(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="By default, exports/bulletin.html.")
    ] = None,
    stocks: StocksOption = None,
    final: FinalOption = False,
    simulated: SimulatedOption = False,
) -> None:
    """Write a bulletin, as one HTML file."""
    from jobs.issuing.bulletin import write_report
    from jobs.issuing.issue import Issue

    workspace = workspace_of(context)
    file = file / workspace.bulletin.name if file and file.is_dir() else file or workspace.bulletin
    if file.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter(
            "The bulletin is an .html file. For a PDF, print it from a browser."
        )
    with open_published(workspace) as db:
        cautions = _cautions(db, workspace, final)
        write_report(
            db, file, Issue(_spelled(db, stocks), None, final, simulated, cautions=cautions)
        )
    print(file)


def _spelled(db: DuckDBPyConnection, stocks: list[str] | None) -> list[str]:
    return [str(queries.select(db, stock, None).stock) for stock in stocks or ()]


def _cautions(db: DuckDBPyConnection, workspace: Workspace, final: bool) -> list[str]:
    cautions = status.cautions(db, workspace)
    if not status.last_run(db):
        raise UserError("\n".join(cautions))
    for caution in [] if final else cautions:
        say(caution)
    return cautions
