"""A table with a column for each stock, age, stream or year, as spreadsheets often have."""

import re
from collections.abc import Mapping

import polars as pl

from schemas.catalog import INPUTS
from warehouse.errors import Fault, RejectedFileError
from warehouse.readers.recognition import headings_of
from warehouse.readers.sheet import Sheet, header_key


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
        if is_number and across == "age" and key == "total":
            parts.append({across: pl.lit(None, pl.String), filled: cells})
        elif value and key not in known:
            parts.append({across: pl.lit(value), filled: cells})
        elif heading:
            kept[heading] = cells
    if not parts:
        raise RejectedFileError(sheet.file, [Fault(f"--wide: no heading is a value of {across}")])
    return sheet.stacked([kept | part for part in parts])
