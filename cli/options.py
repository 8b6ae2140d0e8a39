"""Options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from warehouse.errors import UserError
from warehouse.workspace import Workspace

DONE_IN_PART = 3


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    Format, typer.Option("--format", help="csv and json give every column, unrounded.")
]
StockOption = Annotated[str | None, typer.Option(metavar="NAME", help="One stock, in detail.")]
YearOption = Annotated[int | None, typer.Option(metavar="YYYY", help="One return year.")]
RunOption = Annotated[int | None, typer.Option(metavar="N", help="As it stood after this run.")]
DayOption = Annotated[
    datetime | None,
    typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="With the data up to this day."),
]
AllOption = Annotated[
    bool, typer.Option("--all", help="Also what has lapsed, and all of each long list.")
]
AllModelsOption = Annotated[
    bool, typer.Option("--all-models", help="Every model, not only the recommended one.")
]
StocksOption = Annotated[
    list[str] | None, typer.Option("--stock", metavar="NAME", help="May be given several times.")
]
FinalOption = Annotated[bool, typer.Option("--final", help="Mark it final, not draft.")]
SimulatedOption = Annotated[
    bool, typer.Option("--include-simulated", help="Include stocks named as simulated.")
]


def settings_option(help: str, panel: str | None = None) -> Any:
    """Declare --settings, which names a file that exists."""
    return typer.Option(
        "--settings", metavar="FILE", exists=True, dir_okay=False, help=help, rich_help_panel=panel
    )


def workspace_of(context: typer.Context) -> Workspace:
    return Workspace(context.obj or Path())


@contextmanager
def as_wrong_usage() -> Iterator[None]:
    """Count a refusal of the arguments as wrong usage, which has its own exit status."""
    try:
        yield
    except UserError as error:
        raise typer.BadParameter(str(error)) from None
