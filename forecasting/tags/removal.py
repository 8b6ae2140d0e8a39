"""`removal`: the published model, from a stock's history to its survival this season."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from forecasting.arrays import Floats
from forecasting.distributions import Tabulated
from forecasting.errors import CannotForecastError
from forecasting.tags import priors
from forecasting.tags.equations import Removal, StockData, share_caught
from forecasting.tags.history import TagHistory
from forecasting.tags.model import (
    Assumptions,
    Catchability,
    FisheryRates,
    Memory,
    SurvivalPosterior,
)
from forecasting.tags.posterior import Draws, reweigh, sample

# The paper's retrospective begins in its third season.
MIN_EARLIER_SEASONS = 2
_MAX_PARTNERS = 3


@dataclass(frozen=True)
class Setup:
    """A model whose first stock and last year are those to forecast."""

    model: Removal
    fishery: str
    notes: list[str]


def forecast(
    history: TagHistory, year: int, stated: Assumptions, memory: Memory | None = None
) -> SurvivalPosterior:
    setup = set_up(history, year, stated)
    draws = _draws(setup, stated.seed, {} if memory is None else memory)
    stock = setup.model.stocks[0]
    catchability = np.exp(setup.model.by_stock(draws.log_catchability)[0])
    to_date, in_season = (
        Tabulated.of(-np.expm1(-catchability @ (effort @ stock.in_period)), draws.weights)
        for effort in history.catches[setup.fishery].season_effort(year)
    )

    def periods() -> list[Catchability]:
        spans = map(np.flatnonzero, stock.in_period.T)
        return [
            Catchability(int(weeks[0]), int(weeks[-1]), Tabulated.of(values, draws.weights))
            for weeks, values in zip(spans, catchability.T, strict=True)
        ]

    survival = expit(draws.logit_survival[:, -1, 0])

    def expected_tags() -> Floats:
        rows = history.catches[setup.fishery]
        now = rows.year == year
        efforts = (each[now] @ stock.in_period for each in (rows.effort_before, rows.effort_during))
        shares = (draws.weights * survival) @ share_caught(catchability, *efforts)
        return np.asarray(shares / draws.weights.sum() * (rows.tagged * rows.share_sampled)[now])

    return SurvivalPosterior(
        survival=Tabulated.of(survival, draws.weights),
        fisheries=[FisheryRates(setup.fishery, periods, to_date, in_season, expected_tags)],
        numerical_error=0.5 / draws.effective**0.5,
        notes=setup.notes,
    )


def _draws(setup: Setup, seed: int, memory: Memory) -> Draws:
    """The last fit serves again, while the periods and the earlier years are as they were."""
    basis = tuple(
        part.tobytes()
        for stock in setup.model.stocks
        for part in (stock.in_period, stock.tagged_and_sampled[stock.in_year[:, -1] == 0])
    )
    if basis in memory and (draws := reweigh(memory[basis], setup.model)):
        return draws
    memory[basis] = fresh = sample(setup.model, seed)
    return fresh


def set_up(history: TagHistory, year: int, stated: Assumptions) -> Setup:
    fishery = _fishery(history, year, stated)
    partners = _partners(history, fishery) if stated.objective == "multivariate" else {}
    members = [history, *partners.values()]
    notes = [f"uses {fishery} alone"] if len(history.catches) > 1 else []
    if stated.objective == "likelihood":
        prior = priors.FLAT
        notes.append("uses the likelihood alone, which hardly tells survival from catchability")
    else:
        own = priors.stock_prior(history, stated)
        others = [priors.stock_prior(partner, Assumptions()) for partner in partners.values()]
        correlations = priors.correlations([member.survival for member in members])
        prior = priors.joint([own, *others], correlations)
        notes += [own.note] if own.note else []
        notes += ["its prior looks ahead, to the whole record"] * stated.whole_record_prior
    if stated.objective == "multivariate":
        notes.append(f"multivariate prior with {', '.join(partners) or 'no other stock'}")
    catches = [member.catches[fishery] for member in members]
    years = np.unique(np.concatenate([rows.year for rows in catches]))
    stocks = [StockData.of(rows, years, stated.prior_catchability) for rows in catches]
    return Setup(Removal(stocks, prior), fishery, notes)


def _fishery(history: TagHistory, year: int, stated: Assumptions) -> str:
    """The paper's model takes one fishery: as stated, or else that with most earlier tags."""
    earlier = {name: rows.where(rows.year < year) for name, rows in history.catches.items()}
    fishery = stated.fishery or max(earlier, key=lambda name: earlier[name].tags.sum())
    if fishery not in earlier or year not in history.catches[fishery].year:
        raise CannotForecastError(f"has no count from {fishery} in {year}")
    if (seasons := len(np.unique(earlier[fishery].year))) < MIN_EARLIER_SEASONS:
        raise CannotForecastError(
            f"needs {MIN_EARLIER_SEASONS} earlier seasons in {fishery} and has {seasons}"
        )
    return fishery


def _partners(history: TagHistory, fishery: str) -> dict[str, TagHistory]:
    """The neighbours in this fishery whose survival has gone most closely with the stock's."""
    strength = {
        name: abs(priors.correlation(history.survival, other.survival))
        for name, other in history.neighbours.items()
        if fishery in other.catches
    }
    closest = sorted(filter(strength.get, strength), key=strength.__getitem__, reverse=True)
    return {name: history.neighbours[name] for name in closest[:_MAX_PARTNERS]}
