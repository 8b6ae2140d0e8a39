"""The contract of every pre-season model: change the future, and past forecasts stay the same."""

from dataclasses import fields

import numpy as np
import pytest

from forecasting.preseason.backtest import backtest
from forecasting.preseason.history import History
from forecasting.preseason.model import Model, Prediction
from forecasting.preseason.registry import MODELS
from forecasting.scales import Scale
from forecasting.series import Series

YEARS = np.delete(np.arange(1980, 2010), [4, 13])
CUT = 1999
INPUTS = frozenset(field.name for field in fields(History)) - {"target", "scale"}


def simulated(scale, future_seed):
    """A history with every input. What is not known before CUT depends on `future_seed`."""
    past, future = np.random.default_rng(0), np.random.default_rng(future_seed)

    def series(level, scale=Scale.LOG, known_ahead=False):
        known = np.less_equal(YEARS, CUT) if known_ahead else np.less(YEARS, CUT)
        noise = np.where(known, past.normal(0, 0.4, len(YEARS)), future.normal(0, 1, len(YEARS)))
        return Series(YEARS, scale.back(level + noise), known_ahead)

    def stock(neighbours):
        return History(
            target=series(8 if scale is Scale.LOG else -3, scale),
            scale=scale,
            spawners=series(7),
            smolts=series(11, known_ahead=True),
            jacks=series(5, known_ahead=True),
            returns_by_age={3: series(7), 4: series(7)},
            covariates={"february": series(0, known_ahead=True), "autumn": series(0)},
            neighbours=neighbours,
        )

    return stock({"next door": stock({})})


def issued(result, first, last):
    return [
        (year.year, {m: q.tolist() for m, q in year.quantiles.items()}, year.choice, year.notes)
        for year in result.past
        if first <= year.year <= last
    ]


@pytest.mark.parametrize("scale", Scale)
@pytest.mark.parametrize("models", [*([m] for m in MODELS), MODELS], ids=lambda ms: ms[-1].name)
def test_changing_the_future_leaves_past_forecasts_and_choices_alone(models, scale):
    one, other = (backtest(simulated(scale, seed), 2010, models) for seed in (1, 2))
    assert issued(one, CUT, CUT)[0][1], "no forecast was made, so nothing was checked"
    assert issued(one, 0, CUT) == issued(other, 0, CUT)
    assert issued(one, CUT + 1, 2010) != issued(other, CUT + 1, 2010)


def test_the_loop_cuts_every_input_at_the_forecast_date():
    last_years = {}

    def spy(history, year):
        if year == CUT:
            for prefix, h in (("", history), ("next door ", history.neighbours["next door"])):
                named = {n: getattr(h, n) for n in ("target", "spawners", "smolts", "jacks")}
                for name, series in (named | h.returns_by_age | h.covariates).items():
                    last_years[f"{prefix}{name}"] = series.years[-1]
        return Prediction(1.0, None, "only looking")

    history = simulated(Scale.LOG, 1)
    assert all(len(getattr(history, name)) for name in INPUTS)
    backtest(history, 2010, [Model("spy", spy, INPUTS)])
    assert len(last_years) == 16
    for name, last in last_years.items():
        assert last == (CUT if name.endswith(("smolts", "jacks", "february")) else CUT - 1), name


def test_a_model_gets_only_the_inputs_it_names_and_runs_only_where_they_exist():
    seen = []

    def spy(history, year):
        seen.append((len(history.jacks) > 0, len(history.spawners) > 0))
        return Prediction(1.0, None, "only looking")

    model = Model("spy", spy, frozenset({"jacks"}))
    history = simulated(Scale.LOG, 1)
    assert "spy" in backtest(history, 2010, [model]).forecast.notes
    assert set(seen) == {(True, False)}
    assert backtest(history.keeping([]), 2010, [model]).forecast.notes == {}
