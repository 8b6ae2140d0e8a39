"""A refresh that tells someone when a warning is new or the run goes wrong."""

import os
import subprocess
from contextlib import suppress

from duckdb import DuckDBPyConnection

from jobs.engine.refresh import Run, refresh
from jobs.shared.progress import Progress
from warehouse.errors import UserError
from warehouse.queries.inseason import standing_warnings
from warehouse.queries.published import open_published
from warehouse.settings_file import parse_settings
from warehouse.store.database import Say, now, open_store
from warehouse.wording import warning_sentence
from warehouse.workspace import Workspace

_SECONDS_ALLOWED = 120


def refresh_and_notify(
    workspace: Workspace,
    progress: Progress,
    say: Say,
    *,
    force: bool = False,
    settle_seconds: float = 1.0,
    will_retry: bool = False,
) -> Run:
    try:
        with open_store(workspace, "refresh", say) as db:
            before = _warnings(db)
            run = refresh(db, workspace, progress, force=force, settle_seconds=settle_seconds)
            new = [message for key, message in _warnings(db).items() if key not in before]
    except Exception as error:
        message = f"The refresh of {now():%Y-%m-%d %H:%M} UTC could not finish: {error}"
        with suppress(OSError):
            workspace.failure.write_text(message, encoding="utf-8")
        if not will_retry:
            notify(workspace, "failure", message, say)
        raise
    workspace.failure.unlink(missing_ok=True)
    if new:
        notify(workspace, "warning", "\n".join(new), say)
    if run.troubles:
        notify(workspace, "failure", "\n".join(run.troubles), say)
    return run


def notify(workspace: Workspace, event: str, message: str, say: Say) -> None:
    """Run the command in the settings, without a shell, with the message on its standard input."""
    if not (command := _command(workspace)):
        return
    try:
        subprocess.run(
            command,
            input=f"{message}\n".encode(),
            env=os.environ | {"SALMONCAST_EVENT": event},
            cwd=workspace.root,
            stdout=subprocess.DEVNULL,
            timeout=_SECONDS_ALLOWED,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        say(f"The notify command failed: {error}")


def _command(workspace: Workspace) -> list[str]:
    """A slip in the settings is itself a failure to report, so fall back on the last run's."""
    with suppress(UserError):
        return parse_settings(workspace.settings_text()).notify
    with suppress(UserError), open_published(workspace) as db:
        for (text,) in db.execute("SELECT settings FROM runs ORDER BY run_id DESC").fetchall()[:1]:
            return parse_settings(text).notify
    return []


def _warnings(db: DuckDBPyConnection) -> dict[tuple[str, int], str]:
    standing = standing_warnings(db).records()
    return {(r["stock"], r["year"]): warning_sentence(r) for r in standing if r["warning"]}
