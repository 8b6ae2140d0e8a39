"""The Laplace approximation of a density p: normal about its mode m, with

covariance = (−∇² log p(m))⁻¹
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats

# Takes a row for each point. Many points at once cost little more than one.
LogDensity = Callable[[Floats], Floats]

_DIFFERENCE = 1e-3
_STEP_LENGTHS = np.array([2, 1, 0.5, 0.25, 0.1, 0.03, 0.01, 0.001])


@dataclass(frozen=True)
class Peak:
    """The mode, and a lower-triangular root of the covariance that the curvature implies."""

    mode: Floats
    root: Floats
    converged: bool = True


def find_peak(log_density: LogDensity, start: Floats) -> Peak:
    """Newton's method on finite differences, for parameters on a log or logit scale."""
    point = start
    for _ in range(100):
        height, gradient, hessian = _derivatives(log_density, point)
        curvatures, axes = np.linalg.eigh(-hessian)
        covariance = (axes / np.maximum(np.abs(curvatures), 1e-3)) @ axes.T
        step = covariance @ gradient
        if gradient @ step < 1e-4:
            break
        trials = point + np.outer(_STEP_LENGTHS, step / max(1, np.abs(step).max()))
        heights = log_density(trials)
        if heights.max() <= height:
            break
        point = trials[heights.argmax()]
    return Peak(point, np.linalg.cholesky(covariance), bool(gradient @ step < 1e-2))


def _derivatives(log_density: LogDensity, point: Floats) -> tuple[float, Floats, Floats]:
    size = len(point)
    shifts = _DIFFERENCE * np.eye(size)
    i, j = np.triu_indices(size, 1)
    outward = np.concatenate([shifts, shifts[i] + shifts[j]])
    heights = log_density(point + np.concatenate([np.zeros((1, size)), outward, -outward]))
    up, down = (heights[1:] - heights[0]).reshape(2, -1)
    bends = (up + down) / _DIFFERENCE**2
    hessian = np.diag(bends[:size])
    hessian[i, j] = hessian[j, i] = (bends[size:] - bends[i] - bends[j]) / 2
    return heights[0], (up - down)[:size] / (2 * _DIFFERENCE), hessian
