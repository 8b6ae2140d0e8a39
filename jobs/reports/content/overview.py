"""What both reports lead with: a summary in sentences, and the tables of all the forecasts."""

from collections.abc import Iterator, Sequence

from jobs.reports.blocks import Block, Record, Table, Text, capitalised, listed, worth_showing
from jobs.reports.content import ages, inseason, ocean_plans, preseason, spatial_fit
from jobs.reports.content.chances import subject_of, with_its_interval
from jobs.reports.content.families import Family, families, main_families
from jobs.reports.findings import Findings, where
from warehouse import outlook_wording
from warehouse.interval import QUANTILES_NOTE
from warehouse.wording import amount, counted, some_of, words

_MOST_TOLD_IN_FULL = 3
_MOST_SEASONS_TOLD = 6
_LARGEST_PARTS_TOLD = 3
_USUAL_LEVELS = ("p10", "p25", "p50", "p75", "p90")
_COMPARED = ("recent", "cycle", "record", "last")


def sentences(stocks: Sequence[Findings]) -> list[Text]:
    """Return the summary. Among many stocks, it tells only of the sums and the seasons."""
    heads = main_families(families(stocks))
    texts: list[Text] = []
    if len(heads) > _MOST_TOLD_IN_FULL:
        texts.append(_of_many(heads))
        heads = [family for family in heads if family.parts][:_MOST_TOLD_IN_FULL]
    seasons = [(stock, last) for stock in stocks for last in open_seasons(stock)]
    for stock, last in seasons[:_MOST_SEASONS_TOLD]:
        texts += inseason.decision(stock, last)
        texts.append(Text(opening(stock, last, f" of {stock.name}"), "lead"))
        texts += inseason.standing(stock, last)
    if others := [stock.name for stock, _ in seasons[_MOST_SEASONS_TOLD:]]:
        texts.append(Text(f"There are in-season forecasts too for {some_of(others)}."))
    for family in heads:
        texts.append(
            Text(opening(family.stock, family.forecast, f" of {family.stock.name}"), "lead")
        )
        texts += preseason.standing(family.stock, family.forecast)
        texts += _of_parts(family)
    texts += ocean_plans.summary(stocks)
    texts += _of_spatial_fits([stock for stock in stocks if stock.spatial_fits and not stock.plans])
    if lacking := [stock.name for stock in stocks if not stock.has_results]:
        texts.append(Text(f"There is no forecast for {some_of(lacking)}."))
    return texts


def _of_spatial_fits(stocks: Sequence[Findings]) -> Iterator[Text]:
    if sound := [stock.name for stock in stocks if spatial_fit.is_sound(stock)]:
        yield Text(f"The ocean distribution is estimated for {some_of(sound)}.")
    if doubtful := [stock.name for stock in stocks if not spatial_fit.is_sound(stock)]:
        yield Text(f"Every fit of the ocean distribution is doubtful for {some_of(doubtful)}.")


def open_seasons(stock: Findings) -> list[Record]:
    """Return the last in-season forecasts, unless a later year has been forecast since."""
    latest_year = max((forecast["year"] for forecast in stock.recommended), default=0)
    return [update for update in stock.latest_updates if update["year"] >= latest_year]


def opening(stock: Findings, forecast: Record, of_stock: str = "") -> str:
    """Write a forecast as a sentence. `of_stock` names the stock, as in " of Kvichak"."""
    subject = f"the {forecast['year']} {subject_of(forecast)}{of_stock}"
    figures = with_its_interval(forecast, stock.interval)
    if "as_of" in forecast:
        return capitalised(f"{inseason.data_to(forecast)}, {subject} is forecast at {figures}.")
    if preseason.overtaken(stock, forecast):
        return f"Before the season, {subject} was forecast at {figures}."
    return capitalised(f"{subject} is forecast at {figures}.")


def _of_many(heads: Sequence[Family]) -> Text:
    members = {each.stock.name: each for family in heads for each in family.members()}
    years = sorted({each.forecast["year"] for each in members.values()})
    when = listed(list(map(str, years))) if len(years) < 3 else f"{years[0]} to {years[-1]}"
    text = f"There are pre-season forecasts of {counted(len(members), 'stock')}, for {when}."
    return Text(" ".join([text, *_against_recent_means(list(members.values()))]))


def _of_parts(family: Family) -> Iterator[Text]:
    if len(family.parts) < 2:
        return
    by_size = sorted(family.parts, key=lambda part: -part.forecast["point"])
    largest = [
        f"{part.stock.name} ({amount(part.forecast['point'], 'fish')})"
        for part in by_size[:_LARGEST_PARTS_TOLD]
    ]
    are_all = len(family.stock.parts) == len(largest)
    shown = " listed here" if family.missing_parts else ""
    text = f"Its {'parts' if are_all else 'largest parts'}{shown} are {listed(largest)}."
    yield Text(" ".join([text, *_against_recent_means(family.parts)]))


def _against_recent_means(members: Sequence[Family]) -> Iterator[str]:
    """Say how many forecasts are below their recent means, and name the two extremes."""

    def share(member: Family) -> float:
        return float(member.forecast["point"] / member.forecast["recent_mean"])

    def standing(member: Family) -> str:
        forecast = member.forecast
        return outlook_wording.difference(forecast["point"], forecast["recent_mean"])

    compared = sorted((each for each in members if each.forecast["recent_mean"]), key=share)
    if len(compared) < 2:
        return
    below = len([each for each in compared if share(each) < 1])
    verb = "is" if below == 1 else "are"
    yield f"Of the {len(compared)} with a recent mean, {below or 'none'} {verb} forecast below it."
    lowest, highest = compared[0], compared[-1]
    yield (
        f"{lowest.stock.name} is the weakest, {standing(lowest)} its mean, and "
        f"{highest.stock.name} the strongest, {standing(highest)} its mean."
    )


def tables(stocks: Sequence[Findings]) -> list[Block]:
    return worth_showing([*_preseason_tables(stocks), ocean_plans.overview(stocks)])


def _preseason_tables(stocks: Sequence[Findings]) -> list[Table | None]:
    heads = families(stocks)
    members = [member for family in heads for member in family.members()]
    if not members:
        return []
    by_age: list[Table | None]
    if len({member.stock.name for member in members}) == 1:
        by_age = [ages.table_of_one(each.stock, each.forecast) for each in main_families(heads)]
    else:
        by_age = list(ages.river_tables(heads))
    return [*by_age, _comparisons(members), _surplus(members), _levels(members)]


def _labels(members: Sequence[Family]) -> list[tuple[str, str, str]]:
    """Return each row's stock, quantity and year. The last two are empty where all rows agree."""
    quantities = {member.forecast["quantity"] for member in members}
    years = {member.forecast["year"] for member in members}
    labels = []
    for member in members:
        forecast = member.forecast
        name = f"{member.stock.name} (lapsed)" if forecast["lapsed"] else member.stock.name
        quantity = capitalised(words(forecast["quantity"])) if len(quantities) > 1 else ""
        labels.append((name, quantity, str(forecast["year"]) if len(years) > 1 else ""))
    return labels


def _subject(members: Sequence[Family]) -> str:
    """Write "The 2026 total return", with as much as all the rows have in common."""
    ((_, quantity, year), *_), forecast = _labels(members), members[0].forecast
    what = "forecasts" if quantity else words(forecast["quantity"])
    return f"The {what}" if year else f"The {forecast['year']} {what}"


def _comparisons(members: Sequence[Family]) -> Table:
    if len(members) == 1:
        return preseason.comparison_table(members[0].forecast)
    rows = []
    for member, labels in zip(members, _labels(members), strict=True):
        forecast = member.forecast
        values = {each.kind: each.value for each in outlook_wording.comparisons(forecast)}
        cells = [_compared(forecast, values.get(kind)) for kind in _COMPARED]
        rows.append((*labels, amount(forecast["point"], forecast["unit"]), *cells))
    headings = ("Recent mean", "Cycle-line mean", "Long-term mean", "Last on record")
    note = (
        "In brackets is how far the forecast lies above or below each. The recent mean is of the "
        "last ten years of the record."
    )
    if any(member.forecast["cycle_years"] for member in members):
        note += " A cycle line is every fourth year for sockeye, and every second for pink salmon."
    return Table(
        f"{_subject(members)} beside earlier years",
        ("Stock", "Quantity", "Year", "Forecast", *headings),
        rows,
        figures=range(3, 8),
        note=note,
        depths=[member.depth for member in members],
    )


def _compared(forecast: Record, value: float | None) -> str:
    if not value:
        return amount(value, forecast["unit"])
    change = round(100 * (forecast["point"] / value - 1))
    percentage = f"{change:+,}%".replace("-", "−") if change else "0%"
    return f"{amount(value, forecast['unit'])} ({percentage})"


def _surplus(members: Sequence[Family]) -> Table | None:
    """Return a row for each goal. A range has a surplus over each end, and a risk at the lower."""

    def ends_of(member: Family) -> list[Record]:
        return where(member.stock.surplus, quantity=member.forecast["quantity"])

    with_goals = [each for each in members if ends_of(each) and not each.forecast["lapsed"]]
    if not with_goals:
        return None
    interval = with_goals[0].stock.interval
    is_overtaken = any(preseason.overtaken(each.stock, each.forecast) for each in with_goals)
    has_ranges = any(len(ends_of(member)) > 1 for member in with_goals)
    rows = []
    notes = ["The surplus is the run less the goal, and is never below zero."]
    for member, labels in zip(with_goals, _labels(with_goals), strict=True):
        ends = ends_of(member)
        lower = ends[0]
        _, *surplus = outlook_wording.surplus_cells(lower, interval)
        over_upper = amount(ends[-1]["point"], "fish") if has_ranges else ""
        goal = outlook_wording.goal_in_words(ends)
        rows.append((*labels, amount(lower["run"], "fish"), goal, *surplus, over_upper))
        if lower["note"]:
            notes.append(f"{member.stock.name}: {lower['note'][0].lower()}{lower['note'][1:]}.")
    if has_ranges:
        notes.insert(1, "For a range it is over the lower end, except in the last column.")
    headings = outlook_wording.surplus_headings(interval)
    # A part whose sum has no goal has nothing to stand under.
    sums_have_goals = all(each in with_goals for each in members if each.parts)
    return Table(
        f"Escapement goals and surplus{', before the season' if is_overtaken else ''}",
        ("Stock", "Quantity", "Year", "Forecast", *headings, "Over the upper end"),
        rows,
        figures=range(3, 9),
        note=" ".join(notes),
        depths=[member.depth for member in with_goals] if sums_have_goals else (),
    )


def _levels(members: Sequence[Family]) -> Table:
    interval = members[0].stock.interval
    levels = sorted({*_USUAL_LEVELS, interval.low, interval.high})
    rows = [
        (*labels, *(amount(member.forecast[level], member.forecast["unit"]) for level in levels))
        for member, labels in zip(members, _labels(members), strict=True)
    ]
    return Table(
        f"{_subject(members)} at each probability level",
        ("Stock", "Quantity", "Year", *levels),
        rows,
        figures=range(3, 3 + len(levels)),
        note=QUANTILES_NOTE,
        depths=[member.depth for member in members],
    )
