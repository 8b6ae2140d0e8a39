"""Log likelihoods of the tags n, given the expected tags μ in the cells that were observed.

Fish are independent, so all the counts together are one multinomial draw from the release R:

    log L = Σ n log μ + (R − Σ n) × log(1 − Σ μ / R)
"""

from collections.abc import Callable, Mapping

import numpy as np

from forecasting.arrays import Floats

# The variance of rounding to whole fish. Without it, a normal density at a count of zero grows
# without bound as the expected count shrinks.
ROUNDING_VARIANCE = 1 / 12
# Added to each expected count, so that a tag where none can be is not infinitely unlikely.
_STRAY_TAGS = 1e-6


def gaussian(tags: Floats, expected: Floats, tagged: float) -> Floats:
    """Return the Humptulips study's normal approximation, for each row of `expected`.

    It equals the Kalman filter's. The covariance is a diagonal matrix less μμᵀ/R, so the
    Sherman–Morrison formula gives its inverse and determinant more quickly.
    """
    diagonal, errors = expected + ROUNDING_VARIANCE, tags - expected
    denominator = tagged - (expected**2 / diagonal).sum(axis=1)
    correction = (errors * expected / diagonal).sum(axis=1) ** 2 / denominator
    squares = (errors**2 / diagonal).sum(axis=1) + correction
    log_determinant = np.log(2 * np.pi * diagonal).sum(axis=1) + np.log(denominator / tagged)
    return np.asarray(-(squares + log_determinant) / 2)


def multinomial(tags: Floats, expected: Floats, tagged: float) -> Floats:
    """Return the exact log likelihood up to a constant, for each row of `expected`.

    Most cells hold a tag or none, which is far from normal.
    """
    of_fish_not_found = (tagged - tags.sum()) * np.log1p(-expected.sum(axis=1) / tagged)
    return np.asarray(np.log(expected + _STRAY_TAGS) @ tags + of_fish_not_found)


# The first is recommended.
LIKELIHOODS: Mapping[str, Callable[[Floats, Floats, float], Floats]] = {
    "multinomial": multinomial,
    "gaussian": gaussian,
}
