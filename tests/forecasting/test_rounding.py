"""Machines differ in the last digits of their arithmetic, and results must not magnify that."""

import numpy as np
import pytest

from forecasting.densities import Densities
from forecasting.distributions import Tabulated


def jittered(values, seed):
    return values * (1 + 1e-14 * np.random.default_rng(seed).normal(size=values.shape))


@pytest.mark.parametrize("seed", range(5))
def test_the_last_digits_of_tied_values_do_not_move_the_quantiles(seed):
    values = np.tile([300.0, 100.0, 200.0], 4)
    weights = np.random.default_rng(0).uniform(0.1, 1, len(values))
    levels = np.linspace(0.01, 0.99, 99)
    exact = Tabulated.of(values, weights).quantiles(levels)
    found = Tabulated.of(jittered(values, seed), weights).quantiles(levels)
    assert found == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_shortest_interval_of_a_flat_density_does_not_depend_on_the_last_digits(seed):
    values, weights = np.linspace(0, 1000, 101)[None], np.ones((1, 101))
    exact = Densities.of(values, weights).highest_density(0.9)
    found = Densities.of(values, jittered(weights, seed)).highest_density(0.9)
    assert np.array(found) == pytest.approx(np.array(exact), abs=1e-6)
