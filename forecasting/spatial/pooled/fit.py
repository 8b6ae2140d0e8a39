"""The posterior of the coefficients, as a normal approximation (equations 6 to 9)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from forecasting.arrays import TINY, Bools, Floats
from forecasting.spatial.pooled.model import Model

# The negative binomial's size: where its estimate starts, its weight in cells, and its range.
_USUAL_SIZE = 3.0
_CELLS_OF_USUAL_SIZE = 3.0
_SIZES = (0.3, 300.0)
_ROUNDS = 4
_MOST_STEPS = 40
# A search stops once its next step promises to raise the log density by less than half of this.
_ROUGH_DECREMENT = 5.0
_FINAL_DECREMENT = 0.1
_SHORTEST_STEP = 1e-3
# No step changes the log of any cell's expected count by much more than this.
_LONGEST_STEP = 4.0
_MAX_VARIANCE = 4.0


@dataclass(frozen=True)
class Counts:
    """Each cell's catch in `tags` of its fishery's usual `expansion`, where that `is_known`.

    Cells that have effort share one size of the negative binomial, and the other cells another.
    """

    tags: Floats
    expansion: Floats
    is_known: Bools
    has_effort: Bools


@dataclass(frozen=True)
class Posterior:
    """The coefficients are `mean` + deviates @ `root`, for standard normal deviates."""

    mean: Floats
    root: Floats
    size_at_sea: float
    size_elsewhere: float
    converged: bool

    def sizes(self, has_effort: Bools) -> Floats:
        return np.where(has_effort, self.size_at_sea, self.size_elsewhere)


@dataclass(frozen=True)
class _Likelihood:
    """Negative binomial counts. `variances` are those of each cell's log expected count."""

    model: Model
    counts: Counts
    sizes: Floats
    variances: Floats

    def expected(self, coefficients: Floats) -> Floats:
        """Return each cell's expected tags, allowing for their uncertainty (equation 8)."""
        logs = self.model.log_fish(coefficients) + self.variances / 2
        return np.asarray(np.exp(logs) / self.counts.expansion)

    def log_posterior(self, coefficients: Floats) -> float:
        """Return equation 7, up to a constant."""
        tags, expected = self.counts.tags, self.expected(coefficients)
        by_cell = xlogy(tags, expected) - (tags + self.sizes) * np.log(self.sizes + expected)
        return float(by_cell[self.counts.is_known].sum() - coefficients @ coefficients / 2)

    def scores(self, expected: Floats) -> Floats:
        """Return the slope of each cell's log likelihood in its log expected count."""
        residuals = self.counts.is_known * (self.counts.tags - expected)
        return np.asarray(residuals / (1 + expected / self.sizes))

    def weights(self, expected: Floats) -> Floats:
        """Return the curvature that goes with `scores`."""
        weights = (self.counts.tags + self.sizes) * self.sizes * expected
        return np.asarray(self.counts.is_known * weights / (self.sizes + expected) ** 2)


def fit(model: Model, counts: Counts) -> Posterior:
    """Find the peak, then the sizes and variances at it, and so on in turn."""
    cells = len(counts.tags)
    likelihood = _Likelihood(model, counts, np.full(cells, _USUAL_SIZE), np.zeros(cells))
    posterior = Posterior(np.zeros(model.size), np.eye(0), _USUAL_SIZE, _USUAL_SIZE, False)
    for _ in range(_ROUNDS - 1):
        posterior = _climbed(likelihood, posterior, _ROUGH_DECREMENT)
        variances = ((model.slopes(posterior.mean) @ posterior.root.T) ** 2).sum(axis=1)
        expected = likelihood.expected(posterior.mean)
        leverages = likelihood.weights(expected) * variances
        at_sea, elsewhere = (
            _size(counts.tags[own], expected[own], leverages[own])
            for own in (counts.is_known & counts.has_effort, counts.is_known & ~counts.has_effort)
        )
        posterior = replace(posterior, size_at_sea=at_sea, size_elsewhere=elsewhere)
        likelihood = _Likelihood(
            model, counts, posterior.sizes(counts.has_effort), np.minimum(variances, _MAX_VARIANCE)
        )
    return _climbed(likelihood, posterior, _FINAL_DECREMENT)


def _climbed(likelihood: _Likelihood, start: Posterior, enough: float) -> Posterior:
    """Climb by the Gauss–Newton method, halving any step that does not rise."""
    from scipy.linalg import cho_solve, solve_triangular  # Slow to import, and seldom needed.

    point = start.mean
    identity = np.eye(len(point))
    for _ in range(_MOST_STEPS):
        expected, slopes = likelihood.expected(point), likelihood.model.slopes(point)
        gradient = slopes.T @ likelihood.scores(expected) - point
        weighted = slopes * np.sqrt(likelihood.weights(expected))[:, None]
        lower = np.linalg.cholesky(weighted.T @ weighted + identity)
        step = cho_solve((lower, True), gradient)
        height = likelihood.log_posterior(point)
        length = min(1.0, _LONGEST_STEP / (np.abs(slopes @ step).max() + TINY))
        while likelihood.log_posterior(point + length * step) < height and length > _SHORTEST_STEP:
            length /= 2
        point = point + length * step
        if converged := bool(gradient @ step < enough):
            break
    root = solve_triangular(lower, identity, lower=True)
    return replace(start, mean=point, root=root, converged=converged)


def _size(tags: Floats, expected: Floats, leverages: Floats) -> float:
    """Return the size at which Pearson's statistic equals its degrees of freedom (equation 9)."""
    is_used = expected > 1
    squares, expected = (tags - expected)[is_used] ** 2, expected[is_used]
    freedom = (1 - leverages[is_used]).sum() + _CELLS_OF_USUAL_SIZE

    def excess(size: float) -> float:
        pearson = (squares / (expected + expected**2 / size)).sum()
        return float(pearson + _CELLS_OF_USUAL_SIZE * size / _USUAL_SIZE - freedom)

    smallest, largest = _SIZES
    if excess(smallest) >= 0:
        return smallest
    if excess(largest) <= 0:
        return largest
    from scipy.optimize import brentq  # Slow to import, and seldom needed.

    return float(brentq(excess, smallest, largest))
