"""What a forecast means for its stock: status, reference points and the risk of harvest."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace

import numpy as np

from forecasting.arrays import Floats
from forecasting.distributions import P50
from forecasting.errors import CannotForecastError
from forecasting.preseason import outlook, stock_recruit
from forecasting.preseason.backtest import YearForecast
from forecasting.series import Series
from jobs.preseason.inputs import Subject
from jobs.shared.rows import Row, quantile_columns
from schemas.assessment import BROOD_TABLE, HARVEST_RISK, OUTLOOK, REFERENCE_POINTS
from schemas.settings.preseason import ReferencePointSettings
from schemas.table import Table

_YEARS_OF_EXPLOITATION = 3


def assessment(
    subject: Subject, forecast: YearForecast, chosen: str | None, references: ReferencePointSettings
) -> Mapping[Table, list[Row]]:
    history = subject.history
    rows: dict[Table, list[Row]] = {
        OUTLOOK: list(_standings(forecast, chosen, history.target.values, 1))
    }
    s_max = None
    if len(history.spawners) or subject.broods:
        rows[BROOD_TABLE], points, s_max = _stock_and_recruitment(subject)
        rows[REFERENCE_POINTS] = [points]
    rate = _assumed_exploitation(subject)
    if rate is None or chosen is None:
        return rows
    for row in _standings(forecast, chosen, history.spawners.values, 1 - rate):
        share = forecast.quantiles[str(row["model"])][P50] * (1 - rate) / s_max if s_max else None
        after_fishing = {"quantity": "escapement_after_fishing", "exploitation_rate": rate}
        rows[OUTLOOK].append(row | after_fishing | {"share_of_s_max": share})
    rows[HARVEST_RISK] = list(_risks(forecast, chosen, rate, _levels(references, s_max)))
    return rows


def _standings(
    forecast: YearForecast, chosen: str | None, record: Floats, kept: float
) -> Iterator[Row]:
    for model, quantiles in forecast.quantiles.items():
        standing = outlook.standing(kept * quantiles[P50], record)
        identity = {"model": model, "recommended": model == chosen}
        yield quantile_columns(kept * quantiles) | identity | (vars(standing) if standing else {})


def _broods(subject: Subject) -> tuple[Series, Floats]:
    """Spawners and their recruits: as they were loaded, or else from the returns by age."""
    history = subject.history
    if subject.broods is None:
        return history.spawners, stock_recruit.BroodTable.of(history).recruits
    spawners, loaded = subject.broods
    recruits = loaded.at(spawners.years)
    with suppress(CannotForecastError):
        by_age = stock_recruit.BroodTable.of(replace(history, spawners=spawners)).recruits
        recruits = np.where(np.isnan(recruits), by_age, recruits)
    return spawners, recruits


def _stock_and_recruitment(subject: Subject) -> tuple[list[Row], Row, float | None]:
    table: list[Row] = []
    try:
        parents, offspring = _broods(subject)
        columns = (parents.years.tolist(), parents.values.tolist(), offspring.tolist())
        for year, spawners, recruits in zip(*columns, strict=True):
            table.append({"brood_year": year, "spawners": spawners})
            if np.isfinite(recruits):
                table[-1] |= {
                    "recruits": recruits,
                    "recruits_per_spawner": recruits / spawners if spawners else None,
                }
        line = stock_recruit.fit_ricker(parents.values, offspring)
        points = stock_recruit.reference_points(line)
    except CannotForecastError as reason:
        return table, {"reason": str(reason)}, None
    return table, asdict(points) | {"broods": line.cases}, points.s_max


def _assumed_exploitation(subject: Subject) -> float | None:
    """As stated, or else the mean of the last three rates, as in the paper."""
    if subject.quantity != "total_return":
        return None
    if subject.settings.exploitation_rate is not None:
        return subject.settings.exploitation_rate
    recent = subject.exploitation.known_before(subject.year).values[-_YEARS_OF_EXPLOITATION:]
    return float(recent.mean()) if len(recent) else None


def _levels(references: ReferencePointSettings, s_max: float | None) -> Mapping[str, float]:
    factor = references.s_max_factor
    of = "s_max" if factor == 1 else f"{factor:g} × s_max"
    shares = references.shares_of_s_max
    derived = (
        {f"{100 * share:g}% of {of}": share * factor * s_max for share in shares} if s_max else {}
    )
    return derived | references.spawners


def _risks(
    forecast: YearForecast, model: str, rate: float, levels: Mapping[str, float]
) -> Iterator[Row]:
    distribution = forecast.predictions[model].distribution
    if distribution is None:
        return
    for name, spawners in levels.items():
        chances = outlook.chances_below(distribution, rate, spawners)
        for added, chance in zip(outlook.ADDED_RATES.tolist(), chances.tolist(), strict=True):
            yield {
                "model": model,
                "reference_point": name,
                "spawners": spawners,
                "exploitation_rate": rate,
                "added_exploitation_rate": added,
                "prob_below": chance,
            }
