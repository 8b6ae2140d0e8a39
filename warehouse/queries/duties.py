"""What the scheduler owes, and the receipts that show what it did.

A run begins by deleting the receipts and writes each once its duty is done. So neither a kill nor
a full disk can leave an old receipt standing for new work.
"""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal, get_args
from zoneinfo import ZoneInfo

from warehouse import file_moves
from warehouse.errors import UserError
from warehouse.workspace import Workspace, write_whole

Duty = Literal["export", "linked export", "bulletin", "backup"]

# A run may take a while, and be retried.
_GRACE = timedelta(hours=2)
# Outside its seasons the scheduler runs weekly.
_LONGEST_WAIT = timedelta(days=8)
_RESTART = "Start `salmoncast schedule` again to do it now."


def begin_run(workspace: Workspace) -> None:
    """Withdraw the receipts of the run before."""
    workspace.scheduled.mkdir(exist_ok=True)
    for duty in get_args(Duty):
        file_moves.delete(_receipt(workspace, duty))
        file_moves.delete(_error_file(workspace, duty))


def note_done(workspace: Workspace, duty: Duty, made: Path) -> None:
    write_whole(_receipt(workspace, duty), made.relative_to(workspace.root).as_posix())


def note_failed(workspace: Workspace, duty: Duty, message: str) -> None:
    """Keep the reason if there is room. The want of a receipt is what fails the check."""
    with suppress(OSError):
        write_whole(_error_file(workspace, duty), message)


def note_next_run(workspace: Workspace, due: datetime) -> None:
    workspace.scheduled.mkdir(exist_ok=True)
    write_whole(workspace.next_run, f"{due.isoformat()} {due.tzinfo}")
    file_moves.delete(_when_stopped(workspace))


def note_stopped(workspace: Workspace) -> None:
    """Withdraw the announcement of the next run, which is still owed."""
    with suppress(FileNotFoundError):
        file_moves.replace(workspace.next_run, _when_stopped(workspace))


def next_run(workspace: Workspace) -> datetime | None:
    """Return the time that the scheduler has announced, if there is one that can be read."""
    with suppress(OSError, UserError):
        return _time_in(workspace.next_run)
    return None


def missed_run(workspace: Workspace) -> Iterator[str]:
    """Yield a message unless the scheduler's next run is still to come, and within a week."""
    if not _is_scheduled(workspace):
        return
    is_stopped = _when_stopped(workspace).exists() and not workspace.next_run.exists()
    due = _time_in(_when_stopped(workspace) if is_stopped else workspace.next_run)
    now, when = datetime.now(UTC), f"{due:%Y-%m-%d %H:%M %Z}"
    if due > now + _LONGEST_WAIT:
        yield f"The scheduler's next run is not until {when}, so a clock is or was wrong."
    elif now > due + _GRACE and is_stopped:
        yield (
            f"The scheduler was stopped, and has missed its run of {when}. Start it again, or "
            f"delete {workspace.scheduled} if it is no longer used."
        )
    elif now > due + _GRACE:
        yield f"The scheduler has missed its run of {when}."


def undone(workspace: Workspace) -> Iterator[str]:
    """Yield a message for each thing that the schedule promises and its last run did not make."""
    if not _is_scheduled(workspace):
        return
    for duty in _promised(workspace):
        if _receipt(workspace, duty).exists():
            made = _receipt(workspace, duty).read_text(encoding="utf-8")
            # An export may be carried off to its readers.
            if not made or not (duty == "export" or (workspace.root / made).is_file()):
                yield f"The scheduler's last {duty} {made} is missing. {_RESTART}"
        elif _error_file(workspace, duty).exists():
            reason = _error_file(workspace, duty).read_text(encoding="utf-8")
            yield f"The scheduler's last {duty} failed: {reason.rstrip('.')}. {_RESTART}"
        else:
            yield (
                f"The scheduler has not made its {duty}. Unless its run is under way, start "
                "`salmoncast schedule` again."
            )


def _promised(workspace: Workspace) -> Iterator[Duty]:
    schedule = tomllib.loads(workspace.settings_text()).get("schedule", {})
    if schedule.get("export"):
        yield "export"
    if schedule.get("latest"):
        yield "linked export"
    if schedule.get("report"):
        yield "bulletin"
    if schedule.get("backups") != 0:
        yield "backup"


def _is_scheduled(workspace: Workspace) -> bool:
    """Say whether a scheduler has run here. Without one, the schedule promises nothing."""
    return workspace.scheduled.exists() or workspace.next_run.exists()


def _time_in(file: Path) -> datetime:
    try:
        when, zone = file.read_text(encoding="utf-8").split()
        return datetime.fromisoformat(when).astimezone(ZoneInfo(zone))
    except (FileNotFoundError, ValueError, KeyError):
        raise UserError(f"{file} is missing or damaged. The scheduler writes it.") from None


def _receipt(workspace: Workspace, duty: Duty) -> Path:
    return workspace.scheduled / f"{duty}-done.txt"


def _error_file(workspace: Workspace, duty: Duty) -> Path:
    return workspace.scheduled / f"{duty}-failed.txt"


def _when_stopped(workspace: Workspace) -> Path:
    return workspace.scheduled / "stopped-before.txt"
