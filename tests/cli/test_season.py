import pytest


@pytest.mark.parametrize(
    "arguments",
    [
        ["season"],
        ["season", "--year", "1997", "--all-models"],
        ["season", "--stock", "fort babine", "--year", "1994"],
        ["retro", "--in-season"],
        ["retro", "--in-season", "--stock", "Toboggan"],
    ],
)
def test_in_season_tables_fit_the_terminal(demo, arguments):
    lines = demo.run(*arguments).out.splitlines()
    assert any("calibrated" in line for line in lines)
    assert max(map(len, lines)) <= 80


def test_season_warns_of_the_collapse_of_1997(demo):
    rows = demo.run("season", "--year", 1997, "--format", "json").json()
    warned = {row["stock"]: row["warning"] for row in rows if row["quantity"] == "marine_survival"}
    assert warned == {"Fort Babine": True, "Lachmach": False, "Toboggan": True}


def test_a_small_simulation_study_gives_the_papers_slopes_for_both_priors(user):
    rows = user.run("simulate", "--replicates", 10, "--format", "json").json()
    assert {row["data"] for row in rows} == {"simulated"}
    with_prior = [row for row in rows if row["objective"] != "likelihood"]
    assert len(with_prior) == 6
    assert [r["slope"] for r in with_prior] == pytest.approx(
        [r["published"] for r in with_prior], abs=0.1
    )


def test_the_coverage_study_scores_both_models_in_both_worlds(user):
    rows = user.run("simulate", "coverage", "--replicates", 3, "--format", "json").json()
    assert len({(row["catchability"], row["model"]) for row in rows}) == 4


def test_mcmc_sets_chains_beside_the_stored_posterior(demo):
    options = ("--stock", "Toboggan", "--year", 1993, "--steps", 200_000, "--format", "json")
    fast, chains = demo.run("mcmc", *options).json()
    stored = (
        "FROM inseason_hindcasts WHERE stock = 'Toboggan' AND year = 1993 AND model = 'removal'"
    )
    assert fast["mean"] == demo.value(f"SELECT mean {stored}")
    assert chains["mean"] == pytest.approx(fast["mean"], rel=0.02)


def test_mcmc_says_when_the_chains_are_too_short(demo):
    assert (
        "not converged" in demo.run("mcmc", "--stock", "Lachmach", "--steps", 10_000, expect=3).err
    )
