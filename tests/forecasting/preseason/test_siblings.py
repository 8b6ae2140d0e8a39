"""Siblings, neighbours and covariates, on simulated stocks whose causes are known."""

from dataclasses import replace

import numpy as np
import pytest

from forecasting.preseason.backtest import backtest
from forecasting.preseason.borrowing import ALL, borrowed
from forecasting.preseason.cohorts import LifeHistory
from forecasting.preseason.history import History
from forecasting.preseason.models.registry import MODELS
from forecasting.scales import Scale
from forecasting.series import Series

YEARS = np.arange(1980, 2020)
MEMBERS = [model for model in MODELS if model.weight or model.name == "sibling"]


def noise(seed, sd, count=43):
    return np.random.default_rng(seed).normal(0, sd, count)


def cohort(survival, size, winters, seed):
    """The fish that return after so many winters at sea, from survival by year of ocean entry."""
    return size * np.exp(survival[3 - winters :][: len(YEARS)] + noise(seed, 0.15, len(YEARS)))


def aged(by_age, **more):
    total = Series(YEARS, sum(by_age.values()))
    by_age = {age: Series(YEARS, fish) for age, fish in by_age.items()}
    return History(total, Scale.LOG, "sockeye", returns_by_age=by_age, **more)


def error(history, model="ensemble"):
    years = backtest(history, 2020, MEMBERS).hindcasts
    return np.mean([abs(np.log(year.predictions[model].median / year.observed)) for year in years])


def ahead(history, model="ensemble"):
    return backtest(history, 2020, MEMBERS).forecast.predictions[model]


def as_jacks(fish):
    return Series(YEARS + 1, fish, known_ahead=True)


@pytest.mark.parametrize("model", ["sibling", "drifting_sibling"])
def test_life_histories_keep_apart_the_cohorts_that_one_total_age_mixes(model):
    """Age 5 is 1.3, which has few fish after it, and 2.2, which has many."""
    early, late = noise(1, 0.8), noise(2, 0.8)
    fish = {
        LifeHistory(1, 2): cohort(early, 2e4, 2, 3),
        LifeHistory(1, 3): cohort(early, 1e5, 3, 4),
        LifeHistory(2, 2): cohort(late, 2e4, 2, 5),
        LifeHistory(2, 3): cohort(late, 1e5, 3, 6),
    }
    by_age = aged({age: sum(v for key, v in fish.items() if key.age == age) for age in (4, 5, 6)})
    split = replace(by_age, life_histories={key: Series(YEARS, v) for key, v in fish.items()})
    assert error(split, model) < 0.7 * error(by_age, model)
    assert set(ahead(split, model).ages.by_total_age().classes) == {4, 5, 6}


@pytest.mark.parametrize("model", ["sibling", "ensemble"])
def test_jacks_beside_adult_ages_predict_the_youngest_adults(model):
    sea = noise(1, 0.8)
    adults = aged({4: cohort(sea, 1e5, 2, 2), 5: cohort(sea, 2e4, 3, 3)})
    with_jacks = replace(adults, jacks=as_jacks(cohort(sea, 5e3, 1, 4)))
    assert error(with_jacks, model) < 0.4 * error(adults, model)


def test_jacks_that_are_also_the_youngest_age_do_not_predict_the_next_cohort():
    sea = noise(1, 0.8)
    jacks = cohort(sea, 2e4, 1, 4)
    stock = aged({3: jacks, 4: cohort(sea, 1e5, 2, 2)})
    assert ahead(replace(stock, jacks=as_jacks(jacks))).median == ahead(stock).median


@pytest.mark.parametrize(("shared", "most"), [(True, 0.7), (False, 1.05)])
def test_a_stock_without_jacks_gains_from_its_neighbours_and_loses_little_if_they_differ(
    shared, most
):
    sea = noise(1, 0.7)
    own = History(Series(YEARS, cohort(sea if shared else noise(9, 0.7), 1e4, 2, 2)), Scale.LOG)
    neighbour = History(
        Series(YEARS, cohort(sea, 1e5, 2, 3)), Scale.LOG, jacks=as_jacks(cohort(sea, 5e3, 1, 4))
    )
    its_own, the_neighbours = borrowed([own, neighbour])
    assert not the_neighbours
    assert error(replace(own, borrowed=its_own)) < most * error(own)


def test_a_larger_release_and_assumed_ages_give_no_anomaly():
    smolts = np.where(YEARS < 2000, 1e5, 1e6)
    hatchery = History(
        Series(YEARS, smolts / 20), Scale.LOG, jacks=as_jacks(smolts / 200), smolts=as_jacks(smolts)
    )
    total = np.exp(10 + noise(1, 1, len(YEARS)))
    assumed, borrower = aged({4: 0.6 * total, 5: 0.4 * total}), History(Series(), Scale.LOG)
    assert np.abs(borrowed([borrower, hatchery])[0][ALL].values).max() < 0.1
    assert not borrowed([borrower, assumed])[0]


def test_a_neighbours_jacks_count_once_when_they_are_also_its_youngest_age():
    """The jacks double after years of 10,000. What they lend is worked from equations 23 to 29."""
    jacks = 1e4 * np.exp(noise(1, 0.01, len(YEARS)))
    jacks[-1] = 2e4
    adults = 1e5 * np.exp(noise(2, 0.01, len(YEARS)))
    neighbour = aged({3: jacks, 4: adults}, jacks=as_jacks(jacks))
    lent = borrowed([History(Series(), Scale.LOG), neighbour])[0]

    offset = 10 + 120_000 / 2000 + 0.1 * 11_100
    earlier_offset = 10 + 110_000 / 2000 + 0.1 * 10_000
    anomaly = np.log((20_000 + offset) / (10_000 + earlier_offset))
    weight = 0.85 * 10_000 / (10_000 + earlier_offset) + 0.15 * 20_000 / (20_000 + offset)
    assert lent[ALL].get(2020) == pytest.approx(anomaly * weight / (0.25 + weight), rel=0.02)
    assert lent[2].get(2020) > 0.4


@pytest.mark.parametrize("seed", range(4))
def test_writing_zeros_as_ones_changes_no_forecast(seed):
    random, sea = np.random.default_rng(seed), noise(seed, 0.7)

    def stock(none):
        def patchy(fish, share, seed):
            is_lost = np.random.default_rng(seed).random(len(fish)) < share
            return np.where(is_lost, none, fish.round().clip(3))

        by_age = {
            3: patchy(cohort(sea, 30, 1, 1), 0.55, seed),
            4: patchy(cohort(sea, 4e3, 2, 2), 0.05, seed + 1),
            5: cohort(sea, 2e3, 3, 3),
            6: patchy(cohort(sea, 100, 3, 4), 0.4, seed + 2),
        }
        spawners = Series(YEARS, patchy(by_age[5], 0.1, seed + 3))
        totals = Series(YEARS, patchy(by_age[5], 0.05, seed + 4))
        return aged(by_age, spawners=spawners), History(
            totals, Scale.LOG, jacks=as_jacks(by_age[3])
        )

    for zeros, ones in zip(stock(0), stock(1), strict=True):
        year = int(random.integers(2005, 2021))
        one, other = (backtest(each, year).forecast.predictions for each in (zeros, ones))
        assert {name: p.median for name, p in one.items()} == pytest.approx(
            {name: p.median for name, p in other.items()}, rel=0.01
        )


def test_no_jacks_where_there_are_usually_hundreds_is_still_bad_news():
    sea = noise(1, 0.6)
    jacks = cohort(sea, 300, 1, 2)
    stock = History(Series(YEARS, cohort(sea, 1e4, 2, 3)), Scale.LOG)
    assert ahead(replace(stock, jacks=as_jacks(np.append(jacks[:-1], 0)))).median < 1e3


def test_good_covariates_get_most_of_the_weight_and_noise_costs_little():
    def index(values):
        return Series(np.append(YEARS, 2020), values, known_ahead=True)

    ratios = {"good": [], "noise": []}
    for seed in range(0, 50, 10):
        x = [noise(seed + i, 1, 41) for i in range(5)]
        logs = (
            9
            + noise(seed + 5, 0.1, 41).cumsum()
            + 0.6 * x[0]
            - 0.4 * x[1]
            + noise(seed + 6, 0.2, 41)
        )
        stock = History(Series(YEARS, np.exp(logs[:-1])), Scale.LOG)
        good = replace(stock, covariates={"catch": index(np.exp(x[0])), "heat": index(x[1])})
        useless = replace(stock, covariates={str(i): index(x[i]) for i in (2, 3, 4)})
        assert backtest(good, 2020, MEMBERS).forecast.weights["covariates"] > 0.8
        ratios["good"].append(error(good) / error(stock))
        ratios["noise"].append(error(useless) / error(stock))
    assert np.mean(ratios["good"]) < 0.5
    assert np.mean(ratios["noise"]) < 1.03
