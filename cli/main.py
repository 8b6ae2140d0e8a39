"""The `salmoncast` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, NoReturn, TextIO

import typer

from cli.commands import (
    diff,
    export,
    forecast,
    importing,
    refresh,
    report,
    retro,
    season,
    spatial,
    sql,
    status,
    studies,
    what_if,
)
from cli.commands import workspace as workspaces
from cli.help import Command, Commands
from warehouse.explanations import explanation

app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="`salmoncast COMMAND --help` gives its options and an example.\n\n"
    "Exit status: 0 done, 1 failed, 2 wrong usage, 3 done in part.",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"salmoncast {version('salmoncast')}")
        raise typer.Exit


@app.callback()
def salmoncast(
    context: typer.Context,
    workspace: Annotated[
        Path | None,
        typer.Option(
            "--workspace",
            "-w",
            metavar="DIR",
            envvar="SALMONCAST_WORKSPACE",
            help="The workspace; by default the current folder.",
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Forecast salmon returns and survival. To see it work, run `salmoncast demo`."""
    context.obj = workspace


def _add(task: str, name: str, command: Callable[..., None], *examples: str) -> None:
    """Add a command to a task's group. Each of the `examples` is what follows its name."""
    app.command(name, cls=Command, rich_help_panel=task, epilog="\n".join(examples))(command)


_START = "Get a first forecast"
_add(
    _START,
    "forecast",
    forecast.forecast,
    "brood.xlsx --setting escapement_goal=20000",
    '--stock "Birch River"',
)
_add(_START, "demo", workspaces.demo, "my-demo")

_DATA = "Keep your data in a workspace"
_add(_DATA, "init", workspaces.init, "-w my-rivers")
_add(_DATA, "template", importing.template, "returns")
_add(_DATA, "import", importing.import_files, 'brood.xlsx --set stock="Birch River"')
_add(_DATA, "undo", importing.undo, "3")
_add(_DATA, "refresh", refresh.refresh, "--offline")

_RESULTS = "Read the results"
_add(_RESULTS, "season", season.season, '--stock "Alder sockeye" --as-of 2025-07-20')
_add(_RESULTS, "spatial", spatial.spatial, "--plans")
_add(_RESULTS, "retro", retro.retro, '--stock "Birch River"')
_add(_RESULTS, "what-if", what_if.what_if, '--stock "Birch River" first_year=2000')
_add(_RESULTS, "diff", diff.diff, "3 4")
_add(_RESULTS, "tables", sql.tables, "summary")
_add(_RESULTS, "sql", sql.sql, '"FROM summary"')

_ISSUE = "Hand them over"
_add(_ISSUE, "report", report.report, "forecast.docx --final")
_add(_ISSUE, "export", export.export, "for-psc --format xlsx --final", "--latest")

_OPERATION = "Run it unattended"
_add(_OPERATION, "schedule", refresh.schedule, "-w my-rivers")
_add(_OPERATION, "status", status.status, "--check")
_add(_OPERATION, "backup", workspaces.backup, "rivers.zip")
_add(_OPERATION, "restore", workspaces.restore, "rivers.zip -w restored")
_add(_OPERATION, "repair", workspaces.repair, "-w my-rivers")

_METHODS = "Check the methods"
_add(_METHODS, "simulate", studies.simulate, "coverage --replicates 200")
_add(_METHODS, "mcmc", studies.mcmc, "--stock Toboggan")


def _workspace_first(arguments: Sequence[str]) -> list[str]:
    """Let -w DIR stand after the command too."""
    first: list[str] = []
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        if word in ("-w", "--workspace"):
            folder = next(words, None)
            if folder is None:
                return list(arguments)
            first += [word, folder]
        elif word == "--":
            rest += [word, *words]
        else:
            rest.append(word)
    return first + rest


@cache
def _program() -> Callable[..., object]:
    """Build the commands once, however many are run in this process."""
    return typer.main.get_command(app)


def _use_one_encoding() -> None:
    """Write results and messages that are redirected in UTF-8, and not in Windows' code page."""
    for stream, errors in ((sys.stdout, "replace"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors=errors)


def main(arguments: Sequence[str] | None = None) -> None:
    # The matrices are small, and threads would only contend with the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Searching the libraries' objects for garbage, on import and exit, is a third of start-up.
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)
    _use_one_encoding()
    try:
        _run(sys.argv[1:] if arguments is None else arguments)
    except BrokenPipeError:
        _fail()
    except Exception as error:
        message = explanation(error)
        if message is None:
            raise
        _fail(message)


def _run(arguments: Sequence[str]) -> None:
    try:
        _program()(_workspace_first(arguments), prog_name="salmoncast")
    except SystemExit:
        # A command has not ended well until its output is written.
        if sys.stdout:
            sys.stdout.flush()
        raise


def _fail(*lines: str) -> NoReturn:
    """Say the lines and exit with 1, even if the output or the messages cannot be written."""
    _write_or_discard(sys.stdout, "")
    _write_or_discard(sys.stderr, "".join(f"{line}\n" for line in lines))
    sys.exit(1)


def _write_or_discard(stream: TextIO | None, text: str) -> None:
    """Leave nothing waiting in the stream, or Python would try it again on exit and complain."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
