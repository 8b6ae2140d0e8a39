import numpy as np
import pytest
from scipy.stats import norm

from forecasting.distributions import LEVELS
from forecasting.scales import Scale
from forecasting.scores import skill, weighted_interval_score


def test_wis_of_a_point_forecast_is_its_absolute_log_error():
    wis = weighted_interval_score(np.full((2, 9), 100.0), np.array([200.0, 25.0]), Scale.LOG)
    assert wis == pytest.approx(np.log([2, 4]))


def test_wis_equals_the_weighted_sum_of_interval_scores():
    """Bracher et al. (2021) define it by intervals; the code uses pinball losses."""
    z, outcome = norm.ppf(LEVELS, -3, 0.5), -2.2
    total = abs(outcome - z[4]) / 2
    for i in range(4):
        alpha, low, high = 2 * LEVELS[i], z[i], z[8 - i]
        outside = max(low - outcome, 0) + max(outcome - high, 0)
        total += alpha / 2 * (high - low + 2 / alpha * outside)
    back = Scale.LOGIT.back
    wis = weighted_interval_score(back(z[None]), back(np.array([outcome])), Scale.LOGIT)
    assert wis == pytest.approx([total / 4.5])


def test_skill_of_a_worked_example():
    quantiles = np.tile([10.0, 20, 40, 70, 100, 130, 160, 180, 200], (4, 1))
    result = skill(quantiles, np.array([100.0, 50, 25, 0]), Scale.LOG)
    assert result.rmse == pytest.approx(((50**2 + 75**2 + 100**2) / 4) ** 0.5)
    assert result.mad == 225 / 4
    assert result.mape == pytest.approx((0 + 1 + 3) / 3)
    assert (result.coverage_50, result.coverage_80, result.coverage_90) == (0.25, 0.5, 0.75)
