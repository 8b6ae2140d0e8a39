from dataclasses import replace

import numpy as np
import pytest

from forecasting.tags.backtest import MODELS, forecast_season, season_inputs
from forecasting.tags.history import TagHistory
from forecasting.tags.model import Assumptions
from tests.samples import simulated_tag_histories

YEAR, WEEK = 1994, 28


def with_another_future(history):
    def changed(rows):
        later = (rows.year > YEAR) | ((rows.year == YEAR) & (rows.last_week > WEEK))
        factor = np.where(later, 3, 1)
        effort = rows.effort * factor[:, None] ** 0.5
        return replace(rows, tags=rows.tags * factor, sampled=1 / factor, effort=effort)

    survival = history.survival
    return TagHistory(
        {name: changed(rows) for name, rows in history.catches.items()},
        replace(survival, values=np.where(survival.years >= YEAR, 0.4, survival.values)),
        {name: with_another_future(other) for name, other in history.neighbours.items()},
    )


def medians(history, name, stated):
    inputs = season_inputs(history, YEAR, stated)
    weeks = forecast_season(inputs, YEAR, stated, {name: MODELS[name]})
    return [week.posteriors[name].survival.quantiles().tolist() for week in weeks]


@pytest.mark.parametrize("objective", ["normal", "multivariate"])
@pytest.mark.parametrize("name", MODELS)
def test_changing_the_future_changes_no_earlier_week(name, objective):
    history, stated = simulated_tag_histories(weeks=3)[0], Assumptions(objective)
    before, after = (medians(h, name, stated) for h in (history, with_another_future(history)))
    assert before[:2] == after[:2]
    assert before[2] != after[2]


@pytest.mark.parametrize("name", MODELS)
def test_the_whole_record_prior_looks_ahead_for_removal_alone(name):
    history, stated = simulated_tag_histories(weeks=2)[0], Assumptions(whole_record_prior=True)
    before, after = (medians(h, name, stated) for h in (history, with_another_future(history)))
    assert (before != after) == (name == "removal")
