import numpy as np
import pytest

from forecasting.series import Series
from forecasting.tags.decision import (
    Costs,
    PastSeason,
    WarningSkill,
    critical_survival,
    decide,
    warning_skill,
)


def test_the_papers_example_for_babine_in_1996_is_too_close_to_call():
    decision = decide(0.3, Costs())
    assert (decision.cost_if_warned, decision.cost_if_not_warned) == pytest.approx((0.7, 0.6))
    assert (decision.warning, decision.too_close) == (False, True)


@pytest.mark.parametrize(
    ("chance", "costs", "warning"),
    [
        (0.33, Costs(), False),
        (0.34, Costs(), True),
        (0.11, Costs(9, 1), True),
        (0.7, Costs(1, 3), False),
    ],
)
def test_a_warning_follows_the_ratio_of_the_costs(chance, costs, warning):
    assert decide(chance, costs).warning is warning


def test_critical_survival_is_half_the_mean_of_earlier_years_unless_stated():
    survival = Series(np.array([2000, 2001, 2002]), np.array([0.02, 0.06, 0.5]))
    assert critical_survival(None, survival, 2002) == pytest.approx(0.02)
    assert critical_survival(0.03, survival, 2002) == 0.03
    assert critical_survival(None, survival, 2000) is None


def test_notice_counts_only_a_warning_that_stands_until_the_opening():
    def season(critical, marks):
        return PastSeason(critical, {27 + i: mark == "!" for i, mark in enumerate(marks)})

    seasons = [
        *(season(True, marks) for marks in ("!!!!!!", "!..!!!", "!!!!!.")),
        *(season(False, marks) for marks in ("!!....", ".....!")),
    ]
    assert warning_skill(seasons, None, Costs()) == WarningSkill(3, 2, 4.5, 2, 1, 3)
    assert warning_skill(seasons, 29, Costs()) == WarningSkill(3, 2, 2, 2, 1, 3)
