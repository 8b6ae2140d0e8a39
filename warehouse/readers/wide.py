"""A table with a column for each stock, age, stream or year, as spreadsheets often have."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from schemas.catalog import INPUTS
from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError
from warehouse.readers.recognition import headings_of
from warehouse.readers.sheet import TOTALS, Sheet, header_key


def lengthened(sheet: Sheet, wide: Mapping[str, str]) -> Sheet:
    """`wide` names the column whose values the headings are, and the one that the cells fill."""
    if not wide:
        return sheet
    (across, filled), *more = wide.items()
    tables = [t for t in INPUTS if {*map(header_key, (across, filled))} <= headings_of(t).keys()]
    if more or not tables:
        cause = "--wide takes two columns of one table, such as stock=fish or age=fish"
        raise RejectedFileError(sheet.file, [Fault(cause)])
    known = headings_of(tables[0])
    is_number = tables[0].column(known[header_key(across)]).dtype.is_numeric()
    kept, parts = {}, []
    for place, heading in enumerate(sheet.header.cells):
        cells, key = pl.col(str(place)), header_key(heading)
        # "Age 3" is 3, and a total has no age. "Age 1.2" is left whole, and so is refused.
        value = re.sub(r"^\D+", "", heading) if is_number else heading
        if across == "age" and key in TOTALS:
            parts.append({across: pl.lit(None, pl.String), filled: cells})
        elif key in TOTALS:
            sheet.notes.append(f'column "{heading}" is no {across}, and was not loaded.')
        elif value and key not in known:
            parts.append({across: pl.lit(value), filled: cells})
        elif heading:
            kept[heading] = cells
    if not parts:
        raise RejectedFileError(sheet.file, [Fault(f"--wide: no heading is a value of {across}")])
    return sheet.stacked([kept | part for part in parts])


def at_headings(
    faults: Sequence[Fault], text: pl.DataFrame, layout: Table, wide: Mapping[str, str]
) -> Iterator[Fault]:
    """Say under which heading each bad cell stands, since the file has no column of its name."""
    names = [headings_of(layout).get(header_key(name)) for pair in wide.items() for name in pair]
    for fault in faults:
        cells = []
        if names and all(names) and fault.column == names[1]:
            cells = text.filter(line=fault.line).select(names).rows()
        places = [f'for {names[0]} "{h}"' for h, cell in cells if h and f'"{cell}"' in fault.cause]
        yield from [replace(fault, column=place) for place in places] or [fault]
