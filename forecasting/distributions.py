"""Predictive distributions, and the quantiles by which they are reported."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import stdtrit

from forecasting.arrays import Floats
from forecasting.scales import Scale

LEVELS: Floats = np.array([0.01, 0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95, 0.99])
P01, P05, P10, P25, P50, P75, P90, P95, P99 = range(len(LEVELS))


class Distribution(Protocol):
    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        """Values, in natural units, with the given chances of a lower outcome."""


@dataclass(frozen=True)
class StudentT:
    """A quantity whose log or logit is `location` + `spread` × Student's t."""

    scale: Scale
    location: float
    spread: float
    degrees_of_freedom: float

    def quantiles(self, levels: Floats = LEVELS) -> Floats:
        deviates = stdtrit(self.degrees_of_freedom, levels)
        return self.scale.back(self.location + self.spread * deviates)
