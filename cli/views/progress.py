"""What the writing commands tell the user as they work."""

import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from cli.views.terminal import say
from warehouse.loading.arrivals import Load
from warehouse.shells import command_line

if TYPE_CHECKING:  # `import` has no need of the engine.
    from jobs.engine.run import Run

Item = TypeVar("Item")
_SECONDS_BETWEEN_LOG_LINES = 5


def progress(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Yield the items, showing a bar in a terminal, or a line every few seconds in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(items, label, console=Console(stderr=True), transient=True)
        return
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > _SECONDS_BETWEEN_LOG_LINES:
            say(f"{label}: {done} of {len(items)}")
            last = time.monotonic()
        yield item


def report_load(load: Load, dry_run: bool = False) -> None:
    for line in load.description(dry_run):
        say(line)


def report_run(run: "Run") -> bool:
    """Tell what a refresh did, and return whether all of it succeeded."""
    for load in run.loads:
        report_load(load)
    for rejection in run.rejections:
        place = rejection.place.as_posix()
        say(f"{rejection.reasons}\nNothing from it was loaded. It is now {place}.")
    for message in (*run.warnings, *run.unfetched, *run.failures):
        say(message)
    say(run.summary)
    if run.advisories:
        say(f"Some data need a look: `salmoncast status` lists {run.advisories}.")
    return not run.troubles


def suggest_next(workspace: Path) -> None:
    program = "salmoncast" if shutil.which("salmoncast") else sys.argv[0]
    say("\nTo try next:")
    for arguments in (
        ("forecast", "--stock", "Area 6"),
        ("retro", "--stock", "Big Qualicum"),
        ("season", "--as-of", "1997-10-20"),
        ("status",),
        ("report",),
    ):
        say(f"  {command_line(program, '-w', workspace, *arguments)}")
