"""Commands that make or change a workspace.

They import the writer's libraries when they run, so that query commands start quickly.
"""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

from cli import preseason_views
from cli.options import DONE_IN_PART, DayOption, workspace_of
from cli.output import say
from warehouse.errors import RejectedFileError
from warehouse.queries import past_runs
from warehouse.queries import preseason as preseason_queries
from warehouse.queries import selection as queries
from warehouse.queries.published import open_published
from warehouse.workspace import Workspace


def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default, salmoncast-demo.")
    ] = None,
) -> None:
    """Make a workspace with real example data, and forecast from it."""
    from cli import run_reports
    from jobs.engine.refresh import refresh
    from warehouse.example import load_example
    from warehouse.store.database import create_workspace, open_store

    workspace = Workspace(folder or context.obj or Path("salmoncast-demo"))
    if not workspace.store.exists():
        create_workspace(workspace, say)
    with open_store(workspace, "demo", say) as db:
        rows = sum(load.added + load.revised for load in load_example(db, workspace))
        say(
            f"Loaded {rows:,} rows into {workspace.root}: real data from DFO and ADF&G, and one "
            "simulated stock."
        )
        run = refresh(db, workspace, run_reports.progress)
    complete = run_reports.report_run(run)
    print()
    with open_published(workspace) as db:
        forecasts = preseason_queries.forecasts(db, queries.Selection(None, None), all_models=False)
        preseason_views.recommended_forecasts(forecasts, preseason_queries.without_forecast(db))
    run_reports.suggest_next(shlex.quote(str(workspace.root)))
    raise typer.Exit(0 if complete else DONE_IN_PART)


def init(context: typer.Context) -> None:
    """Make an empty workspace."""
    from warehouse.store.database import create_workspace

    workspace = workspace_of(context)
    create_workspace(workspace, say)
    say(f"Made a workspace in {workspace.root.resolve()}.")
    say("Next: `salmoncast template returns` shows a layout, and `salmoncast import` loads it.")


def template(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="An input table, such as returns.")],
) -> None:
    """Print a CSV header to fill in, with its columns explained."""
    from textwrap import fill

    from warehouse.loading.templates import template

    header, explanations = template(table)
    print(header)
    for explanation in explanations:
        say(fill(explanation, 80, subsequent_indent="    "))


def import_files(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, Excel or Parquet.")],
    table: Annotated[
        str | None, typer.Option("--table", metavar="TABLE", help="If the header leaves it open.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="COLUMN=VALUE", help="Supply a column that the files lack."),
    ] = None,
    mappings: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="YOURS=OURS", help="Name a column of your own."),
    ] = None,
    wide: Annotated[
        str | None,
        typer.Option(metavar="HEADINGS=CELLS", help="For a column per stock: stock=fish."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="One sheet of a workbook.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(help="The decimal mark, if the numbers leave it open."),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        typer.Option(help="Of day, month and year, if the dates leave it open."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the files and count the changes only.")
    ] = False,
) -> None:
    """Load files, each whole or not at all."""
    from cli.run_reports import report_load
    from warehouse.loading.loads import load_file
    from warehouse.reading.pipeline import ReadOptions
    from warehouse.store.database import open_store

    options = ReadOptions(
        table,
        _pairs(assignments, "--set", "COLUMN=VALUE"),
        decimal,
        date_order,
        _pairs(mappings, "--map", "YOURS=OURS"),
        sheet,
        _pairs([wide] if wide else None, "--wide", "HEADINGS=CELLS"),
    )
    loads = []
    with open_store(workspace_of(context), "import", say) as db:
        for path in files:
            try:
                loads.append(load_file(db, path, options, dry_run=dry_run))
            except RejectedFileError as error:
                say(f"{error}\nNothing from {path.name} was loaded.")
            else:
                report_load(loads[-1], dry_run)
    if not dry_run and not all(load.repeat for load in loads):
        say("Run `salmoncast refresh` to update the forecasts.")
    if len(loads) < len(files):
        raise typer.Exit(DONE_IN_PART if loads else 1)


def undo(
    context: typer.Context,
    load: Annotated[
        int, typer.Argument(metavar="LOAD", help="The number that the load was given.")
    ],
) -> None:
    """Withdraw a load. The rows that it superseded come back."""
    from warehouse.loading.loads import undo
    from warehouse.store.database import open_store

    with open_store(workspace_of(context), "undo", say) as db:
        file = undo(db, load)
    say(f"Withdrew load {load} ({file}). Run `salmoncast refresh` to update the forecasts.")


def refresh(
    context: typer.Context,
    force: Annotated[bool, typer.Option("--force", help="Recompute everything.")] = False,
    as_of: DayOption = None,
    rerun: Annotated[
        int | None, typer.Option(metavar="N", help="Compute this run again, from its record.")
    ] = None,
) -> None:
    """Load the inbox, recompute what changed, and publish.

    With --as-of or --rerun, the current results stay as they are.
    """
    from cli.run_reports import progress, report_run
    from jobs.engine import replay
    from jobs.service.notification import refresh_and_notify
    from warehouse.store.database import open_store

    workspace = workspace_of(context)
    if as_of and rerun:
        raise typer.BadParameter("Give --as-of or --rerun, not both.")
    if as_of:
        with open_store(workspace, "replay", say) as db:
            run = replay.replay(db, workspace.settings_text(), as_of.date(), progress)
        say(f"See it with `season --run {run.run_id}` or `forecast --run {run.run_id}`.")
    elif rerun:
        with open_store(workspace, "rerun", say) as db:
            run = replay.rerun(db, rerun, progress)
            changed = len(past_runs.difference(db, rerun, run.run_id).forecasts)
        if changed:
            say(f"{changed} recommended forecasts differ: see `diff {rerun} {run.run_id}`.")
        else:
            say(f"The recommended forecasts are the same as run {rerun}'s.")
    else:
        run = refresh_and_notify(workspace, progress, say, force=force)
    raise typer.Exit(0 if report_run(run) else DONE_IN_PART)


def _pairs(texts: list[str] | None, option: str, form: str) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise typer.BadParameter(f'"{text}" should be {form}.', param_hint=option)
    return dict(text.split("=", 1) for text in texts or ())
