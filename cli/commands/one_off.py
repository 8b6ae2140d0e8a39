"""The temporary store of `forecast FILE`, and how to make a workspace that gives the same."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from itertools import count, groupby
from pathlib import Path

import typer
from duckdb import DuckDBPyConnection

from cli.commands.import_session import ImportSession
from cli.options import workspace_of
from cli.views.progress import progress
from cli.views.terminal import say
from jobs.engine import one_off
from jobs.engine.run import Run
from warehouse import file_moves
from warehouse.errors import UserError
from warehouse.file_patterns import expanded
from warehouse.reading.options import ReadOptions
from warehouse.settings_changes import changed
from warehouse.shells import command_line
from warehouse.store.database import scratch_store
from warehouse.workspace import Workspace, printable


@dataclass(frozen=True)
class Made:
    """`imports` are the arguments that load the files again. `settings` are lines of TOML."""

    db: DuckDBPyConnection
    workspace: Workspace
    run: Run
    imports: Sequence[Sequence[str]]
    settings: str
    settings_file: Path | None
    is_beside_a_workspace: bool

    def write_report(self, file: Path, stock: str | None) -> None:
        from jobs.issuing.issue import Issue, spelled_stocks
        from jobs.reports.report import write_report

        stocks = spelled_stocks(self.db, [stock] if stock else [])
        issue = Issue(stocks, with_simulated=True, cautions=self.run.failures)
        if remark := write_report(self.db, self.workspace, file, issue, progress=progress):
            say(remark)
        say(f"Wrote {file}.")

    def say_how_to_keep(self) -> None:
        folder = _new_folder_name()
        if self.is_beside_a_workspace:
            say("\nThis came from these files alone, not from your workspace or its settings.")
        say("\nNothing was kept. To keep it as a workspace, to which you can add each year:")
        say(f"  {command_line('salmoncast', '-w', folder, 'init')}")
        for arguments in self.imports:
            say(f"  {command_line('salmoncast', '-w', folder, 'import', *arguments)}")
        settings = Workspace(Path(folder)).settings
        if self.settings_file:
            say(f"Copy {self.settings_file} over {settings}.")
        if self.settings:
            say(f"Add this to {settings}:\n{re.sub('(?m)^', '  ', self.settings)}")
        if self.settings_file or self.settings:
            say("And then:")
        say(f"  {command_line('salmoncast', '-w', folder, 'refresh')}")


@contextmanager
def forecast_once(
    context: typer.Context,
    patterns: Sequence[Path],
    options: ReadOptions,
    stock: str | None,
    settings_file: Path | None,
    changes: Sequence[str],
) -> Iterator[Made]:
    """Load the files into a store that lasts for this block, and refresh it.

    Nobody else reads it, so no time is spent on saving or publishing it.
    """
    files = [path for pattern in patterns for path in expanded(pattern)]
    text = one_off.settings_in(settings_file)
    new_lines = ""

    def settings_for(meant: str | None) -> str:
        nonlocal new_lines
        edit = changed(text, changes, meant)
        new_lines = edit.new_lines
        return edit.text

    with file_moves.scratch_folder() as folder, scratch_store() as db:
        workspace = Workspace(folder)
        manner = one_off.manner_of([printable(path.stem) for path in files], stock)
        command = ["forecast", *_other_arguments(stock, settings_file, changes)]
        session = ImportSession(lambda: nullcontext(db), manner, command, all_together=True)
        loads = session.load(files, options)
        if len(loads) < len(files):
            raise UserError("No forecast was made.")
        run = one_off.refresh_once(db, workspace, stock, settings_for, progress)
        for message in (*run.warnings, *run.failures):
            say(message)
        say("")
        imports = [
            [str(path), *load.recorded_arguments] for path, load in zip(files, loads, strict=True)
        ]
        is_beside = workspace_of(context).store.exists()
        yield Made(db, workspace, run, _joined(imports), new_lines, settings_file, is_beside)


def _other_arguments(stock: str | None, file: Path | None, changes: Sequence[str]) -> list[str]:
    """Return the options that an offered command must repeat, or its forecast would differ."""
    arguments = ["--stock", stock] if stock else []
    if file:
        arguments += ["--settings", str(file)]
    for change in changes:
        arguments += ["--setting", change]
    return arguments


def _joined(imports: Sequence[Sequence[str]]) -> list[list[str]]:
    """Make one import of neighbouring files that have the same options."""
    joined = []
    for options, group in groupby(imports, key=lambda arguments: arguments[1:]):
        joined.append([*(arguments[0] for arguments in group), *options])
    return joined


def _new_folder_name() -> str:
    names = (f"my-forecasts{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(name for name in names if not Path(name).exists())
