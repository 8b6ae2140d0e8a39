"""Importance sampling on quasi-random points, with a proposal q shaped to its target p:

E[f] ≈ Σ w f(x) / Σ w,    w = p(x) / q(x),    x drawn from q
"""

from dataclasses import dataclass
from itertools import count as counting
from itertools import islice
from math import isqrt
from typing import Self

import numpy as np

from forecasting.arrays import Floats
from forecasting.peak import LogDensity, Peak

# In standard deviations from the centre: close together there, and reaching out to 20.
_PROBES = np.sinh(np.linspace(-3.7, 3.7, 31))
_EDGES = np.sinh(np.linspace(-3.7, 3.7, 301))
_MIDDLES = (_EDGES[1:] + _EDGES[:-1]) / 2
# A proposal must be somewhat wider than its target.
_FLATTENING = 0.85


def even_points(count: int, dimensions: int, seed: int) -> Floats:
    """Richtmyer's sequence in the open unit cube, shifted at random. The first two
    dimensions are the most even.

    scipy's Sobol points do no better here, and importing them takes longer than a season's fits.
    """
    primes = (n for n in counting(2) if all(n % divisor for divisor in range(2, isqrt(n) + 1)))
    steps = [1 / count, *(prime**0.5 for prime in islice(primes, dimensions - 1))]
    points = np.outer(np.arange(count), steps) + np.random.default_rng(seed).random(dimensions)
    return np.clip(points - np.floor(points), 1e-10, 1 - 1e-10)


def effective_draws(weights: Floats) -> float:
    """The number of independent draws that these weighted ones are worth (Kish 1965)."""
    return float(weights.sum() ** 2 / (weights @ weights))


@dataclass(frozen=True)
class Proposal:
    """Independent along the axes of `peak`, with a histogram of `chances` along each."""

    peak: Peak
    chances: Floats

    @classmethod
    def along(cls, peak: Peak, log_density: LogDensity) -> Self:
        """Follow the target's own profile along each axis, skew and long tails included."""
        size = len(peak.mode)
        points = peak.mode + _PROBES[None, :, None] * peak.root.T[:, None, :]
        profiles = log_density(points.reshape(-1, size)).reshape(size, -1)
        profiles -= profiles.max(axis=1, keepdims=True)
        heights = np.array([np.interp(_MIDDLES, _PROBES, profile) for profile in profiles])
        return cls._of(peak, np.exp(_FLATTENING * heights))

    @classmethod
    def around(cls, points: Floats, weights: Floats, previous: Peak) -> Self:
        """Student's t at the moments of earlier draws, for a target that its peak misdescribes."""
        trust = effective_draws(weights) / (effective_draws(weights) + len(previous.mode))
        spread = np.atleast_2d(np.cov(points.T, aweights=weights, bias=True))
        covariance = trust * spread + (1 - trust) * previous.root @ previous.root.T
        peak = Peak(np.average(points, axis=0, weights=weights), np.linalg.cholesky(covariance))
        return cls._of(peak, np.tile((1 + _MIDDLES**2 / 8) ** -4.5, (len(peak.mode), 1)))

    @classmethod
    def _of(cls, peak: Peak, densities: Floats) -> Self:
        chances = (densities + 1e-12) * np.diff(_EDGES)
        return cls(peak, chances / chances.sum(axis=1, keepdims=True))

    def draw(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """A point for each row of `uniforms`, and its log density up to a constant."""
        deviates, log_density = np.empty(uniforms.shape), np.zeros(len(uniforms))
        widths = np.diff(_EDGES)
        for axis, chances in enumerate(self.chances):
            upper = chances.cumsum()
            cell = upper.searchsorted(uniforms[:, axis])
            short = (upper[cell] - uniforms[:, axis]) / chances[cell]
            deviates[:, axis] = _EDGES[cell + 1] - short * widths[cell]
            log_density += np.log(chances / widths)[cell]
        return self.peak.mode + deviates @ self.peak.root.T, log_density
