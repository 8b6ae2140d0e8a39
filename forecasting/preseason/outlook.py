"""A forecast set against its record and its reference points (Holtby et al. 2000, section 5).

z-score = (forecast − the record's mean) / its standard deviation
risk = P(escapement × (1 − added rate) < reference point)
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from forecasting.arrays import Floats
from forecasting.distributions import Distribution

# The paper's wording, with limits that sort its eleven aggregates as it did.
_WORDS = ("well below average", "below average", "average", "above average", "well above average")
_LIMITS = (0.125, 0.375, 0.625, 0.875)
_LEVELS = expit(np.linspace(-8, 8, 401))
_MIN_YEARS = 5
ADDED_RATES = np.append(np.arange(0, 11), np.arange(15, 51, 5)) / 100


@dataclass(frozen=True)
class Standing:
    record_mean: float
    z_score: float
    percentile: float
    status: str


def standing(value: float, record: Floats) -> Standing | None:
    """Equation 8, and the share of a normal record that lies below."""
    if len(record) < _MIN_YEARS or not np.ptp(record):
        return None
    z_score = float((value - record.mean()) / record.std(ddof=1))
    percentile = float(ndtr(z_score))
    return Standing(
        float(record.mean()), z_score, percentile, _WORDS[np.digitize(percentile, _LIMITS)]
    )


def chances_below(escapement: Distribution, spawners: float) -> Floats:
    """For each of `ADDED_RATES`, taken from what the assumed fisheries leave."""
    needed = spawners / (1 - ADDED_RATES)
    return np.asarray(np.interp(needed, escapement.quantiles(_LEVELS), _LEVELS, left=0, right=1))
