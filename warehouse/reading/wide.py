"""A table with a column for each stock, age, stream or year, as spreadsheets often have."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from schemas.catalog import INPUTS
from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError
from warehouse.reading.recognition import headings_of
from warehouse.reading.sheet import TOTALS, Sheet, header_key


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
) -> list[Fault]:
    """Say under which heading each bad cell stands, since the file has no column of its name."""
    if not wide:
        return list(faults)
    (pair,) = wide.items()
    across, filled = (headings_of(layout).get(header_key(name)) for name in pair)

    def located(fault: Fault) -> list[Fault]:
        if not (across and filled and fault.column == filled):
            return [fault]
        return [
            replace(fault, column=f'for {across} "{heading}"')
            for heading, cell in text.filter(line=fault.line).select(across, filled).rows()
            if heading and f'"{cell}"' in fault.cause
        ] or [fault]

    return [each for fault in faults for each in located(fault)]
