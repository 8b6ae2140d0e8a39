"""The papers' rule for recommending one model: the lowest past root mean square error,

RMSE = √mean((forecast − outcome)²),    over the years that all the candidates forecast
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

# A model with fewer past forecasts would cut the years that all are compared on to a handful.
MIN_PAST_FORECASTS = 4


@dataclass(frozen=True)
class Choice:
    """The model chosen, and the RMSE of each that was compared over `years` common years."""

    model: str
    years: int
    past_rmse: Mapping[str, float]


@dataclass
class PastErrors:
    """The squared error of each model's median, by year."""

    _squares: dict[str, dict[int, float]] = field(default_factory=dict)

    def learn(self, year: int, medians: Mapping[str, float], observed: float) -> None:
        for name, median in medians.items():
            self._squares.setdefault(name, {})[year] = (median - observed) ** 2

    def lowest_rmse(self, candidates: Sequence[str]) -> Choice | None:
        """Simpson et al. (2001), section 3.2. Of those that tie, the first is chosen."""
        records = {name: self._squares.get(name, {}) for name in candidates}
        enough = min(MIN_PAST_FORECASTS, max(map(len, records.values()), default=0))
        compared = {name: record for name, record in records.items() if len(record) >= enough}
        if not compared:
            return None
        common = sorted(set.intersection(*map(set, compared.values())))
        if not common:
            return Choice(next(iter(compared)), 0, {})
        past_rmse = {
            name: (sum(map(record.__getitem__, common)) / len(common)) ** 0.5
            for name, record in compared.items()
        }
        return Choice(min(past_rmse, key=past_rmse.__getitem__), len(common), past_rmse)
