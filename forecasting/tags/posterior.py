"""The removal model's posterior by importance sampling, without a Markov chain.

    p(q, S | tags) = p(q | tags) × Π over years of p(S[year] | q, tags)

Given catchability q, the years are independent and each is nearly normal. So catchability is drawn
from a proposal shaped to its marginal, each year's survival S is drawn around its conditional mode,
and the weights make the whole exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import expit, logit, ndtri, softmax

from forecasting.arrays import Floats
from forecasting.importance import Proposal, effective_draws, even_points
from forecasting.peak import find_peak
from forecasting.tags.equations import Removal, StockData
from forecasting.tags.priors import apply

# These hold the standard error of any chance to 0.016 and 0.019, were the draws no better than
# random ones. The second is for draws that were made in an earlier week.
ENOUGH_DRAWS, _ENOUGH_OLD_DRAWS = 1000, 700
# Arrays of more draws than this do not fit the processor's cache.
_BATCH = 512
_NEAR_ENOUGH_TO_DRAW = 0.01
_DRAWS_BY_ATTEMPT = (2048, 4096, 8192, 16384)


@dataclass(frozen=True)
class Draws:
    """Weighted draws: log catchability by period, and logit survival by year and stock.

    `of_earlier_years` is the part of the log weight that a new week leaves as it is, and `normals`
    are behind the last year's survival.
    """

    log_catchability: Floats
    logit_survival: Floats
    weights: Floats
    of_earlier_years: Floats
    normals: Floats

    @property
    def effective(self) -> float:
        return effective_draws(self.weights)


def sample(model: Removal, seed: int) -> Draws:
    """Draw more, from a proposal refitted to the last draws, until there are enough."""
    attempts = []
    for draws in _attempts(model, seed):
        attempts.append(draws)
        if draws.effective >= ENOUGH_DRAWS:
            break
    return max(attempts, key=lambda draws: draws.effective)


def reweigh(draws: Draws, model: Removal) -> Draws | None:
    """An earlier week's draws, for a model that differs in its last year alone, if they still
    serve."""
    last, log_weights = _draw_survival(model.last_year(), draws.log_catchability, draws.normals)
    anew = replace(
        draws,
        logit_survival=np.concatenate([draws.logit_survival[:, :-1], last], axis=1),
        weights=softmax(draws.of_earlier_years + log_weights),
    )
    return anew if anew.effective >= _ENOUGH_OLD_DRAWS else None


def joint_mode(model: Removal) -> tuple[Floats, Floats]:
    """Log catchability and logit survival at the posterior's peak: the paper's point estimates."""

    def profile(points: Floats) -> Floats:
        terms, if_all_survived = model.catchability_terms(_log_catchability(model, points)[0])
        mode, _ = _survival_mode(model, if_all_survived)
        return terms + model.survival_terms(mode, if_all_survived)

    log_catchability, _ = _log_catchability(model, find_peak(profile, _start(model)).mode[None])
    logit_survival, _ = _survival_mode(model, model.catchability_terms(log_catchability)[1])
    return log_catchability[0], logit_survival[0]


def _attempts(model: Removal, seed: int) -> Iterator[Draws]:
    marginal = partial(_approximate_marginal, model)
    proposal = Proposal.along(find_peak(marginal, _start(model)), marginal)
    size, (years, stocks) = len(proposal.peak.mode), model.yearly_tags.shape
    for attempt, count in enumerate(_DRAWS_BY_ATTEMPT):
        uniforms = even_points(count, size + years * stocks, seed + attempt)
        # The most even dimensions go to the level of catchability and to the latest year.
        of_survival = slice(1, 1 + years * stocks)
        points, log_proposal = proposal.draw(np.delete(uniforms, of_survival, axis=1))
        normals = ndtri(uniforms[:, of_survival]).reshape(count, years, stocks)[:, ::-1]
        log_catchability, log_jacobian = _log_catchability(model, points)
        batches = [
            _draw_survival(model, log_catchability[i : i + _BATCH], normals[i : i + _BATCH])
            for i in range(0, count, _BATCH)
        ]
        logit_survival, log_weights = map(np.concatenate, zip(*batches, strict=True))
        log_weights += log_jacobian - log_proposal
        _, of_last_year = _draw_survival(model.last_year(), log_catchability, normals[:, -1:])
        weights = softmax(log_weights)
        yield Draws(
            log_catchability, logit_survival, weights, log_weights - of_last_year, normals[:, -1:]
        )
        proposal = Proposal.around(points, weights, proposal.peak)


def _draw_survival(
    model: Removal, log_catchability: Floats, normals: Floats
) -> tuple[Floats, Floats]:
    """Around each year's mode; and the log posterior, less the log density of that draw."""
    # Single precision is ample for a weight, though not for the differences that find the peak.
    terms, if_all_survived = model.catchability_terms(log_catchability.astype(np.float32))
    mode, precision = _survival_mode(model, if_all_survived, _NEAR_ENOUGH_TO_DRAW)
    root = _root(precision)
    logit_survival = mode + _solve(root.swapaxes(-1, -2), normals)
    log_proposal = _log_determinant(root) - (normals**2).sum(axis=(1, 2)) / 2
    return logit_survival, terms + model.survival_terms(
        logit_survival, if_all_survived
    ) - log_proposal


def _approximate_marginal(model: Removal, points: Floats) -> Floats:
    """With survival integrated out by Laplace's method."""
    log_catchability, log_jacobian = _log_catchability(model, points)
    terms, if_all_survived = model.catchability_terms(log_catchability)
    mode, precision = _survival_mode(model, if_all_survived)
    at_mode = terms + model.survival_terms(mode, if_all_survived)
    return at_mode + log_jacobian - _log_determinant(_root(precision))


def _survival_mode(
    model: Removal, if_all_survived: Floats, tolerance: float = 1e-4
) -> tuple[Floats, Floats]:
    """Each year's most likely logit survival given catchability, and the precision there."""
    tags, mean = model.yearly_tags, model.prior.mean
    prior_precision = model.prior.precision
    crude = logit(((tags + 0.5) / (if_all_survived + 1)).clip(max=0.9))
    mode = mean + (crude - mean) * tags / (tags + prior_precision.diagonal())
    for _ in range(50):
        survival = 1 / (1 + np.exp(-mode))
        dying, expected = 1 - survival, if_all_survived * survival
        surplus = tags - expected
        curvature = dying * (expected * dying + np.maximum(surplus, 0) * survival)
        precision = prior_precision + curvature[..., None] * np.eye(len(mean))
        step = _solve(precision, surplus * dying - apply(prior_precision, mode - mean))
        mode += step.clip(-1, 1)
        if np.abs(step).max() < tolerance:
            break
    return mode, precision


def _log_catchability(model: Removal, points: Floats) -> tuple[Floats, Floats]:
    """Log catchability at points in straightened coordinates, and the log of the Jacobian."""
    parts = zip(model.stocks, model.by_stock(points), strict=True)
    values, jacobians = zip(*(_unstraighten(stock, part) for stock, part in parts), strict=True)
    return np.concatenate(values, axis=1), np.sum(jacobians, axis=0)


def _unstraighten(stock: StockData, points: Floats) -> tuple[Floats, Floats]:
    """Catches fix how the periods share the catch, but hardly its level. In log catchability that
    is a thin, bent ridge. It is straight in these coordinates: the log of the season's fishing
    mortality at usual effort, then each period's log share of the catch relative to the largest.
    """
    effort, tags = _usual_effort_and_tags(stock)
    points = points.clip(-30, 30)
    mortality = np.exp(points[:, :1].clip(max=6))
    taken = -np.expm1(-mortality)
    ratios = np.exp(np.insert(points[:, 1:], tags.argmax(), 0, axis=1))
    caught = taken * ratios / ratios.sum(axis=1, keepdims=True)
    left = np.concatenate([np.exp(-mortality), caught[:, :0:-1]], axis=1).cumsum(axis=1)[:, ::-1]
    log_rates = np.log(np.log1p(caught / left))
    log_jacobian = (np.log(caught / left) - log_rates).sum(axis=1)
    log_jacobian += (np.log(mortality / taken) - mortality)[:, 0]
    beyond = (points[:, 0] > 6) | (np.abs(points) == 30).any(axis=1)
    return log_rates - np.log(effort), log_jacobian - 1e6 * beyond


def _usual_effort_and_tags(stock: StockData) -> tuple[Floats, Floats]:
    """By period: its mean effort, and its tags, those of a span being shared out by effort."""
    during = stock.effort_during
    tags = stock.tags @ (during / during.sum(axis=1, keepdims=True))
    return during.sum(axis=0) / (during > 0).sum(axis=0), tags


def _start(model: Removal) -> Floats:
    coordinates = []
    for stock, mean in zip(model.stocks, model.prior.mean, strict=True):
        effort, tags = _usual_effort_and_tags(stock)
        rates = effort * (tags + 0.5) / (stock.tagged_and_sampled @ stock.effort_during)
        level = min(rates.sum() / expit(mean), 1)
        coordinates += [level, *np.delete(rates / rates[tags.argmax()], tags.argmax())]
    return np.log(coordinates)


# LAPACK is slow on thousands of matrices of one cell, which is what a single stock gives.
def _solve(matrices: Floats, vectors: Floats) -> Floats:
    if vectors.shape[-1] == 1:
        return vectors / matrices[..., 0]
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]


def _root(matrices: Floats) -> Floats:
    return np.sqrt(matrices) if matrices.shape[-1] == 1 else np.linalg.cholesky(matrices)


def _log_determinant(roots: Floats) -> Floats:
    total: Floats = np.log(roots.diagonal(axis1=-2, axis2=-1)).sum(axis=(1, 2))
    return total
