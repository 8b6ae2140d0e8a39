"""Which layout a header belongs to, and which of its cells holds each column."""

from collections.abc import Collection, Mapping, Sequence

from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError
from warehouse.reading.sheet import Sheet, header_key


def headings_of(layout: Table) -> dict[str, str]:
    """The name of the column that each accepted heading stands for."""
    return {header_key(h): c.name for c in layout.columns for h in (*c.aliases, c.name)}


def recognise(sheet: Sheet, layouts: Sequence[Table], supplied: Collection[str]) -> Table:
    """The layout that accounts for most of the header, provided that the file has all it needs."""

    def fit(layout: Table) -> tuple[int, int]:
        present = _present(sheet, layout, supplied)
        return len(present), -len(_lacking(layout, present))

    best, *others = sorted(layouts, key=fit, reverse=True)
    lacking = _lacking(best, _present(sheet, best, supplied))
    if lacking:
        layout = f"the nearest layout, {best.name}," if others else best.name
        cause = (
            f"{layout} also needs {' and '.join(lacking)}, and the header has "
            f"{', '.join(filter(None, sheet.header.cells))[:200]}. Name your own column with "
            "--map YOURS=OURS, or supply one with --set COLUMN=VALUE. With a column for each stock "
            "or age, give --wide stock=fish or age=fish. "
            "`salmoncast template TABLE` shows a layout."
        )
    elif rivals := [layout.name for layout in others if fit(layout) == fit(best)]:
        cause = f"the header fits both {best.name} and {rivals[0]}; choose with --table"
    else:
        return best
    raise RejectedFileError(sheet.file, [Fault(cause, sheet.header.line)])


def positions(sheet: Sheet, layout: Table) -> Mapping[str, int]:
    """Where each of the layout's columns stands in the file. Its own name wins over an alias."""
    headings = headings_of(layout)
    keys = sheet.keys
    found: dict[str, int] = {}
    for position, key in enumerate(keys):
        name = headings.get(key)
        if name is None or (key != header_key(name) and header_key(name) in keys):
            continue
        if name in found:
            fault = Fault("the header has this column twice", sheet.header.line, name)
            raise RejectedFileError(sheet.file, [fault])
        found[name] = position
    return found


def _present(sheet: Sheet, layout: Table, supplied: Collection[str]) -> set[str]:
    headings = headings_of(layout)
    keys = (header_key(heading) for heading in (*sheet.header.cells, *supplied))
    return {headings[key] for key in keys if key in headings}


def _lacking(layout: Table, present: set[str]) -> list[str]:
    lacking = [c.name for c in layout.columns if not c.optional and c.name not in present]
    if layout.one_of and not any(present.issuperset(group) for group in layout.one_of):
        lacking.append(" or ".join(" with ".join(group) for group in layout.one_of))
    return lacking
