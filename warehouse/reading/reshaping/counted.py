"""What a table with a column for each age counts, where its headings do not say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from warehouse.errors import Remedy
from warehouse.reading.options import ReadOptions
from warehouse.reading.sheet import Sheet
from warehouse.reading.words import counted_in, meaning_of

_OF_SHARES = re.compile(r"(?i)%|percent|proportion|composition")


@dataclass(frozen=True)
class Counted:
    measure: str
    is_percent: bool = False


def what_is_counted(
    sheet: Sheet, places: Sequence[int], measure: str, is_stated: bool, options: ReadOptions
) -> Counted:
    """By what the rows add up to, or else by the title. `measure` is as the headings have it."""
    sums = pl.DataFrame([sheet.figures(place) for place in places]).sum_horizontal()
    whole = _whole_of_shares(sums.filter(sums > 0), bool(_OF_SHARES.search(sheet.title)))
    is_share = measure == "share" or options.table == "age_shares" or "share" in options.scale
    if is_share or (whole and not is_stated):
        return Counted("share", whole == 100)
    meanings = [meaning_of(heading.name) for heading in sheet.headings]
    if is_stated or measure != "fish" or "quantity" in options.set:
        return Counted(measure)
    totals = {
        meanings[place] or heading.label: heading.label
        for place, heading in enumerate(sheet.headings)
        if place not in places and _is_sum(sheet.figures(place), sums)
    }
    if totals.keys() & {"fish", "recruits"}:
        return Counted("fish")
    other = next((name for name in totals if name in ("spawners", "terminal_run", "catch")), None)
    other = other or next((name for name in totals if re.search("(?i)sample", name)), None)
    reason = f"they add up to {totals[other]}" if other else "the title says so"
    other = other or counted_in(sheet.about)
    is_brood = bool({"brood_year", "recruits"} & {*meanings})
    if other is None or (is_brood and other == "spawners" and not totals):
        return Counted("fish")
    if other in ("spawners", "terminal_run"):
        sheet.account.lines.append(f"The ages are of the {other.replace('_', ' ')}, since {reason}")
        return Counted(other)
    raise sheet.misfit(
        f"these ages are of {other}, since {reason}: neither a return nor an escapement",
        Remedy("If they are the total return after all", {"wide": {"age": "fish"}}),
    )


def freshwater_remedies() -> Iterator[Remedy]:
    for winters, words in enumerate(("in their first year", "after one winter", "after two")):
        yield Remedy(f"If the fish went to sea {words}", {"set": {"freshwater_age": str(winters)}})


def _is_sum(figures: pl.Series, sums: pl.Series) -> bool:
    is_near = ((figures - sums).abs() <= 0.005 * sums + 2).filter(sums > 20).drop_nulls()
    return len(is_near) >= 2 and 5 * int(is_near.sum()) >= 4 * len(is_near)


def _whole_of_shares(sums: pl.Series, is_titled: bool) -> int | None:
    """1 or 100, if the rows add up to that, less any rare ages that are not shown."""
    for whole in (1, 100):
        is_near = sums.is_between(0.85 * whole, 1.025 * whole)
        is_shown = len(sums) >= 2 and 5 * int(is_near.sum()) >= 4 * len(sums)
        if len(sums) and (is_shown or is_titled) and (sums <= 1.1 * whole).all():
            return whole
    return None
