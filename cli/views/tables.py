"""The list of the warehouse's tables, by kind."""

import re

from cli.views.records import Record
from cli.views.terminal import paragraph, table
from warehouse.queries.published import Rows
from warehouse.wording import counted

_TITLES = {"result": "Results", "input": "Inputs", "bookkeeping": "Bookkeeping"}
_MOST_USED = ("summary", "forecasts", "age_forecasts", "inseason_forecasts", "hindcasts")


def list_tables(tables: Rows, everything: bool) -> None:
    """Print the results and inputs that have rows, or else `everything`."""
    records = sorted(tables.records(), key=_most_used_first)
    shown = [r for r in records if everything or (r["rows"] and r["kind"] != "bookkeeping")]
    for kind, title in _TITLES.items():
        rows = [
            (r["table"], f"{r['rows']:,}", _first_clause(r["description"] or ""))
            for r in shown
            if r["kind"] == kind
        ]
        if rows:
            table(title, ("Table", "Rows", "Holds"), rows, right=[1])
    if not shown:
        paragraph("Nothing has been loaded yet.")
    advice = "`salmoncast tables TABLE` explains one."
    if not everything:
        empty = sum(not r["rows"] for r in records if r["kind"] != "bookkeeping")
        advice += f" --all adds {counted(empty, 'empty table')}, and the bookkeeping."
    paragraph(advice)


def _most_used_first(r: Record) -> int:
    return _MOST_USED.index(r["table"]) if r["table"] in _MOST_USED else len(_MOST_USED)


def _first_clause(description: str) -> str:
    return re.split(r"[.:] ", description)[0].rstrip(".")
