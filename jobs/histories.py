"""The warehouse's yearly records, gathered into the histories that pre-season models take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.preseason.history import History
from forecasting.scales import Scale
from forecasting.series import Series
from jobs.judgements import exclusions
from jobs.rows import listed
from schemas.settings import Settings


@dataclass(frozen=True)
class Subject:
    """A series to forecast for `year`, with notes on what was left out of its history."""

    stock: str
    quantity: str
    unit: str
    year: int
    history: History
    notes: Sequence[str]


def subjects(db: DuckDBPyConnection, settings: Settings) -> list[Subject]:
    spawners = _series_by(db, "stock", "spawners", "(FROM escapements WHERE stream IS NULL)")
    smolts = _series_by(db, "stock", "smolts", "marine_survival", known_ahead=True)
    jacks = _series_by(db, "stock", "jacks", "marine_survival", known_ahead=True)
    by_age: dict[str, dict[int, Series]] = defaultdict(dict)
    aged = _series_by(db, "(stock, age)", "fish", "(FROM returns WHERE age NOT NULL)")
    for (stock, age), series in aged.items():
        by_age[stock][age] = series

    found = []
    for stock, quantity, unit, years, values in db.execute("""
        SELECT stock, quantity, unit, list(year ORDER BY year), list(value ORDER BY year)
        FROM annual_series GROUP BY ALL HAVING count(value) > 0 ORDER BY ALL
    """).fetchall():
        observed = {y: value for y, value in zip(years, values, strict=True) if value is not None}
        incomplete = [year for year in years if year not in observed]
        notes = [f"leaves out {listed(incomplete)}: ages incomplete"] if incomplete else []
        year = max(observed) + 1
        for exclusion in exclusions(settings, stock, quantity):
            if left_out := [y for y in exclusion.years if observed.pop(y, None) is not None]:
                notes.append(f"leaves out {listed(left_out)}: {exclusion.reason}")
        history = History(
            target=_series(list(observed), list(observed.values())),
            scale=Scale.LOGIT if unit == "proportion" else Scale.LOG,
            spawners=spawners.get(stock, Series()),
            smolts=smolts.get(stock, Series()),
            jacks=jacks.get(stock, Series()),
            returns_by_age=by_age[stock],
        )
        found.append(Subject(stock, quantity, unit, year, history, notes))
    return _with_neighbours(db, found)


def _with_neighbours(db: DuckDBPyConnection, found: Sequence[Subject]) -> list[Subject]:
    """Neighbours share a region, a species and a quantity."""
    query = "SELECT stock, (region, species) FROM stocks WHERE region NOT NULL"
    group_of = dict(db.execute(query).fetchall())
    groups: dict[object, dict[str, History]] = defaultdict(dict)
    for subject in found:
        if subject.stock in group_of:
            groups[group_of[subject.stock], subject.quantity][subject.stock] = subject.history

    def joined(subject: Subject) -> Subject:
        group = groups[group_of.get(subject.stock), subject.quantity]
        others = {stock: history for stock, history in group.items() if stock != subject.stock}
        return replace(subject, history=replace(subject.history, neighbours=others))

    return [joined(subject) for subject in found]


def _series_by(
    db: DuckDBPyConnection, key: str, value: str, source: str, known_ahead: bool = False
) -> Mapping[Any, Series]:
    rows = db.execute(f"""
        SELECT {key}, list(return_year ORDER BY return_year), list({value} ORDER BY return_year)
        FROM {source} WHERE {value} NOT NULL GROUP BY ALL ORDER BY ALL
    """).fetchall()
    return {name: _series(years, values, known_ahead) for name, years, values in rows}


def _series(years: Sequence[int], values: Sequence[float], known_ahead: bool = False) -> Series:
    return Series(np.array(years, dtype=np.int64), np.array(values, dtype=float), known_ahead)
