from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecasting.spatial import kalman, model, scenarios
from forecasting.spatial.fit import Data, fit
from forecasting.spatial.likelihoods import ROUNDING_VARIANCE, gaussian
from forecasting.spatial.model import MOVEMENT, USUALLY_FIXED, Season
from forecasting.spatial.movement import Coast, homeward_step, movement
from jobs.spatial.studies import PRINTED, example_season

COAST = Coast(np.array([0, 1, 2.5, 3, 4.5]), np.array([0, 0, 1, 1]), np.full(4, 100.0), natal=1)
EFFORT = np.array([[10, 0, 20, 30], [20, 30, 10, 0], [5, 20, 0, 40.0]])
SMALL = Season(COAST, 400, EFFORT, np.full(EFFORT.shape, 0.8), terminal_sampled=0.5)
PARAMETERS = np.array([0.6, 2.5, 2, 500, 2, 60, 3, 1.5, 1.0])


def fish_by_fish(cohorts, random):
    """Follow the Humptulips study literally, for abundance and tags by cohort, week and region."""
    survival, alpha, beta, natural, direction, toward, away, *fishing = PARAMETERS
    shape, edges, middles = (cohorts, 400), COAST.edges, COAST.middles
    alive, place = random.random(shape) < survival, 4.5 * random.beta(alpha, beta, shape)
    abundance, tags = np.zeros((2, cohorts, 4, 4))
    for week in range(4):
        region = (np.searchsorted(edges, place) - 1).clip(0, 3)
        if week == 3:
            found = alive & (region == 1) & (random.random(shape) < 0.5)
        else:
            f = (np.array(fishing)[COAST.jurisdiction] * EFFORT[week] / (100 * np.diff(edges)))[
                region
            ]
            m = 0.0001 * natural
            dies = alive & (random.exponential(1 / (f + m)) < 1)
            found = dies & (random.random(shape) < f / (f + m)) & (random.random(shape) < 0.8)
        for each in range(4):
            abundance[:, week, each] = (alive & (region == each)).sum(axis=1)
            tags[:, week, each] = (found & (region == each)).sum(axis=1)
        alive, here = alive & ~dies, middles[region]
        urge = abs(here - middles[1]) + week + 1
        north = (here > middles[1]) | ((region == 1) & (random.random(shape) < 0.5))
        place = np.where(
            random.random(shape) < 1 - np.exp(-0.1 * direction * urge),
            here + random.beta(0.01 * toward * urge, 2) * (middles[1] - here),
            here + random.beta(away / (1 + urge), 2) * (np.where(north, 4.5, 0) - here),
        )
    return np.hstack([abundance.reshape(cohorts, -1), tags.reshape(cohorts, -1)])


def joint_gaussian(space):
    """The mean and covariance of every abundance and then every count, from equations 8 and 9."""
    size, weeks = len(space.mean), len(space.weeks)
    shocks = np.zeros((size * (1 + 2 * weeks),) * 2)
    shocks[:size, :size] = space.covariance
    loading, mean, states, counts = np.eye(size, len(shocks)), space.mean, [], []
    for t, week in enumerate(space.weeks):
        start = size * (1 + 2 * t)
        shocks[start : start + 2 * size, start : start + 2 * size] = np.block(
            [
                [week.w_covariance, week.cross_covariance],
                [week.cross_covariance.T, week.v_covariance],
            ]
        )
        states.append((mean, loading))
        counts.append(
            (
                week.observation @ mean,
                week.observation @ loading + np.eye(size, len(shocks), start + size),
            )
        )
        mean, loading = (
            week.transition @ mean,
            week.transition @ loading + np.eye(size, len(shocks), start),
        )
    means, loadings = (np.concatenate(part) for part in zip(*states, *counts, strict=True))
    return means, loadings @ shocks @ loadings.T


def test_means_and_covariances_match_a_fish_by_fish_simulation():
    simulated = fish_by_fish(4000, np.random.default_rng(1))
    mean, covariance = joint_gaussian(kalman.state_space(SMALL, PARAMETERS))
    sd = np.sqrt(covariance.diagonal()) + 1e-9
    assert np.abs((simulated.mean(axis=0) - mean) / sd).max() < 4 / 4000**0.5
    assert np.abs((np.cov(simulated.T) - covariance) / np.outer(sd, sd)).max() < 0.08


def test_the_filter_and_smoother_match_a_direct_joint_gaussian():
    space = kalman.state_space(SMALL, PARAMETERS)
    data = Data(SMALL, scenarios.simulate_tags(SMALL, PARAMETERS, np.random.default_rng(1)), [], {})
    result, (mean, covariance) = (
        kalman.filter_and_smooth(space, data.by_week),
        joint_gaussian(space),
    )

    def given_weeks(count):
        seen = 16 + np.flatnonzero(np.isfinite(data.by_week[:count]))
        variance = covariance[np.ix_(seen, seen)] + ROUNDING_VARIANCE * np.eye(len(seen))
        tags, gain = (
            data.by_week.ravel()[seen - 16],
            covariance[:16, seen] @ np.linalg.inv(variance),
        )
        left = (covariance[:16, :16] - gain @ covariance[seen, :16]).diagonal()
        return (
            mean[:16] + gain @ (tags - mean[seen]),
            left,
            stats.multivariate_normal(mean[seen], variance).logpdf(tags),
        )

    smoothed, variance, log_likelihood = given_weeks(4)
    assert result.smoothed.ravel() == pytest.approx(smoothed)
    assert result.smoothed_variance.ravel() == pytest.approx(variance)
    assert result.filtered[1] == pytest.approx(given_weeks(2)[0][4:8])
    assert result.log_likelihood == pytest.approx(log_likelihood)
    seen = np.isfinite(data.tags)
    expected = model.expected_tags(SMALL, PARAMETERS[None])[:, seen]
    assert gaussian(data.tags[seen], expected, 400) == pytest.approx(log_likelihood)


positive = st.floats(0.01, 200)


@given(
    st.lists(st.floats(0.1, 3), min_size=1, max_size=8),
    st.integers(0, 7),
    positive,
    positive,
    positive,
)
def test_movement_conserves_fish_and_never_passes_home(widths, natal, direction, toward, away):
    regions, natal = len(widths), natal % len(widths)
    coast = Coast(np.cumsum([0, *widths]), np.zeros(regions, dtype=int), np.ones(regions), natal)
    moves = movement(coast, 5, direction, toward, away)
    assert (moves >= 0).all()
    assert moves.sum(axis=2) == pytest.approx(1)
    assert not moves[:, :natal, natal + 1 :].any()
    assert not moves[:, natal + 1 :, :natal].any()


@given(st.floats(0.001, 0.99), st.lists(positive, min_size=8, max_size=8))
def test_covariances_are_positive_semi_definite(survival, others):
    space = kalman.state_space(SMALL, np.array([survival, *others]))
    joint = [
        np.block([[w.w_covariance, w.cross_covariance], [w.cross_covariance.T, w.v_covariance]])
        for w in space.weeks
    ]
    assert min(np.linalg.eigvalsh(matrix).min() for matrix in (space.covariance, *joint)) > -1e-9


def test_cases_that_share_their_movement_get_what_each_would_alone():
    cases = np.tile(PARAMETERS, (3, 1))
    cases[0, model.DIRECTION] = 5
    cases[2, model.SURVIVAL] = 0.1
    alone = np.vstack([model.expected_tags(SMALL, case[None]) for case in cases])
    assert model.expected_tags(SMALL, cases) == pytest.approx(alone)


def test_no_effort_and_no_natural_mortality_is_no_harvest():
    harvest, survival = model.harvest_and_survival(
        SMALL, np.where(np.arange(9) == 3, 0, PARAMETERS)[None]
    )
    assert (harvest[0, 0, 1], survival[0, 0, 1]) == (0, 1)
    assert harvest[0, 0, 0] == pytest.approx(1 - np.exp(-1.5 * 10 / 100))


@pytest.mark.parametrize(("year", "miles"), [(1985, 207), (1987, 315)])
def test_the_fastest_homeward_movement_follows_equations_3_to_7(year, miles):
    season, _ = example_season(year)
    steps = homeward_step(season.coast, 16, *np.array(PRINTED[year])[MOVEMENT])
    assert 100 * steps.max() == pytest.approx(miles, rel=0.005)


def simulated(year=1986):
    season, names = example_season(year)
    return Data(
        season,
        scenarios.simulate_tags(season, np.array(PRINTED[year]), np.random.default_rng(1)),
        names,
        USUALLY_FIXED,
    )


@pytest.mark.parametrize("likelihood", ["multinomial", "gaussian"])
def test_the_truth_is_recovered_exactly_from_a_huge_release(likelihood):
    season, names = example_season(1986)
    season, truth = replace(season, tagged=1e10), np.array(PRINTED[1986])
    data = Data(
        season,
        scenarios.simulate_tags(season, truth, np.random.default_rng(1)),
        names,
        USUALLY_FIXED,
    )
    assert fit(data, likelihood).estimates == pytest.approx(truth, rel=0.005)


def test_estimating_all_nine_draws_a_warning_and_six_do_not():
    assert fit(simulated()).warnings == []
    assert "do not identify" in fit(replace(simulated(), fixed={})).warnings[0]


def test_a_closed_fishery_catches_nothing_and_lets_more_escape():
    fitted = fit(simulated())
    fished, closed = (
        scenarios.plan_outcomes(fitted, f * fitted.data.season.effort, 1) for f in (1, 0)
    )
    assert not closed[:, :-1].any()
    assert closed[:, -1].mean() > 1.5 * fished[:, -1].mean()
    assert (
        np.quantile(fished[:, -1], 0.01) < fitted.data.tags[-1] < np.quantile(fished[:, -1], 0.99)
    )
