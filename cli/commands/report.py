"""The `report` command."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import FinalOption, SimulatedOption, StocksOption, as_wrong_usage, workspace_of
from cli.views.progress import progress
from cli.views.terminal import say
from warehouse.queries.published import open_published


def report(
    context: typer.Context,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="An .html or .docx file. By default, exports/bulletin.html."
        ),
    ] = None,
    stocks: StocksOption = None,
    final: FinalOption = False,
    simulated: SimulatedOption = False,
    since: Annotated[
        int | None,
        typer.Option(
            "--since",
            metavar="RUN",
            min=1,
            help="Tell the changes since this run, not since the last issue.",
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Add the fits and the audit to a Word document.")
    ] = False,
    template: Annotated[
        Path | None,
        typer.Option(
            "--template",
            metavar="FILE",
            help="A Word file whose styles, page and letterhead the document takes.",
        ),
    ] = None,
) -> None:
    """Write the bulletin as a web page, or the forecast document for Word."""
    from jobs.issuing.issue import Issue, issue_cautions, spelled_stocks
    from jobs.reports.report import Layout, check_report_name, write_report

    workspace = workspace_of(context)
    if file is None:
        file = workspace.bulletin
    elif file.is_dir():
        file = file / workspace.bulletin.name
    with as_wrong_usage():
        check_report_name(file, Layout(full, template))
    with open_published(workspace) as db:
        cautions = issue_cautions(db, workspace, final, say)
        issue = Issue(spelled_stocks(db, stocks), None, final, simulated, cautions=cautions)
        remark = write_report(db, workspace, file, issue, since, Layout(full, template), progress)
    if remark:
        say(remark)
    print(file)
