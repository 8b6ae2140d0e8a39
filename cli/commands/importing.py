"""Getting data in: `template`, `import` and `undo`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from cli.options import DONE_IN_PART, workspace_of
from cli.reading_options import read_options, takes_reading_options
from cli.views.terminal import say
from warehouse.file_patterns import expanded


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


@takes_reading_options
def import_files(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, Excel, JSON or Parquet.")
    ],
    replace: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN",
            help="The file is whole for its values of this column: withdraw rows that it lacks.",
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace, even if that withdraws most of the rows.")
    ] = False,
    save_plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write how it was read, as a plan in TOML.")
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Do not take the options of an earlier, like file.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how they would be read, and load nothing.")
    ] = False,
    *,
    reading: Mapping[str, Any],
) -> None:
    """Load files, each whole or not at all."""
    from cli.commands.import_session import ImportSession
    from warehouse.loading.loads import Manner
    from warehouse.reading import plan_file
    from warehouse.store.database import open_store

    options = read_options(**reading).with_more({"replace": _column_names(replace), "force": force})
    files = [path for pattern in files for path in expanded(pattern)]
    if save_plan:
        _check_can_save(save_plan, files)
    command = [*(["-w", str(context.obj)] if context.obj else []), "import"]
    manner = Manner(dry_run, is_shared=len(files) > 1, fresh=fresh)
    session = ImportSession(
        lambda: open_store(workspace_of(context), "import", say), manner, command
    )
    loads = session.load(files, options)
    if save_plan and loads and loads[0].plan:
        plan_file.save_plan(loads[0].plan, save_plan)
        say(f"Saved the plan as {save_plan}.")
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


def _check_can_save(plan: Path, files: list[Path]) -> None:
    """Refuse before anything is loaded, and never write a plan over a file of another kind."""
    cause = None
    if len(files) > 1:
        cause = "a plan is of one file, so give only one."
    elif not plan.parent.is_dir():
        cause = f"there is no folder {plan.parent}."
    elif plan.exists() and not (plan.is_file() and b"[[tables]]" in plan.read_bytes()):
        cause = f"{plan} exists, and is no plan. Give another name."
    if cause:
        raise typer.BadParameter(cause, param_hint="--save-plan")


def _column_names(texts: list[str] | None) -> tuple[str, ...]:
    """Return the names in an option that may be repeated, or list several with commas."""
    names = []
    for text in texts or ():
        names += [name.strip() for name in text.split(",")]
    return tuple(names)
