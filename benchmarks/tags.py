"""A weekly retrospective of the removal model, against NUTS. Needs `pip install ".[bench]"`."""

import time
from dataclasses import replace

import arviz
import numpy as np
import nutpie
import pymc

from forecasting.tags import removal
from forecasting.tags.backtest import MODELS, forecast_season
from forecasting.tags.model import Assumptions
from forecasting.tags.simulation import simulate
from jobs.tags.studies import papers_world

# Two standard errors of a chance are then at most 0.02.
EFFECTIVE_DRAWS = 2500
SAMPLE = [(i % 3, 1990 + i, 27 + i % 6) for i in range(10)]


def nuts(model):
    """Survival in the last year, and the seconds that it takes to get enough draws of it.

    The draws returned are of a far longer run, whose own noise is too small to hide an error.
    """
    (stock,) = model.stocks
    prior = stock.log_catchability_prior
    with pymc.Model() as graph:
        log_q = pymc.MvNormal("log_q", mu=prior.mean, cov=prior.covariance)
        sd = model.prior.covariance[0, 0] ** 0.5
        logits = pymc.Normal("logits", model.prior.mean[0], sd, shape=stock.in_year.shape[1])
        q = pymc.math.exp(log_q)
        available = pymc.math.exp(-stock.effort_before @ q)
        share = available * (1 - pymc.math.exp(-stock.effort_during @ q))
        survival = pymc.math.sigmoid(logits)[stock.in_year.argmax(axis=1)]
        pymc.Poisson("tags", stock.tagged_and_sampled * survival * share, observed=stock.tags)
    compiled = nutpie.compile_pymc_model(graph)

    def sample(draws):
        trace = nutpie.sample(compiled, draws=draws, chains=2, seed=1, progress_bar=False)
        return trace.posterior["logits"].to_numpy()[..., -1]

    draws = 1000
    while True:
        start = time.perf_counter()
        last = sample(draws)
        seconds = time.perf_counter() - start
        effective = float(arviz.ess(last))
        if effective >= EFFECTIVE_DRAWS:
            return 1 / (1 + np.exp(-sample(16 * draws).ravel())), seconds
        draws = int(draws * min(1.1 * EFFECTIVE_DRAWS / effective, 10))


def main():
    histories = simulate(replace(papers_world(), correlation=0.8), np.random.default_rng(1))
    stated, seconds = Assumptions(), {}
    for name, model in MODELS.items():
        start = time.perf_counter()
        fits = [
            week
            for history in histories
            for year in range(1990, 2000)
            for week in forecast_season(history, year, stated, {name: model})
        ]
        seconds[name] = time.perf_counter() - start
        print(f"{name}: {len(fits)} fits of simulated data in {seconds[name]:.1f} s")

    times, gaps = [], []
    for stock, year, week in SAMPLE:
        known = histories[stock].known_at(year, week)
        draws, taken = nuts(removal.set_up(known, year, stated).model)
        ours = removal.forecast(known, year, stated).survival
        times.append(taken)
        gaps.append((ours.mean / draws.mean() - 1, ours.chance_at_or_below(np.median(draws)) - 0.5))
    ratio = np.mean(times) * len(fits) / seconds["removal"]
    print(
        f"NUTS on two cores: {np.mean(times):.1f} s a fit over {len(times)}; {ratio:.0f} × removal"
    )
    mean_gap, chance_gap = np.abs(gaps).max(axis=0)
    print(f"largest differences from NUTS: mean {mean_gap:.1%}, chance {chance_gap:.3f}")


if __name__ == "__main__":
    main()
