"""Commands that keep a workspace running: the scheduler, comparing runs, and backups."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import Format, FormatOption, workspace_of
from cli.output import paragraph, say, show, table
from cli.records import Record
from warehouse.queries import past_runs
from warehouse.queries.published import open_published
from warehouse.wording import amount, words


def schedule(context: typer.Context) -> None:
    """Refresh on the schedule in the settings, until stopped."""
    from jobs.service.scheduler import run_scheduler

    run_scheduler(workspace_of(context))


def diff(
    context: typer.Context,
    first: Annotated[
        int | None, typer.Argument(metavar="[RUN]", help="By default, the last but one.")
    ] = None,
    second: Annotated[
        int | None, typer.Argument(metavar="[RUN]", help="By default, the last.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show what changed between two runs, and the loads between them."""
    with open_published(workspace_of(context)) as db:
        found = past_runs.difference(db, first, second)
    if format is not Format.TABLE:
        show(found.forecasts, format)
        return
    between = "run {} to run {}".format(*found.runs)
    if found.forecasts:
        rows = (
            (
                r["stock"],
                words(r["quantity"]),
                str(r["year"]),
                _state(r, "before"),
                _state(r, "after"),
            )
            for r in found.forecasts.records()
        )
        table(
            f"Recommended forecasts, {between}",
            ("Stock", "Quantity", "Year", "Before", "After"),
            rows,
        )
    else:
        paragraph(f"No recommended forecast changed from {between}.")
    if found.loads:
        loads = (
            (str(load_id), file, into, f"{added:,}", f"{revised:,}", "" if stands else "withdrawn")
            for load_id, file, into, added, revised, stands in found.loads.values
        )
        table(
            "Loads between them",
            ("Load", "File", "Table", "Added", "Revised", ""),
            loads,
            right=(0, 3, 4),
        )
    for run_id, day in found.replayed.items():
        paragraph(f"Run {run_id} used only what had been observed by {day}.")
    if found.settings_changed:
        paragraph("The settings changed. `runs.settings` holds both.")


def _state(r: Record, when: str) -> str:
    details = [
        r[f"as_of_{when}"] and f"to {r[f'as_of_{when}']:%d %b}",
        r["model_before"] != r["model_after"] and r[f"model_{when}"],
        r[f"warning_{when}"] and "WARNING",
    ]
    return " ".join(filter(None, [amount(r[f"p50_{when}"], r["unit"]) or "none", *details]))


def backup(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new zip file.")],
) -> None:
    """Save the store and the settings in one file."""
    from warehouse.store.backup import back_up

    back_up(workspace_of(context), file, say)
    say(f"Saved {file}. To restore it: salmoncast -w NEW_DIR restore {file}")


def restore(
    context: typer.Context, file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup.")]
) -> None:
    """Make a workspace from a backup."""
    from warehouse.store.backup import restore

    workspace = workspace_of(context)
    restore(file, workspace, say)
    say(f"Restored {file} into {workspace.root.resolve()}.")
