"""A forecast beside earlier years and beside its goal, as the terminal and the reports say it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from warehouse.interval import Interval
from warehouse.wording import amount, chance, span, words

Record = Mapping[str, Any]

# A query joins these columns of `outlook` to a forecast, for `comparisons`.
COMPARISON_COLUMNS = (
    "recent_mean, recent_years, cycle_mean, cycle_years, record_mean, record_years, "
    "last_value, last_year"
)
COMPARISON_HEADINGS = ("Compared with", "Years", "Value", "The forecast is")


@dataclass(frozen=True)
class Comparison:
    """`kind` is recent, cycle, record or last. `label` is for tables, `phrase` for sentences."""

    kind: str
    label: str
    phrase: str
    years: str
    value: float


def comparisons(r: Record) -> list[Comparison]:
    """Return what the forecast can be compared with, the most useful first."""
    recent, cycle, record = r["recent_years"], r["cycle_years"], r["record_years"]
    found = []
    if recent:
        phrase = f"the mean of {recent}"
        found.append(Comparison("recent", "Recent mean", phrase, recent, r["recent_mean"]))
    if cycle:
        phrase = "the mean of its cycle line"
        found.append(Comparison("cycle", "Cycle-line mean", phrase, cycle, r["cycle_mean"]))
    # A short record is all recent. Results from earlier releases do not give its years.
    if r["record_mean"] is not None and (not record or record != recent):
        phrase = "the long-term mean"
        found.append(Comparison("record", "Long-term mean", phrase, record or "", r["record_mean"]))
    if year := r["last_year"]:
        label = "Last year" if year == r["year"] - 1 else "Last on record"
        found.append(Comparison("last", label, f"that of {year}", str(year), r["last_value"]))
    return found


def difference(point: float, value: float | None) -> str:
    """Write "14% below", "level with" or "2.3 times". There is nothing to say without a value."""
    if value is None:
        return ""
    if value == 0:
        return "above" if point > 0 else "level with"
    share = point / value
    if share >= 2:
        return f"{share:,.1f} times"
    change = round(100 * (share - 1))
    if change == 0:
        return "level with"
    if change == -100 and point > 0:
        return "over 99% below"
    return f"{abs(change)}% {'above' if change > 0 else 'below'}"


def against(r: Record, comparison: Comparison) -> str:
    """Write "14% below the mean of 2016–25, 56.5M"."""
    value = amount(comparison.value, r["unit"])
    return f"{difference(r['point'], comparison.value)} {comparison.phrase}, {value}"


def leading_comparison(r: Record) -> str:
    """Write the one comparison for a headline, or nothing if there is none."""
    found = comparisons(r)
    return against(r, found[0]) if found else ""


def comparison_rows(r: Record) -> list[tuple[str, str, str, str]]:
    """Return the rows of a table under `COMPARISON_HEADINGS`."""
    return [
        (
            each.label,
            each.years,
            amount(each.value, r["unit"]),
            difference(r["point"], each.value).removesuffix(" with"),
        )
        for each in comparisons(r)
    ]


def goal_in_words(ends: Sequence[Record]) -> str:
    """Write a goal or its range, from one stock's rows of `surplus_forecasts`."""
    goals = sorted(r["goal"] for r in ends)
    return "–".join(amount(goal, "fish") for goal in goals)


def surplus_headings(interval: Interval) -> tuple[str, ...]:
    return "Escapement goal", "Surplus", interval.label, "Chance of none"


def surplus_cells(r: Record, interval: Interval) -> tuple[str, ...]:
    """Return a row of a table under `surplus_headings`."""
    goal = amount(r["goal"], "fish")
    if r["goal_end"] != "single":
        goal += f" ({r['goal_end']})"
    low, high = interval.ends(r)
    return goal, amount(r["point"], "fish"), span(low, high, "fish"), chance(r["prob_no_surplus"])


def surplus_sentences(ends: Sequence[Record], interval: Interval) -> str:
    """Say what is left over the goal, from one stock's rows of `surplus_forecasts`.

    Only the lower end has its chance told, since being under the top of a range is no risk.
    """
    lower, *uppers = sorted(ends, key=lambda r: r["goal"])
    opening = "The goals of its parts add up to" if lower["of_parts"] else "The escapement goal is"
    over = " over the lower end" if uppers else ""
    surplus = (
        f"The surplus{over} is {amount(lower['point'], 'fish')} "
        f"({interval.label} {span(*interval.ends(lower), 'fish')})"
    )
    for upper in uppers:
        surplus += f", and over the upper end {amount(upper['point'], 'fish')}"
    outcome = "there is no surplus"
    if not lower["of_parts"]:
        target = "the lower end" if uppers else "the goal"
        outcome = f"the {words(lower['quantity'])} falls short of {target}"
    sentences = [
        f"{opening} {goal_in_words(ends)}",
        surplus,
        f"The chance that {outcome} is {chance(lower['prob_no_surplus'])}",
    ]
    if lower["note"]:
        sentences.append(lower["note"])
    return ". ".join(sentences) + "."
