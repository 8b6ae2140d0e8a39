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


def gaussian(tags: Floats, expected: Floats, tagged: float) -> Floats:
    """The paper's.

    It equals the Kalman filter's, but by the Sherman–Morrison formula is quicker.
    """
    variance, errors = expected + ROUNDING_VARIANCE, tags - expected
    rest = tagged - (expected**2 / variance).sum(axis=1)
    squares = (errors**2 / variance).sum(axis=1) + (errors * expected / variance).sum(
        axis=1
    ) ** 2 / rest
    log_determinant = np.log(2 * np.pi * variance).sum(axis=1) + np.log(rest / tagged)
    return np.asarray(-(squares + log_determinant) / 2)


def multinomial(tags: Floats, expected: Floats, tagged: float) -> Floats:
    """The exact one, up to a constant. Most cells hold a tag or none, which is far from normal."""
    unseen = (tagged - tags.sum()) * np.log1p(-expected.sum(axis=1) / tagged)
    return np.asarray(np.log(expected + 1e-6) @ tags + unseen)


# The first is recommended.
LIKELIHOODS: Mapping[str, Callable[[Floats, Floats, float], Floats]] = {
    "multinomial": multinomial,
    "gaussian": gaussian,
}
