"""Computing the forecasts, now or every night: `refresh` and `schedule`."""

from typing import Annotated

import typer

from cli.options import DONE_IN_PART, DayOption, workspace_of
from cli.views.terminal import say
from warehouse.queries import past_runs


def refresh(
    context: typer.Context,
    force: Annotated[bool, typer.Option("--force", help="Recompute everything.")] = False,
    as_of: DayOption = None,
    rerun: Annotated[
        int | None, typer.Option(metavar="N", help="Compute this run again, from its record.")
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Fetch no source.")] = False,
) -> None:
    """Bring the forecasts up to date.

    It loads the sources and the inbox, recomputes what changed, and publishes the results.
    With --as-of or --rerun, the current results stay as they are.
    """
    from cli.views.progress import progress, report_run
    from jobs.engine import replay
    from jobs.service.notifying_refresh import refresh_and_notify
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
        run = refresh_and_notify(workspace, progress, say, force=force, offline=offline)
    is_complete = report_run(run)
    raise typer.Exit(0 if is_complete else DONE_IN_PART)


def schedule(context: typer.Context) -> None:
    """Refresh on the schedule in the settings, until stopped."""
    from jobs.service.scheduler import run_scheduler

    run_scheduler(workspace_of(context))
