"""The forecasts by age: one stock's, and the table of river by age."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from jobs.reports.blocks import Record, Table, listed, sentence
from jobs.reports.content.families import Family
from jobs.reports.content.rounding import FISH, Unit, apportioned, rounded, step_for, unit_for
from jobs.reports.findings import Findings, where
from warehouse.wording import percent, share_in_words, some_of, span, words

_MINOR_SHARE = 0.03
_MOST_COLUMNS = 6
_SHARE_WORTH_TELLING = 0.1
_OTHER = "Other"
# Sums that agree to this share differ by the arithmetic of floats alone.
_EXACT = 1e-6

Classes = Mapping[str, Record]


def class_name(row: Record) -> str:
    """Write a life history as 1.3, and a total age as 5."""
    if row.get("ocean_age") is None:
        return str(row["age"])
    return f"{row['freshwater_age']}.{row['ocean_age']}"


def classes_of(stock: Findings, forecast: Record, by_life_history: bool = True) -> Classes:
    """Return the forecast's rows by class: life histories, if it has them and they are wanted."""
    rows = where(stock.life_histories, quantity=forecast["quantity"]) if by_life_history else []
    rows = rows or where(stock.ages, quantity=forecast["quantity"], recommended=True)
    return {class_name(row): row for row in rows if row["fish"] is not None}


def main_classes(splits: Sequence[Mapping[str, float]]) -> list[str]:
    """Name, in order of age, the classes that are more than minor in any of these splits."""
    largest_share: dict[str, float] = defaultdict(float)
    for split in splits:
        total = sum(split.values()) or 1
        for name, fish in split.items():
            largest_share[name] = max(largest_share[name], fish / total)
    by_size = sorted(largest_share, key=lambda name: -largest_share[name])
    main = [name for name in by_size if largest_share[name] >= _MINOR_SHARE][:_MOST_COLUMNS]
    is_one_left = len(by_size) == len(main) + 1
    return sorted(by_size if is_one_left else main, key=float)


def main_ages(stock: Findings, forecast: Record) -> str:
    """Say which ages make up most of the forecast, or nothing if it has only one."""
    fish = _fish(classes_of(stock, forecast))
    total = sum(fish.values())
    if len(fish) < 2 or not total:
        return ""
    largest = sorted(fish, key=lambda name: -fish[name])[:3]
    shares = [
        f"{percent(fish[name] / total)} age {name}"
        for name in largest
        if fish[name] >= _SHARE_WORTH_TELLING * total
    ]
    return f"By age it is {listed(shares)}." if shares else ""


def table_of_one(stock: Findings, forecast: Record) -> Table | None:
    """Return a row for each of one forecast's ages, with its share and its interval."""
    classes = classes_of(stock, forecast)
    if len(classes) < 2 or not forecast["point"]:
        return None
    total = forecast["point"]
    step = step_for([total])
    unit = unit_for([step])
    pooled = _pooled(_fish(classes), main_classes([_fish(classes)]))
    fish = apportioned(list(pooled.values()), step)
    shares = apportioned([100 * each / total for each in pooled.values()], 1)
    rows = []
    for name, each, share in zip(pooled, fish, shares, strict=True):
        ends = _interval(stock, classes[name], unit, step) if name in classes else ""
        share_text = f"{share}%" if share else share_in_words(0)
        rows.append((name, unit.write(each, step), share_text, ends))
    rows.append(("Total", unit.write(total, step), "100%", _interval(stock, forecast, unit, step)))
    return Table(
        f"The {forecast['year']} {words(forecast['quantity'])} by age, in {unit.name}",
        ("Age", "Forecast", "Share", stock.interval.label),
        rows,
        figures=range(1, 4),
        note=" ".join([*_notation(pooled), *_cautions([classes])]),
    )


def river_tables(heads: Sequence[Family]) -> Iterator[Table]:
    """Yield the stocks by age. Each table has one quantity and year, and one kind of age."""
    groups = defaultdict(list)
    for family in heads:
        members = list(family.members())
        aged = [each for each in members if classes_of(each.stock, each.forecast)]
        if family.forecast["lapsed"] or not (aged or family.parts):
            continue
        by_life_history = bool(aged) and all(_has_life_histories(each) for each in aged)
        groups[family.forecast["quantity"], family.forecast["year"], by_life_history].append(family)
    for (*_, by_life_history), group in groups.items():
        yield _river_table(group, by_life_history)


def _has_life_histories(member: Family) -> bool:
    return bool(where(member.stock.life_histories, quantity=member.forecast["quantity"]))


def _river_table(group: Sequence[Family], by_life_history: bool) -> Table:
    members = []
    steps = []
    for family in group:
        own = list(family.members())
        members += own
        steps += [step_for([each.forecast["point"] for each in own])] * len(own)
    unit = unit_for(steps)
    classes = [classes_of(each.stock, each.forecast, by_life_history) for each in members]
    splits = [_fish(each) for each in classes]
    main = main_classes(splits)
    has_others = any(name not in main for split in splits for name in split)
    names = [*main, _OTHER] if has_others else main

    rows = []
    notes = _notation(names)
    if names and any(member.parts for member in members):
        notes.append("Ages are rounded so that each row adds up, so a column may be off by one.")
    for member, split, step in zip(members, splits, steps, strict=True):
        pooled = _pooled(split, main)
        fish = dict(zip(pooled, apportioned(list(pooled.values()), step), strict=True))
        ages = [unit.write(fish[name], step) if name in fish else "" for name in names]
        total = unit.write(member.forecast["point"], step)
        ends = _interval(member.stock, member.forecast, unit, step)
        rows.append((member.stock.name, *ages, total, ends))
        notes += _why_parts_differ(member, unit, step)

    first = group[0]
    subject = f"The {first.forecast['year']} {words(first.forecast['quantity'])}"
    headings = [name if name == _OTHER else f"Age {name}" for name in names]
    return Table(
        f"{subject} by {'stock and age' if names else 'stock'}, in {unit.name}",
        ("Stock", *headings, "Total", first.stock.interval.label),
        rows,
        figures=range(1, len(names) + 3),
        note=" ".join(dict.fromkeys([*notes, *_cautions(classes)])),
        depths=[member.depth for member in members],
    )


def _why_parts_differ(total: Family, unit: Unit, step: int) -> list[str]:
    """Say why a sum's parts do not add up to it in the table, if they do not."""
    name, forecast = total.stock.name, total.forecast
    points = [part.forecast["point"] for part in total.parts]
    added = sum(rounded(point, step) for point in points)
    if points and total.missing_parts:
        note = f"{name} also includes {some_of(total.missing_parts)}, not listed here."
        if forecast["point"] == forecast["p50"]:
            note += " These are medians, and the median of a sum is not the sum of medians."
        return [note]
    if not points or added == rounded(forecast["point"], step):
        return []
    if abs(sum(points) - forecast["point"]) <= _EXACT * forecast["point"]:
        return ["Parts differ from their sum only by rounding."]
    opening = f"The parts of {name} add up to {unit.write(added, step)}"
    if forecast["model"] != "sum_of_parts":
        return [f"{opening}, but its own forecast is not made from theirs."]
    return [f"{opening}: these are medians, and the median of a sum is not the sum of medians."]


def _fish(classes: Classes) -> dict[str, float]:
    return {name: row["fish"] for name, row in classes.items()}


def _pooled(split: Mapping[str, float], main: Sequence[str]) -> dict[str, float]:
    pooled = {name: split[name] for name in main if name in split}
    if others := [fish for name, fish in split.items() if name not in main]:
        pooled[_OTHER] = sum(others)
    return pooled


def _interval(stock: Findings, row: Record, unit: Unit, step: int) -> str:
    low, high = stock.interval.ends(row)
    if unit is FISH:
        return span(low, high, "fish")
    return f"{unit.write(low, step)}–{unit.write(high, step)}"


def _notation(names: Iterable[str]) -> list[str]:
    if any("." in name for name in names):
        return ["Age 1.3 is one winter in fresh water and three at sea."]
    return []


def _cautions(classes: Sequence[Classes]) -> list[str]:
    """Return each note on the ages once, with its stocks if it is not about them all."""
    stocks_by_note: dict[str, dict[str, None]] = defaultdict(dict)
    for row in (row for each in classes for row in each.values() if row["note"]):
        stocks_by_note[row["note"]][row["stock"]] = None
    sentences = []
    for note, stocks in stocks_by_note.items():
        of_stocks = f" of {some_of(list(stocks))}" if len(stocks) < len(classes) else ""
        sentences.append(sentence(f"The forecast{of_stocks} {note}"))
    return sentences
