"""Figures and names as a biologist would write them."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from math import floor, log10
from typing import Any

from warehouse.interval import DEFAULT_INTERVAL, Interval

# A spreadsheet runs text that begins so, unless an apostrophe goes before it.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

OUTSIDE_CAVEAT = (
    "Each source is scored beside us on the same years. Lower is better, and 0.4 is a usual miss "
    "by a factor of 1.5. Our hindcasts see today's revised figures, which the source did not have."
)

WITHHELD_NOTE = "A score from under five years is withheld."

AGES_NOTE = "These are medians, which need not add up to the median of their total."


def amount(value: float | None, unit: str) -> str:
    """Write a value to three significant figures: 4,160 fish, 1.27M fish, a survival of 1.96%."""
    if value is None:
        return ""
    if value < 0:
        return f"-{amount(-value, unit)}"
    if unit == "proportion":
        return f"{_significant(100 * value, max_decimals=2 if value >= 1e-4 else 6)}%"
    if value >= 1e12:
        return f"{value:.0e}"
    if value >= 999_500:
        return f"{_significant(value / 1e6, max_decimals=2)}M"
    return _significant(value, max_decimals=0 if value >= 10 or value % 1 == 0 else 1)


def span(low: float, high: float, unit: str) -> str:
    return f"{amount(low, unit).removesuffix('%')}–{amount(high, unit)}"


def with_interval(
    r: Mapping[str, Any], prefix: str = "", interval: Interval = DEFAULT_INTERVAL
) -> tuple[str, str]:
    """Write the median and the interval.

    They are given to the fish where rounding would put the interval below the count so far.
    """
    median = r[f"{prefix}p50"]
    low, high = interval.ends(r, prefix)
    if not prefix:
        count_so_far = r.get("counted") or 0
        rounded_low = float(f"{low:.3g}")
        if rounded_low < count_so_far <= low:
            return f"{median:,.0f}", f"{low:,.0f}–{high:,.0f}"
    return amount(median, r["unit"]), span(low, high, r["unit"])


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.0%}"


def share_in_words(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:,.0%}"


def r_squared(value: float | None) -> str:
    return "" if value is None else f"{value:z.2f}".replace("-", "−")


def p_value(value: float | None) -> str:
    if value is None:
        return ""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def goodness(adjusted_r_squared: float | None, p: float) -> str:
    """Write a fit's figures for a sentence: "adjusted r² 0.42, P < 0.001"."""
    shown = p_value(p)
    relation = shown.replace("<", "< ") if shown.startswith("<") else f"= {shown}"
    return f"adjusted r² {r_squared(adjusted_r_squared)}, P {relation}"


def ratio(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def chance(probability: float | None) -> str:
    """Write a probability, but never as 0% or 100%, which would promise too much."""
    if probability is None or 0.01 <= probability <= 0.99:
        return percent(probability)
    return "<1%" if probability < 0.01 else ">99%"


def words(name: str) -> str:
    return name.replace("_", " ")


def titled(quantity: str, unit: str) -> str:
    title = words(quantity).capitalize().replace("cpue", "CPUE")
    if unit in ("proportion", "CPUE"):
        return title
    return f"{title} ({unit})"


def _significant(value: float, max_decimals: int) -> str:
    # A half is rounded up, as a spreadsheet does it, and not to the even digit.
    rounded = float(f"{value * (1 + 1e-12):.3g}")
    decimals = 2 - floor(log10(rounded)) if rounded else 0
    return f"{rounded:,.{min(max(decimals, 0), max_decimals)}f}"


def warning_sentence(r: Mapping[str, Any]) -> str:
    verdict = {True: "WARNING", False: "No warning", None: "No all-clear"}[r["warning"]]
    if r["too_close"]:
        verdict += ", but too close to call"
    if r["flagged"]:
        verdict += " (flagged)"
    return (
        f"{verdict}: {r['stock']}, {r['year']} week {r['week']}: "
        f"{chance(r['prob_critical'])} chance that marine survival is at or below "
        f"{amount(r['critical_survival'], 'proportion')}."
    )


def assumed_rate(r: Mapping[str, Any]) -> str:
    years = r["exploitation_years"]
    rate = percent(r["exploitation_rate"])
    if r["exploitation_slope"]:
        return f"{rate} (from {years}, and higher for a larger run)"
    return f"{rate} (the mean of {years})" if years else rate


def reference_points(r: Mapping[str, Any], low: str, high: str) -> str:
    """Write the reference points, each with its interval between the quantiles `low` and `high`.

    Results from the first two releases have no intervals. None is kept that is wider than 90%.
    """
    if f"s_max_{low}" not in r:
        low, high = "p05", "p95"
    if r["reason"]:
        return f"No reference points: {r['reason']}."
    points = []
    for name in ("S_MSY", "S_max", "u_MSY"):
        column = name.lower()
        values = (r[column], r[f"{column}_{low}"], r[f"{column}_{high}"])
        estimate, lower, upper = (
            percent(value) if name == "u_MSY" else amount(value, "fish") for value in values
        )
        if upper:
            estimate += f" ({lower.removesuffix('%')}–{upper})"
        elif lower:
            estimate += f" ({lower} or more)"
        points.append(f"{name} {estimate}")
    coverage = int(high.removeprefix("p")) - int(low.removeprefix("p"))
    intervals = f", with {coverage}% intervals" if r[f"s_max_{low}"] else ""
    text = f"From {r['broods']} broods{intervals}: {', '.join(points)}."
    if r.get("p_value") is not None:
        text += f" The curve has {goodness(r['adjusted_r_squared'], r['p_value'])}."
    return text


def doubt_of_reference_points(r: Mapping[str, Any]) -> str:
    return f"These reference points are in doubt: {r['caution']}."


def share_of_s_max(r: Mapping[str, Any], *bounds: str) -> str:
    """Write the share of S_max, with the interval between the two quantiles in `bounds`.

    Results from the first release have no interval. None is kept that is wider than 90%.
    """
    if not r["share_of_s_max"]:
        return ""
    label = ""
    if f"share_of_s_max_{bounds[0]}" not in r:
        label, bounds = "90% interval ", ("p05", "p95")
    low, high = (percent(r[f"share_of_s_max_{name}"]) for name in bounds)
    interval = f" ({label}{low.removesuffix('%')}–{high})" if low else ""
    doubt = ", though S_max is in doubt" if r["caution"] else ""
    return f"{percent(r['share_of_s_max'])} of S_max{interval}{doubt}"


def before_harvest(basis: str) -> str:
    """Return the words that keep a total return above a goal from being taken for spawners."""
    return ", before any harvest" if basis == "total_return" else ""


def goal_chance(r: Mapping[str, Any]) -> str:
    if r.get("passed"):
        return "100% chance: already counted"
    return f"{chance(r['prob_above'])} chance{before_harvest(r['basis'])}"


def counted(number: int, noun: str) -> str:
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def day(when: date) -> str:
    return f"{when.day} {when:%b}"


def day_of_season(r: Mapping[str, Any], quantile: str) -> str:
    return day(r["season_start"] + timedelta(days=round(r[quantile]) - 1))


def some_of(items: Sequence[str], most: int = 6) -> str:
    """Write a list that may be long, as in "A, B, C and 40 more"."""
    listed = ", ".join(items[:most])
    if len(items) > most:
        return f"{listed} and {len(items) - most:,} more"
    return listed
