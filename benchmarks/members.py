"""What each input and each possible member is worth to the ensemble, leaving out a set at a time.

A cell is the set's WIS with the change over its WIS without; sets that it does not touch are blank.
In the last column, each set takes the change only if it helped the other sets on average.
"""

import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import duckdb
import numpy as np

from benchmarks import official, preseason
from benchmarks.timing import OUTSIDE_DATA
from forecasting.preseason.backtest import backtest
from forecasting.preseason.models import time_series
from forecasting.preseason.models.registry import MODELS
from forecasting.scores import losses
from forecasting.series import Series
from jobs.preseason.inputs import subjects
from schemas.settings import Settings

INPUTS = {"life_histories": {}, "jacks": Series(), "borrowed": {}, "spawners": Series()}
MEMBERS = [model for model in MODELS if model.weight]
CANDIDATES = [
    *(m for m in MODELS if m.name in ("ricker", "power", "larkin", "return_rate", "n_year_mean")),
    *(map(time_series.model, ("arima", "ets")) if find_spec("statsforecast") else ()),
]


def series_of(root):
    with duckdb.connect(root / "salmoncast.duckdb", read_only=True) as db:
        return [each for each in subjects(db, Settings()) if each.quantity == "total_return"]


def wis(series, models=MEMBERS, **without):
    scores = []
    for each in series:
        result = backtest(replace(each.history, **without), each.year, models)
        if years := result.hindcasts:
            quantiles = np.array([year.quantiles["ensemble"] for year in years])
            observed = np.array([year.observed for year in years])
            scores += list(losses(quantiles, observed, result.scale)["wis"])
    return np.mean(scores)


def row(name, ratios):
    logs = np.log(ratios)
    touched = np.abs(logs) > 1e-9
    held_out = [own * (logs.sum() - own < -1e-9) for own in logs[touched]]
    cells = "".join(
        f"{r:7.3f}" if shown else " " * 7 for r, shown in zip(ratios, touched, strict=True)
    )
    print(
        f"{name:15}{cells}{np.exp(logs[touched].mean()):7.3f}{np.exp(np.mean(held_out)):9.3f}",
        flush=True,
    )


def main():
    if not official.SETS.exists():
        print("Skipped: the agencies' files are not beside this checkout.")
        return
    sets = {}
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(official.SETS.iterdir()):
            sets[path.name] = series_of(official.workspace(folder, path.name, "plain"))
        for name, layouts in preseason.OUTSIDE.items():
            preseason.load(Path(folder, name), OUTSIDE_DATA / "returns" / name, layouts)
            sets[name] = series_of(Path(folder, name))
    for number, name in enumerate(sets, start=1):
        print(f"{number}: {name}")
    print(" " * 15 + "".join(f"{n + 1:7}" for n in range(len(sets))) + "   mean held out")
    base = np.array([wis(series) for series in sets.values()])
    for name, empty in INPUTS.items():
        row(name, base / [wis(series, **{name: empty}) for series in sets.values()])
    for model in CANDIDATES:
        models = [*MEMBERS, replace(model, weight=1)]
        row(model.name, [wis(series, models) for series in sets.values()] / base)


if __name__ == "__main__":
    main()
