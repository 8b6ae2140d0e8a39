"""The words and figures of ocean plans, for the terminal and the reports alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import exp
from typing import Any

from warehouse.interval import Interval
from warehouse.wording import amount, counted, percent, some_of, span

Record = Mapping[str, Any]
SUMS = ("total catch", "other catch", "escapement", "exploitation rate")
_WHY_UNUSED = {
    "no effort": "have no effort in their weeks, and count as other catch",
    "no region": "are of fisheries with no region, and count as other catch",
    "no release": "are of broods whose release is not loaded, and are left out",
    "overlapping": "may count the same fish twice, and are left out",
    "open year": "are of a year that is still being fished, and are left out",
}


@dataclass(frozen=True)
class SideBySide:
    """A column for each plan, and a row for each outcome, with its name first."""

    plans: Sequence[str]
    rows: Sequence[Sequence[str]]


def side_by_side(rows: Sequence[Record], interval: Interval, by_fishery: bool) -> SideBySide:
    """Lay out one stock's plans. A fishery that never takes half a fish is left out."""
    plans = list(dict.fromkeys(row["plan"] for row in rows))
    cells = {(row["outcome"], row["plan"]): row for row in rows}
    lines = []
    for outcome in dict.fromkeys(row["outcome"] for row in rows):
        own = [cells[outcome, plan] for plan in plans]
        if outcome in SUMS or (by_fishery and max(row["mean"] for row in own) >= 0.5):
            name = outcome.capitalize() if outcome in SUMS else outcome
            lines.append([name, *(_with_interval(row, interval) for row in own)])
    return SideBySide(plans, lines)


def _with_interval(row: Record, interval: Interval) -> str:
    low, high = interval.ends(row)
    if row["unit"] == "proportion":
        return f"{percent(row['mean'])} ({100 * low:.0f}–{percent(high)})"
    if row["mean"] == 0:
        return "0"
    return f"{amount(round(row['mean']), 'fish')} ({span(round(low), round(high), 'fish')})"


def basis(rows: Sequence[Record], interval: Interval) -> str:
    """Say what one stock's figures are."""
    first = rows[0]
    others = dict.fromkeys(
        f' "{row["plan"]}" starts from that of {row["effort_year"]}.'
        for row in rows
        if row["effort_year"] != first["effort_year"]
    )
    text = (
        f"These are fish of age {first['age']}, from the {first['tagged']:,.0f} that were tagged: "
        f"the mean, and {interval.with_article}. The first column has the effort of "
        f"{first['effort_year']}.{''.join(others)}"
    )
    if any(row["outcome"] == "other catch" for row in rows):
        text += " Other catch is not in the total catch, but counts in the exploitation rate."
    return text


def cautions(rows: Sequence[Record]) -> Iterator[str]:
    """Yield each caution as a sentence. One that is not of every plan names those that it is of."""
    plans = {row["plan"]: row["warning"] or "" for row in rows}
    of_plans: dict[str, list[str]] = {}
    for plan, warning in plans.items():
        for caution in filter(None, warning.split("; ")):
            of_plans.setdefault(caution, []).append(f'"{plan}"')
    for caution, names in of_plans.items():
        if len(names) == len(plans):
            yield f"{caution[0].upper()}{caution[1:]}.".replace("?.", "?")
        else:
            yield f"Under {some_of(names)}, {caution}."


def unused_tags(rows: Sequence[Record]) -> Iterator[str]:
    for row in rows:
        tags = counted(round(row["tags"]), "tag")
        yield f"{tags} ({some_of(row['fisheries'], 4)}) {_WHY_UNUSED[row['reason']]}."


def track_record(skill: Sequence[Record]) -> str:
    """Say how the two models' hindcasts have done."""
    by_model = {row["model"]: row for row in skill if row["misplaced"] is not None}
    if len(by_model) < 2:
        return "There are too few earlier years to score these forecasts."
    ours, plain = by_model["pooled"], by_model["recent_cpue"]
    return (
        f"In {ours['n']} past years, the pooled ocean model put {percent(ours['misplaced'])} of "
        "the catch in the wrong fishery and usually missed the total by a factor of "
        f"{exp(ours['total_error']):.1f}. Its 90% intervals held {percent(ours['coverage_90'])} of "
        "the totals. A plain rule, the last three years' catch per effort, put "
        f"{percent(plain['misplaced'])} in the wrong fishery and missed by a factor of "
        f"{exp(plain['total_error']):.1f}."
    )
