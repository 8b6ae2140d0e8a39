"""The warehouse itself: `sql` and `tables`."""

from typing import Annotated

import typer

from cli.options import Format, FormatOption, workspace_of
from cli.views.tables import list_tables
from cli.views.terminal import paragraph, show, table
from warehouse.queries import analysts
from warehouse.queries.published import open_published


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="A query in DuckDB's SQL.")],
    format: FormatOption = Format.TABLE,
) -> None:
    """Run a read-only query."""
    with open_published(workspace_of(context)) as db:
        show(analysts.analysts_query(db, query), format)


def tables(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="A table.")] = None,
    format: FormatOption = Format.TABLE,
    everything: Annotated[
        bool, typer.Option("--all", help="Also the empty tables, and the bookkeeping.")
    ] = False,
) -> None:
    """List the tables, or explain one table's columns."""
    with open_published(workspace_of(context)) as db:
        if name:
            description, rows = analysts.dictionary(db, name)
        else:
            description, rows = None, analysts.tables(db)
    if format is not Format.TABLE:
        show(rows, format)
    elif name:
        paragraph(f"{name}: {description}")
        print()
        table(None, ("Column", "Type", "Meaning"), rows.values)
    else:
        list_tables(rows, everything)
