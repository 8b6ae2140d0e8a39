"""Which heading stands for each column that a layout declares."""

from collections.abc import Collection, Mapping

from schemas.table import Column, Table
from warehouse.errors import Fault, Remedy, UnknownLayoutError
from warehouse.reading.cells.grid import letters
from warehouse.reading.sheet import Heading, Sheet
from warehouse.reading.words import header_key, unit_in


def headings_of(layout: Table) -> dict[str, str]:
    """The name of the column that each accepted heading stands for."""
    return {header_key(h): c.name for c in layout.columns for h in (*c.aliases, c.name)}


def takes_unit(column: Column, factor: float | None) -> bool:
    """Effort in thousands is effort in another unit, and is left as it is."""
    return factor is not None and column.unit == ("fish" if factor > 1 else "proportion")


def candidates(sheet: Sheet, layout: Table) -> dict[str, list[int]]:
    """The best places for each column: by --map, else its own name, an alias, or one with a
    unit."""
    known, ranked = headings_of(layout), dict[str, list[tuple[int, int]]]()
    for place, heading in enumerate(sheet.headings):
        if match := _match(heading, layout, known):
            ranked.setdefault(match[0], []).append((match[1], place))
    return {name: [p for rank, p in own if rank == min(own)[0]] for name, own in ranked.items()}


def places_of(sheet: Sheet, layout: Table) -> dict[str, int]:
    return {name: only(sheet, name, own) for name, own in candidates(sheet, layout).items()}


def only(sheet: Sheet, name: str, places: list[int]) -> int:
    """The one place of a column, or else a refusal that says how to choose."""
    headings = [sheet.headings[place] for place in places]
    if len(places) == 1:
        return places[0]
    labels = list(dict.fromkeys(heading.label for heading in headings))
    if len({header_key(label) for label in labels}) == len(places) and not headings[0].named:
        cause = f"both {' and '.join(labels)} could be this column"
        remedies = [Remedy(f"If it is {label}", {"map": {label: name}}) for label in labels]
    else:
        cause, top, second = (
            "the header has this column twice",
            sheet.header.line,
            headings[1].place,
        )
        area = f"A{top - bool(headings[0].group)}:{letters(max((second or 1) - 1, 0))}"
        remedies = [
            Remedy("For the table on the left; load any other by its own range", {"range": area})
        ]
    raise UnknownLayoutError(sheet.file, [Fault(cause, sheet.header.line, name)], remedies)


def supplied_to(layout: Table, given: Mapping[str, str]) -> dict[str, str]:
    """The values of --set that are for this layout, under its names."""
    known = headings_of(layout)
    return {
        known[key]: value for name, value in given.items() if (key := header_key(name)) in known
    }


def lacking(layout: Table, present: Collection[str]) -> list[str]:
    absent = [c.name for c in layout.columns if not c.optional and c.name not in present]
    if layout.one_of and not any(set(group) <= set(present) for group in layout.one_of):
        absent.append(" or ".join(" with ".join(group) for group in layout.one_of))
    return absent


def _match(heading: Heading, layout: Table, known: Mapping[str, str]) -> tuple[str, int] | None:
    """The column, and how good the match is: 0 is best."""
    if heading.named:
        name = known.get(header_key(heading.named))
        return (name, 0) if name else None
    factor, plain = unit_in(heading.name)
    if factor and (name := known.get(header_key(plain))):
        if takes_unit(layout.column(name), factor):
            return name, 3
        if layout.column(name).unit == "fish":
            return None  # A percentage of the fish.
    name = known.get(key := header_key(heading.name))
    return (name, 1 if key == header_key(name) else 2) if name else None
