"""Why a forecast differs from the last return, in sentences and as a small table.

Both take one series' rows of `forecast_reasons`, in any order, and give nothing for no rows.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from warehouse.wording import amount, counted, percent, share_in_words, words

Row = Mapping[str, Any]

MAX_LINES = 6
_MAX_REASONS_IN_SENTENCES = 3
# A change is small if it is under this share of all the changes, up and down.
_SMALL_IN_A_TABLE = 0.03
_SMALL_IN_SENTENCES = 0.1
# It is also small if it is under this share of the forecast.
_NEGLIGIBLE = 0.005
_ABOUT_THE_SAME = 0.03
# A reason is "most" of the change if it is between these shares of it.
_MOST, _ALL = 0.5, 1.0
_STARTING_POINTS = ("level", "rule")
_JUDGEMENTS = ("outside", "override")
_ARITHMETIC = ("mean", "medians", "unmatched")
_LABELS = {
    "level": "Back to the recent level",
    "mean": "From the median to the mean",
    "medians": "Medians do not add up",
    "unmatched": "Not matched to a part",
    "outside": "Outside forecasts",
    "override": "The analyst's judgement",
}
_SOURCES = {
    "siblings": "siblings",
    "parents": "the parents",
    "releases": "releases",
    "covariate": "a covariate",
    "neighbours": "neighbouring stocks",
    "indicator": "the indicator",
}
_RULES = {
    "lly": "repeats the last year",
    "3yra": "averages the last three years",
    "rat1": "carries on the last year's trend",
    "rat3": "carries on the last three years' trend",
}


class ReasonLine(NamedTuple):
    """One line of the table, under `REASON_HEADINGS`. A cell may be empty."""

    reason: str
    value: str
    usual: str
    last_value: str
    change: str


REASON_HEADINGS = ("Reason", "Now", "Usual", "Last time", "Change")


def reason_sentences(rows: Sequence[Row], *, with_headline: bool = True) -> list[str]:
    """Return the forecast against the last return, and then a sentence for each main reason."""
    if not rows:
        return []
    sentences = [_headline(rows[0])] if with_headline else []
    if any(r["kind"] == "part" for r in rows):
        sentences += _about_parts(rows)
    else:
        sentences += _about_model(rows)
    return sentences + [_about_judgement(r) for r in rows if r["kind"] in _JUDGEMENTS]


def reason_table(rows: Sequence[Row]) -> list[ReasonLine]:
    """Return at most `MAX_LINES` lines, the largest change first. The last pools the small ones."""
    shown = _large(rows, _SMALL_IN_A_TABLE)[:MAX_LINES]
    if len(shown) < len(rows):
        shown = shown[: MAX_LINES - 1]
    rest = [r for r in rows if r not in shown]
    if len(rest) == 1:
        return [_line(r) for r in (*shown, *rest)]
    lines = [_line(r) for r in shown]
    if rest:
        change = _signed(sum(r["change"] for r in rest), rest[0]["unit"])
        lines.append(ReasonLine(counted(len(rest), "smaller reason"), "", "", "", change))
    return lines


def _large(rows: Sequence[Row], least_share: float) -> list[Row]:
    """Return the rows that are at least this share of all the changes, the largest first."""
    all_changes = sum(abs(r["change"]) for r in rows)
    large = [
        r
        for r in rows
        if abs(r["change"]) > max(least_share * all_changes, _NEGLIGIBLE * r["point"])
    ]
    return sorted(large, key=lambda r: r["rank"])


def _line(r: Row) -> ReasonLine:
    value, usual, last = (_figure(r, name) for name in ("value", "usual", "last_value"))
    return ReasonLine(_label(r), value, usual, last, _signed(r["change"], r["unit"]))


def _label(r: Row) -> str:
    if r["kind"] in _LABELS:
        return _LABELS[r["kind"]]
    if r["kind"] == "part":
        return str(r["reason"])
    if r["kind"] == "rule":
        return "Its own record"
    label = _capitalised(_name(r))
    if r["counted_in"]:
        label += f" in {r['counted_in']}"
    return f"{label}, for {r['predicts']}" if r["predicts"] else label


def _headline(r: Row) -> str:
    point, last = r["point"], r["last_return"]
    forecast = f"The forecast is {amount(point, r['unit'])}{_fish(r)}"
    if not last:
        return f"{forecast}, after none in {r['last_year']}."
    before = f"{r['last_year']}'s {amount(last, r['unit'])}"
    if abs(point / last - 1) < _ABOUT_THE_SAME:
        return f"{forecast}, about the same as {before}."
    if point >= 2 * last:
        return f"{forecast}, {_multiple(point / last)} {before}."
    side = "above" if point > last else "below"
    difference = abs(point / last - 1)
    if point and point < 0.01 * last:
        return f"{forecast}, under 1% of {before}."
    return f"{forecast}, {percent(difference)} {side} {before}."


def _about_model(rows: Sequence[Row]) -> list[str]:
    """Return a sentence for the largest reason, one for the level, and one for each other."""
    own = [r for r in rows if r["kind"] not in _JUDGEMENTS]
    start = [r for r in own if r["kind"] in _STARTING_POINTS]
    main = [r for r in _large(own, _SMALL_IN_SENTENCES) if r not in start]
    main = main[:_MAX_REASONS_IN_SENTENCES]
    first = [r for r in main if r["rank"] == 1 or r["kind"] == "cycle"]
    return [
        *map(_about_reason, first),
        *(_about_start(r, rows) for r in start),
        *(_about_reason(r) for r in main if r not in first),
    ]


def _about_start(r: Row, rows: Sequence[Row]) -> str:
    """Say where the forecast stands before any predictor moves it."""
    if r["kind"] == "rule":
        return f"The rule {_RULES[r['reason']]}, and uses no predictors."
    level = amount(r["value"], r["unit"])
    kinds = {each["kind"] for each in rows} - {"level", *_JUDGEMENTS, *_ARITHMETIC}
    whose = "this line's" if "cycle" in kinds else "the stock's"
    if kinds <= {"cycle"}:
        return f"With no predictors, the forecast rests on {whose} recent level of {level}."
    level += f" at {r['last_year']}'s releases" if "releases" in kinds else ""
    if "cycle" in kinds or abs(r["change"]) <= _ABOUT_THE_SAME * r["last_return"]:
        return f"The starting point is {whose} recent level of {level}."
    side = "above" if r["change"] < 0 else "below"
    return (
        f"The starting point is {whose} recent level of {level}, "
        f"and {r['last_year']} was {_size(r['change'], r['unit'])} {side} it."
    )


def _about_reason(r: Row) -> str:
    if r["kind"] == "mean":
        return f"Issuing the mean in place of the median {_effect(r)}."
    facts = _facts(r)
    if r["kind"] == "cycle":
        return f"{_capitalised(facts)}."
    if _is_contrary(r):
        facts += f", which in this stock's record has gone with {_more_or_fewer(r)}"
    whole = r["point"] - r["last_return"]
    if r["rank"] == 1:
        lead = "The largest adjustment to the starting point"
        is_changed = abs(whole) > _ABOUT_THE_SAME * r["last_return"]
        if is_changed and _MOST < r["change"] / whole <= _ALL:
            lead = "Most of the rise" if whole > 0 else "Most of the fall"
        source = f"is at {r['predicts']}" if r["predicts"] else f"is from {_SOURCES[r['kind']]}"
        return f"{lead} {source} ({_signed(r['change'], r['unit'])}): {facts}."
    where = f" at {r['predicts']}" if r["predicts"] else ""
    return f"{_capitalised(facts)}. That {_effect(r)}{where}."


def _facts(r: Row) -> str:
    """Return a clause that sets a predictor beside its usual value."""
    kind, name = r["kind"], _name(r)
    value, usual, last = (_figure(r, each) for each in ("value", "usual", "last_value"))
    if kind == "cycle":
        return f"{name} usually brings {value}, against {last} on the line of {r['last_year']}"
    if kind == "releases":
        against = f"against {last} for {r['last_year']}" if last else _against_usual(r)
        fish = f"{r['predicts']} fish" if r["predicts"] else "return"
        return f"the {name} behind the {fish} of {r['year']} numbered {value}, {against}"
    if kind == "covariate":
        return f"{name} was {value}, against a usual {usual}"
    if kind == "indicator":
        return f"the {name} is forecast at {value}, against a usual {usual}"
    when = f"in {r['counted_in']}"
    if not value:
        return f"there were {name} {when}, where there are usually none"
    if r["value_unit"] == "ratio":
        return f"{name} {when} were {_share_of(r['value'])} the usual"
    if not r["value"]:
        return f"no {name} were recorded {when}, against a usual {usual}"
    verb = "numbered" if r["value_unit"] == "fish" else "were"
    return f"{name} {verb} {value} {when}, {_against_usual(r)}"


def _is_contrary(r: Row) -> bool:
    """Return whether more fish lowered the forecast, or fewer raised it."""
    if r["kind"] not in ("siblings", "parents", "neighbours") or None in (r["value"], r["usual"]):
        return False
    return bool((r["value"] - r["usual"]) * r["change"] < 0)


def _more_or_fewer(r: Row) -> str:
    return "larger returns" if r["change"] > 0 else "smaller returns"


def _about_parts(rows: Sequence[Row]) -> list[str]:
    """Name the parts that fall most and those that rise most, the larger side first."""
    parts = [r for r in _large(rows, _SMALL_IN_A_TABLE) if r["kind"] == "part"]
    sentences = []
    for is_rise in dict.fromkeys(r["change"] > 0 for r in parts):
        side = [r for r in parts if (r["change"] > 0) == is_rise][:_MAX_REASONS_IN_SENTENCES]
        *others, last = (f"{r['reason']} ({_signed(r['change'], r['unit'])})" for r in side)
        noun = "rise" if is_rise else "fall"
        if others:
            sentences.append(f"The largest {noun}s are in {', '.join(others)} and {last}.")
        else:
            sentences.append(f"The largest {noun} is in {last}.")
    for r in _large(rows, _SMALL_IN_SENTENCES):
        if r["kind"] == "medians":
            sentences.append(f"The median of a sum is not the sum of medians, which {_effect(r)}.")
        elif r["kind"] == "unmatched":
            sentences.append(f"The parts' records do not add up to that of {r['last_year']}.")
    return sentences


def _about_judgement(r: Row) -> str:
    who = "Pooling with outside forecasts" if r["kind"] == "outside" else "The analyst's judgement"
    if r["value"] is None:
        return f"{_capitalised(r['reason'])} {_effect(r)}."
    before = amount(r["value"] - r["change"], r["unit"])
    return f"{who} moves the forecast from {before} to {amount(r['value'], r['unit'])}."


def _against_usual(r: Row) -> str:
    usual = _figure(r, "usual")
    if not (r["usual"] and r["value"]):
        return f"against a usual {usual or 'that is not known'}"
    return f"{_share_of(r['value'] / r['usual'])} the usual {usual}"


def _share_of(ratio: float) -> str:
    """Write a ratio as "3.5 times", "20% above" or "35% of"."""
    if ratio >= 2:
        return _multiple(ratio)
    if ratio > 1:
        return f"{percent(ratio - 1)} above"
    return f"{share_in_words(ratio)} of"


def _effect(r: Row) -> str:
    size = _size(r["change"], r["unit"])
    return f"adds {size}" if r["change"] > 0 else f"takes off {size}"


def _figure(r: Row, name: str) -> str:
    value = r[name]
    if value is None:
        return ""
    if r["value_unit"] == "ratio":
        return percent(value)
    if r["value_unit"] == "covariate" and abs(value) < 1000:
        return f"{value:.3g}"
    return amount(value, r["value_unit"])


def _size(change: float, unit: str) -> str:
    """Write the size of a change. That of a rate is in percentage points."""
    if unit == "proportion":
        return f"{amount(abs(change), unit).removesuffix('%')} points"
    return amount(abs(change), unit)


def _signed(change: float, unit: str) -> str:
    size = _size(change, unit)
    if not any(digit in size for digit in "123456789"):
        return "0"
    return f"+{size}" if change > 0 else f"-{size}"


def _multiple(ratio: float) -> str:
    return f"{ratio:.1f} times" if ratio < 10 else f"{ratio:,.0f} times"


def _name(r: Row) -> str:
    return words(r["reason"]) if r["kind"] == "covariate" else str(r["reason"])


def _fish(r: Row) -> str:
    return " fish" if r["unit"] == "fish" else ""


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
