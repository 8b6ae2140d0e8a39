"""Allowing, in `drift`'s forecast, for the error of a count that was split by stock shares."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from forecasting.arrays import Floats
from forecasting.densities import Densities, cell_widths
from forecasting.runsize.drift.prior import prior_of
from forecasting.runsize.drift.update import Update
from forecasting.runsize.model import FINAL_COUNT, FINAL_CPUE, RUN_SIZE

_DEVIATES = np.linspace(-4, 4, 33)
# The result is kept at these levels, which are dense in the tails.
_LEVELS = (1 + np.tanh(np.linspace(-5, 5, 201))) / 2
_LEAST_RUN = 1e-9


def with_share_error(update: Update, log_sds: Floats) -> Update:
    """Return the update when the log of each day's sum so far has this standard deviation."""
    prior = prior_of(update.evidence)
    estimates = dict(update.estimates)
    for quantity in estimates.keys() & {RUN_SIZE, FINAL_COUNT, FINAL_CPUE}:
        density = prior.density if quantity == RUN_SIZE else _flat
        densities = widened(estimates[quantity].densities, log_sds, density)
        estimates[quantity] = replace(estimates[quantity], densities=densities)
    return replace(update, estimates=estimates)


def _flat(log_values: Floats) -> Floats:
    return np.ones_like(log_values)


def widened(run: Densities, log_sds: Floats, prior: Callable[[Floats], Floats]) -> Densities:
    """Return the posterior whose likelihood is blurred by a lognormal error (equation 5 of
    docs/methods/stock-shares.md). `prior` gives the density of the log run, up to a constant.

    The prior is not blurred, so data that said nothing still leave it as it was.
    """
    log_runs = np.log(run.values.clip(min=_LEAST_RUN))
    errors = log_sds[:, None, None] * _DEVIATES
    shape = (len(log_runs), -1)
    moved = (log_runs[..., None] + errors).reshape(shape)
    likelihood = (run.chances / prior(log_runs))[..., None] * np.exp(-(_DEVIATES**2) / 2)
    values = (run.values[..., None] * np.exp(errors)).reshape(shape)
    blurred = Densities.from_unsorted(values, likelihood.reshape(shape) * prior(moved))
    return Densities.of(blurred.quantiles(_LEVELS), cell_widths(_LEVELS))
