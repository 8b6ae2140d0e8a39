"""Joining each series to the others that its forecast leans on."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from duckdb import DuckDBPyConnection

from forecasting.preseason.borrowing import borrowed
from forecasting.preseason.history import History
from forecasting.preseason.regional import MIN_STOCKS, year_effects
from forecasting.scales import Scale
from forecasting.series import Series
from jobs.preseason.subject import Subject
from warehouse.spelling import name_key

_LENT_FIRST = (
    *("total_return", "production", "terminal_run", "escapement"),
    *("marine_survival", "inside_share"),
)


def linked(db: DuckDBPyConnection, found: Sequence[Subject]) -> list[Subject]:
    query = "SELECT stock, (region, species), alternative_to FROM stocks WHERE region NOT NULL"
    stocks = db.execute(query).fetchall()
    region = {stock: key for stock, key, _ in stocks}
    repeats = {stock for stock, _, alternative_to in stocks if alternative_to}
    # Sums and second data sets add nothing new to their region.
    lenders = [
        s for s in found if s.stock in region and s.stock not in repeats and not s.settings.sum_of
    ]
    found = _with_borrowed(_with_regions(found, lenders, region), lenders, region)
    survival = _of(found, "marine_survival")
    found = [_with_indicator(subject, survival) for subject in found]
    survival = _of(found, "marine_survival")
    found = [
        replace(s, survival=survival.get(name_key(s.stock))) if s.unit == "fish" else s
        for s in found
    ]
    return [_with_parts(s, _of(found, s.quantity)) if s.settings.sum_of else s for s in found]


def _of(found: Sequence[Subject], quantity: str) -> dict[str, Subject]:
    return {name_key(s.stock): s for s in found if s.quantity == quantity}


def _with_parts(total: Subject, others: Mapping[str, Subject]) -> Subject:
    """A sum is forecast for the latest of its parts' years. One whose own record goes on after a
    part's has ended is forecast without them."""
    if not total.settings.sum_of or total.quantity not in ("total_return", "escapement"):
        return total
    rest = {key: subject for key, subject in others.items() if key != name_key(total.stock)}
    parts = {name: rest.get(name_key(name)) for name in total.settings.sum_of}
    parts = {name: part and _with_parts(part, rest) for name, part in parts.items()}
    year = max([total.year, *(part.year for part in parts.values() if part)])
    last = total.history.target.years.max(initial=0)
    carried = {
        name: replace(part, year=year) if part and part.year > last else part
        for name, part in parts.items()
    }
    return replace(total, year=year, parts=carried)


def _with_borrowed(
    found: Sequence[Subject], lenders: Sequence[Subject], region: Mapping[str, object]
) -> list[Subject]:
    """A stock lends through one of its series, and borrows for all but its inside share."""
    groups: dict[object, dict[str, History]] = defaultdict(dict)
    for s in sorted(lenders, key=lambda s: _LENT_FIRST.index(s.quantity)):
        group = groups[region[s.stock]]
        if s.stock not in group or (s.history.returns_by_age and not group[s.stock].returns_by_age):
            group[s.stock] = s.history
    for s in found:
        if s.stock in region:
            groups[region[s.stock]].setdefault(s.stock, History(Series(), Scale.LOG))
    news = {
        stock: own
        for group in groups.values()
        for stock, own in zip(group, borrowed(list(group.values())), strict=True)
    }
    return [
        replace(
            s,
            history=replace(
                s.history, borrowed={k: v.known_before(s.year) for k, v in news[s.stock].items()}
            ),
        )
        if news.get(s.stock) and s.quantity != "inside_share"
        else s
        for s in found
    ]


def _with_regions(
    found: Sequence[Subject], lenders: Sequence[Subject], region: Mapping[str, object]
) -> list[Subject]:
    """A region's stocks share a species and a quantity. An indicator's adults follow its
    releases."""
    groups: dict[object, list[History]] = defaultdict(list)
    for s in lenders:
        if not s.is_cohort:
            groups[region[s.stock], s.quantity].append(s.history)
    effects = {
        key: year_effects([history.target for history in group], group[0].scale)
        for key, group in groups.items()
        if len(group) >= MIN_STOCKS
    }
    return [
        replace(
            s, history=replace(s.history, regional=effects[key].where(effects[key].years < s.year))
        )
        if (key := (region.get(s.stock), s.quantity)) in effects
        else s
        for s in found
    ]


def _with_indicator(subject: Subject, survival: Mapping[str, Subject]) -> Subject:
    """Each stock leaves `survival` on the way down, so a chain that loops back ends there."""
    own, name = subject.settings, None
    if subject.quantity == "marine_survival" and own.cross_stock:
        name = own.cross_stock.stock
    elif subject.quantity == "total_return" and own.wild_scalar:
        name = own.wild_scalar.hatchery
    if name is None or name_key(name) not in survival:
        return subject
    rest = dict(survival)
    indicator = rest.pop(name_key(name))
    indicator = replace(indicator, year=max(indicator.year, subject.year))
    return replace(subject, indicator=_with_indicator(indicator, rest))
