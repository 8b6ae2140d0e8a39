"""Making a workspace, and saving one: `demo`, `init`, `backup`, `restore` and `repair`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import DONE_IN_PART, workspace_of
from cli.views.outlook import OutlookView
from cli.views.records import print_caveats
from cli.views.terminal import say
from warehouse.queries import preseason as preseason_queries
from warehouse.queries import selection as queries
from warehouse.queries.published import open_published
from warehouse.queries.recorded_settings import recorded_interval
from warehouse.shells import command_line
from warehouse.workspace import Workspace


def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default, salmoncast-demo.")
    ] = None,
) -> None:
    """Make a workspace with real example data, and forecast from it."""
    from cli.views.progress import progress, report_run, suggest_next
    from jobs.engine.refresh import refresh
    from warehouse.example import load_example
    from warehouse.store.creation import create_workspace
    from warehouse.store.database import open_store

    workspace = Workspace(folder or context.obj or Path("salmoncast-demo"))
    if not workspace.store.exists():
        create_workspace(workspace, say)
    with open_store(workspace, "demo", say) as db:
        rows = sum(load.added + load.revised for load in load_example(db, workspace))
        say(
            f"Loaded {rows:,} rows into {workspace.root}: real data from DFO and ADF&G, and two "
            "simulated stocks."
        )
        run = refresh(db, workspace, progress)
    complete = report_run(run)
    print()
    with open_published(workspace) as db:
        forecasts = preseason_queries.forecasts(db, queries.Selection(None, None), all_models=False)
        tables = preseason_queries.outlook(db, None)
        OutlookView(forecasts.records(), tables, recorded_interval(db)).all_stocks()
        print_caveats(queries.caveats(db, forecasts))
    suggest_next(workspace.root)
    raise typer.Exit(0 if complete else DONE_IN_PART)


def init(context: typer.Context) -> None:
    """Make an empty workspace."""
    from warehouse.store.creation import create_workspace

    workspace = workspace_of(context)
    create_workspace(workspace, say)
    say(f"Made a workspace in {workspace.root.resolve()}.")
    say("Next, load your data with `salmoncast import FILE`, and then run `salmoncast refresh`.")


def backup(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new zip file.")],
) -> None:
    """Save the store and the settings in one file."""
    from warehouse.store.backup import back_up

    back_up(workspace_of(context), file, say)
    restoring = command_line("salmoncast", "-w", "NEW_DIR", "restore", file)
    say(f"Saved {file}. To restore it: {restoring}")


def restore(
    context: typer.Context, file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup.")]
) -> None:
    """Make a workspace from a backup."""
    from warehouse.store.backup import restore

    workspace = workspace_of(context)
    restore(file, workspace, say)
    say(f"Restored {file} into {workspace.root.resolve()}.")


def repair(context: typer.Context) -> None:
    """Rebuild a damaged or missing store, and say what is lost."""
    from warehouse.store.repair import repair

    repair(workspace_of(context), say)
