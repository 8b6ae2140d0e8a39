"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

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
AllModelsOption = Annotated[
    bool, typer.Option("--all-models", help="Every model, not only the recommended one.")
]


def workspace_of(context: typer.Context) -> Workspace:
    return Workspace(context.obj or Path())
