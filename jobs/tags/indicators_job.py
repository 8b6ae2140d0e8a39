"""How much each indicator stock tells: a task for each year, of all the stocks forecast in it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from duckdb import DuckDBPyConnection

from forecasting.distributions import P05, P50, P95, Tabulated
from forecasting.scales import Scale
from forecasting.scores import weighted_interval_score
from forecasting.tags.backtest import season_inputs
from forecasting.tags.history import LAST_WEEK, TagHistory
from forecasting.tags.indicators import contributions, indicator
from forecasting.tags.model import Assumptions
from jobs.shared.rows import Row
from jobs.shared.task import Results, Task, as_results
from jobs.tags.inputs import tagged_stocks
from schemas.indicators import INDICATOR_CONTRIBUTIONS
from schemas.settings import Settings

# The seasons whose last week has a forecast by `calibrated` that is not flagged.
_SOUND_SEASONS = """
    SELECT stock, year FROM (FROM inseason_hindcasts UNION ALL BY NAME FROM inseason_forecasts)
    WHERE quantity = 'marine_survival' AND model = 'calibrated'
    GROUP BY ALL HAVING NOT arg_max(flagged, week)
"""


@dataclass(frozen=True)
class _Season:
    """What was known of a stock at its last count, and its post-season survival."""

    stock: str
    history: TagHistory
    assumptions: Assumptions
    neighbours: list[str]
    observed: float | None


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    sound = set(db.execute(_SOUND_SEASONS).fetchall())
    if not sound:
        return []
    by_year = defaultdict(list)
    for stock in tagged_stocks(db, settings):
        history, stated = stock.history, stock.assumptions
        for year in history.seasons():
            if (stock.name, year) in sound:
                known = season_inputs(history, year, stated).known_at(year, LAST_WEEK)
                neighbours, observed = list(history.neighbours), history.survival.get(year)
                by_year[year].append(_Season(stock.name, known, stated, neighbours, observed))
    return [
        Task(f"{year} indicator stocks", partial(_compute, year, by_year[year]))
        for year in sorted(by_year, reverse=True)
    ]


def _compute(year: int, seasons: Sequence[_Season]) -> Results:
    indicators = {
        each.stock: indicator(each.stock, each.history, year, each.assumptions) for each in seasons
    }
    rows = []
    for season in seasons:
        neighbours = {name: indicators[name] for name in season.neighbours if name in indicators}
        found = list(contributions(indicators[season.stock], neighbours))
        withouts = _summaries([each.without for each in found], season.observed, "without")
        withs = _summaries([each.including for each in found], season.observed, "with")
        for each, without, including in zip(found, withouts, withs, strict=True):
            row: Row = {
                "stock": season.stock,
                "year": year,
                "source": each.source,
                "indicator": each.indicator,
                "tags": each.tags,
                "correlation": each.correlation,
                "observed": season.observed,
            }
            rows.append(row | without | including)
    return as_results({INDICATOR_CONTRIBUTIONS: rows})


def _summaries(survivals: Sequence[Tabulated], observed: float | None, suffix: str) -> list[Row]:
    quantiles = np.array([survival.quantiles() for survival in survivals])
    scores = [None] * len(survivals)
    if observed:
        outcomes = np.full(len(survivals), observed)
        scores = weighted_interval_score(quantiles, outcomes, Scale.LOG).tolist()
    return [
        {
            f"p50_{suffix}": float(each[P50]),
            f"fold_{suffix}": float(each[P95] / each[P05]),
            f"wis_{suffix}": wis,
        }
        for each, wis in zip(quantiles, scores, strict=True)
    ]
