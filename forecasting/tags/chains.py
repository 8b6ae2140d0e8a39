"""The paper's own computation, as a check: Markov chains from dispersed starts, with R-hat.

The chains walk on log catchability and logit survival as the paper's did. With the fast posterior
they share the log posterior, and a starting point.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from forecasting.arrays import Floats
from forecasting.distributions import Tabulated
from forecasting.peak import LogDensity, find_peak
from forecasting.tags.equations import Removal
from forecasting.tags.posterior import joint_mode

# The paper accepts 1.2. Chains that pass that can still be off by more than this check looks for.
MAX_R_HAT = 1.05
_STARTS = (2.0, 1.0, -1.0, -2.0)
_CHAINS = 64
_WARM_UP_ROUNDS = 5
_THINNING = 10


@dataclass(frozen=True)
class Chains:
    """The first stock's survival in the last year, and the largest R-hat of any parameter."""

    survival: Tabulated
    r_hat: float


def run_chains(model: Removal, steps: int, seed: int) -> Chains:
    """Keep `steps` in all, after a warm-up half as long in which the jumps are tuned."""
    log_catchability, logit_survival = joint_mode(model)
    periods = len(log_catchability)

    def log_posterior(points: Floats) -> Floats:
        survival = points[:, periods:].reshape(-1, *logit_survival.shape)
        return model.log_posterior(points[:, :periods], survival)

    peak = find_peak(log_posterior, np.append(log_catchability, logit_survival))
    deviations = np.linalg.norm(peak.root, axis=1)
    points, root = peak.mode + np.outer(np.resize(_STARTS, _CHAINS), deviations), peak.root
    random = np.random.default_rng(seed)
    for _ in range(_WARM_UP_ROUNDS):
        draws = _walk(log_posterior, points, root, steps // (2 * _WARM_UP_ROUNDS), random)
        settled = draws[len(draws) // 2 :].reshape(-1, len(root))
        points, root = draws[-1], np.linalg.cholesky(0.8 * np.cov(settled.T) + 0.2 * root @ root.T)
    draws = _walk(log_posterior, points, root, steps, random)
    survival = expit(draws[..., -len(model.stocks)].ravel())
    return Chains(Tabulated.of(survival, np.ones(len(survival))), float(r_hat(draws).max()))


def r_hat(draws: Floats) -> Floats:
    """Each parameter's potential scale reduction (Gelman et al. 1995), with every chain halved.

    `draws` runs by step, chain and parameter.
    """
    length = len(draws) // 2
    halves = np.concatenate([draws[:length], draws[-length:]], axis=1)
    within = halves.var(axis=0, ddof=1).mean(axis=0)
    between = halves.mean(axis=0).var(axis=0, ddof=1)
    reduction: Floats = np.sqrt((length - 1) / length + between / (within + 1e-300))
    return reduction


def _walk(
    log_density: LogDensity, start: Floats, root: Floats, steps: int, random: np.random.Generator
) -> Floats:
    """Metropolis, all chains at once. Some jumps are short, to get round the ridge's bends."""
    points, heights, kept = start, log_density(start), []
    for step in range(steps // len(start)):
        lengths = 2.4 / len(root) ** 0.5 * random.uniform(0.3, 1.2, (len(points), 1))
        trials = points + lengths * random.standard_normal(points.shape) @ root.T
        trial_heights = log_density(trials)
        accepted = trial_heights - heights > -random.standard_exponential(len(points))
        points = np.where(accepted[:, None], trials, points)
        heights = np.where(accepted, trial_heights, heights)
        if step % _THINNING == 0:
            kept.append(points)
    return np.array(kept)
