"""The scales on which quantities are modelled and scored."""

from enum import Enum

import numpy as np
from scipy.special import expit, logit

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError


class Scale(Enum):
    """Log for counts and logit for rates (Simpson et al. 2001, equation 5)."""

    LOG = "log"
    LOGIT = "logit"

    def forward(self, values: Floats) -> Floats:
        return np.log(values) if self is Scale.LOG else logit(values)

    def back(self, transformed: Floats) -> Floats:
        return np.exp(np.minimum(transformed, 300)) if self is Scale.LOG else expit(transformed)

    def next_to_nothing(self, values: Floats) -> float:
        """Half a fish, or a rate of 1 in 10,000; less if the values themselves are that small."""
        return float((values[values > 0] / 2).min(initial=0.5 if self is Scale.LOG else 1e-4))

    def off_the_bounds(self, values: Floats) -> Floats:
        """Replace what has no transform: 0 by half the smallest other value, a rate of 1 alike."""
        upper = np.inf if self is Scale.LOG else 1.0
        inside = values[(values > 0) & (values < upper)]
        if len(inside) == len(values):
            return values
        if len(inside) == 0:
            bounds = "zero" if self is Scale.LOG else "0 or 1"
            raise CannotForecastError(f"every value is {bounds}, which has no {self.value}")
        return np.clip(values, inside.min() / 2, (inside.max() + upper) / 2)
