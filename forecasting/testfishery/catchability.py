"""The relation between a run and its season's final CPUE, when catchability drifts.

On the log scale, one is a level plus a slope times the other, plus noise, and the level is a random
walk. A Kalman filter runs for each slope, drift and noise on a grid, and they are weighed by how
well each predicted.
"""

from itertools import product

import numpy as np
from scipy.special import softmax

from forecasting.arrays import Floats, Ints

_SLOPE, _DRIFT, _NOISE = np.array(
    [*product(np.linspace(0.4, 1.4, 11), np.geomspace(0.02, 0.5, 8), np.geomspace(0.05, 0.8, 8))]
).T
# An index is meant to be proportional to the run, to drift by about 10% a year, and to be off by
# about 20% in any one.
_LOG_PRIOR = (
    -(((_SLOPE - 1) / 0.25) ** 2 + np.log(_DRIFT / 0.1) ** 2 + (np.log(_NOISE / 0.2) / 0.7) ** 2)
    / 2
)


def predict(years: Ints, x: Floats, y: Floats, new_x: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of y at each `new_x`. `years` ends with the year of these."""
    signals, gaps = y[:, None] - np.outer(x, _SLOPE), np.diff(years)
    level, variance, log_weights = signals[0], _NOISE**2 + gaps[0] * _DRIFT**2, _LOG_PRIOR
    for signal, gap in zip(signals[1:], gaps[1:], strict=True):
        total = variance + _NOISE**2
        log_weights = log_weights - (np.log(total) + (signal - level) ** 2 / total) / 2
        level = level + variance / total * (signal - level)
        variance = variance * _NOISE**2 / total + gap * _DRIFT**2
    weights = softmax(log_weights)
    lines = np.stack([level, _SLOPE])
    terms = np.stack([np.ones(len(new_x)), new_x])
    between = (terms * (np.cov(lines, aweights=weights, bias=True) @ terms)).sum(axis=0)
    return lines @ weights @ terms, np.sqrt(weights @ (variance + _NOISE**2) + between)
