"""The papers' rule for recommending one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.scores import rmse


@dataclass(frozen=True)
class Outcome:
    """A past year's observed value, and the median that each model had forecast for it."""

    observed: float
    medians: Mapping[str, float]


@dataclass(frozen=True)
class Choice:
    """The model recommended, and each candidate's RMSE over `years` common years."""

    model: str
    years: int
    past_rmse: Mapping[str, float]


def lowest_past_rmse(candidates: Sequence[str], earlier: Sequence[Outcome]) -> Choice:
    """Choose on the years that all candidates forecast (Simpson et al. 2001, section 3.2)."""
    wanted = set(candidates)
    common = [outcome for outcome in earlier if wanted <= outcome.medians.keys()]
    if not common:
        return Choice(candidates[0], 0, {})
    observed = np.array([outcome.observed for outcome in common])
    past_rmse = {
        name: rmse(np.array([outcome.medians[name] for outcome in common]), observed)
        for name in candidates
    }
    return Choice(min(candidates, key=past_rmse.__getitem__), len(common), past_rmse)
