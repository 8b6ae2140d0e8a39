"""The factor by which each column's figures are multiplied: by --scale, or by a stated unit."""

import re
from collections.abc import Mapping

import polars as pl

from schemas.table import Column, Table
from warehouse.reading.columns import headings_of, takes_unit
from warehouse.reading.options import ReadOptions
from warehouse.reading.sheet import Heading, Sheet
from warehouse.reading.words import header_key, unit_in

# No run is larger, so a unit that would make one so is not that of these figures.
_MOST_FISH = 500_000_000
_LIKELY_SURVIVAL = 0.25
_IN_TITLE = re.compile(
    r"(?i)\bin (thousands|millions)|(thousands|millions) of"
    r"|\((thousands|millions|x ?1,?000|'?1?,?000'?s)"
)
_NOT_FISH = re.compile(r"(?i)smolt|fry|egg|releas|dollar|pound|\blbs?\b|days|except")


def factors_of(
    sheet: Sheet, layout: Table, places: Mapping[str, int], options: ReadOptions
) -> dict[str, list[float]]:
    scalable = {name: i for name, i in places.items() if layout.column(name).dtype == pl.Float64}
    stated = {header_key(name): factor for name, factor in options.scale.items()}
    aliases, used, factors = headings_of(layout), set[str](), {}
    of_title = _of_title(sheet, options)
    for name, place in scalable.items():
        heading, column = sheet.headings[place], layout.column(name)
        # A total beside ages is in their unit.
        ours = [key for key in aliases if aliases[key] == name.replace("all_ages", "fish")]
        own = []
        for source in [part or heading for part in heading.parts] or [heading]:
            keys = [
                k for k in (*map(header_key, (source.label, source.text)), *ours) if k in stated
            ]
            used.update(keys)
            own.append(
                stated[keys[0]] if keys else _of_unit(sheet, place, source, column, of_title)
            )
        if set(own) != {1}:
            factors[name] = own
    for name in options.scale:
        if header_key(name) not in used:
            cause = f"--scale {name}: the columns with figures are {', '.join(scalable) or 'none'}"
            raise sheet.misfit(cause)
    return factors


def _of_title(sheet: Sheet, options: ReadOptions) -> float | None:
    """Or of a footnote. One that speaks of other things too, or a query that may have scaled,
    leaves it open."""
    text = sheet.title if _IN_TITLE.search(sheet.title) else sheet.footnotes
    units = {unit_in(found[0])[0] for found in _IN_TITLE.finditer(text)} - {None}
    if not units or any((unit_in(h.full)[0] or 0) > 1 for h in sheet.headings):
        return None
    if len(units) == 1 and not (options.sql or _NOT_FISH.search(text)):
        return units.pop()
    if not options.scale:
        sheet.account.warnings.append(
            "a title or note speaks of thousands or millions, and no figure was multiplied. If the "
            "fish are in thousands, undo this load and add --scale COLUMN=1000."
        )
    return None


def _of_unit(
    sheet: Sheet, place: int, heading: Heading, column: Column, of_title: float | None
) -> float:
    if heading.factor:
        return heading.factor
    factor = unit_in(heading.text)[0] or unit_in(heading.group)[0] or of_title
    if factor is None or not takes_unit(column, factor):
        return 1
    # A cell with its own per cent sign is a proportion already.
    bare = ~sheet.first[str(place)].str.ends_with("%").fill_null(False)
    figures = sheet.figures(place).filter(bare).drop_nulls().sort().to_list() or [0]
    if factor > 1:
        is_believed = figures[-1] * factor <= _MOST_FISH
    else:
        # A workbook holds 0.2 in a cell that shows 20%.
        is_survival = column.name == "survival" and figures[len(figures) // 2] > _LIKELY_SURVIVAL
        is_believed = figures[-1] > 1 or is_survival
    if is_believed:
        return factor
    if figures[-1]:
        sheet.account.warnings.append(
            f'the figures of "{heading.label}" do not fit their unit, and were left as they are. '
            f"To multiply them, undo this load and add --scale {column.name}={factor:.7g}."
        )
    return 1
