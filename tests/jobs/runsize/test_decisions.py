from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from forecasting.densities import Densities
from forecasting.runsize.cpue import Season
from forecasting.runsize.pace import UsualPassage
from jobs.runsize.goals import escapement_goal, run_goals
from jobs.runsize.harvest_rules import harvest_advice
from jobs.runsize.standing import Standing
from schemas.settings import StockSettings

LAST = "WHERE recommended ORDER BY as_of DESC LIMIT 1"
# A hundred fish on each of days 1 to 10.
EVEN = UsualPassage.of([Season(2020, np.arange(1, 11), np.full(10, 100.0))])
STEPS = [
    {"action": "Low", "run_above": 5_000, "harvest_rate": 0.1},
    {"action": "High", "run_above": 15_000, "harvest_rate": 0.5},
]


def standing(caught=0, seen=0, **changes):
    """Return one day on which the run is uniform from 8,000 to 12,000."""
    run = Densities.of(np.linspace(8_000, 12_000, 4_001)[None], np.ones((1, 4_001)))
    arrays = [np.array([float(value)]) for value in (caught, seen, 1)]
    return replace(Standing(np.array([5]), run, *arrays, EVEN, np.array([False])), **changes)


def advice(today, withheld=False, **in_season):
    settings = StockSettings.model_validate({"in_season": {"rules": STEPS} | in_season})
    days = pl.DataFrame({"as_of": [date(2021, 7, 5)], "withheld": [withheld]})
    rows = harvest_advice(days, today, settings.test_fishery, date(2021, 7, 1))
    return rows.select("action", "harvest_rate", "potential_catch").row(0)


def notice(user, *options):
    return " ".join(user.run("season", *options).out.split())


def test_a_rule_allows_for_the_catch_so_far_and_for_the_fish_that_have_passed():
    assert advice(standing()) == ("Low", 0.1, pytest.approx(1_000))
    assert advice(standing(caught=400, seen=2_000))[2] == pytest.approx(600)
    assert advice(standing(caught=1_400, seen=2_000))[2] == 0
    assert advice(standing(caught=400, seen=9_750))[2] == pytest.approx(250)


def test_a_sliding_schedule_is_halfway_between_its_steps_when_the_run_is():
    assert advice(standing(), sliding_rules=True) == pytest.approx(("Low", 0.3, 3_000))
    assert advice(standing(), sliding_rules=True, rules=STEPS[:1])[1] == 0.1
    assert advice(standing(), sliding_rules=True, rules=STEPS[1:]) == ("No opening", 0, 0)


def test_a_finished_or_flagged_season_gives_no_advice():
    assert advice(standing(is_over=np.array([True]))) == ("Season over", 0, 0)
    assert advice(standing(), withheld=True) == ("No advice", 0, 0)


def test_the_surplus_is_what_the_goal_leaves_of_the_fish_that_can_be_caught():
    today = standing(caught=2_000, seen=5_000)
    assert today.chance_of_escapement_above(7_000) == pytest.approx(0.75, abs=1e-3)
    assert today.surplus(today.run_at(0.1), goal=6_000) == pytest.approx(400, abs=1)
    assert today.surplus(today.run_at(0.1), goal=7_000) == 0
    assert today.surplus(today.run_at(0.5), goal=1_000) == pytest.approx(5_000)


def test_pace_is_the_days_until_the_objective_reaches_the_count():
    days = np.array([5, 5, 5])
    assert EVEN.share_by(days) == pytest.approx(0.5)
    assert EVEN.days_left(days) == pytest.approx(5)
    ahead = EVEN.days_ahead(days, np.array([0.2, 0.7, 1.1]))
    assert ahead == pytest.approx([-3, 2, np.nan], nan_ok=True)


def test_an_in_season_goal_may_be_a_range_and_yields_to_the_stocks_own():
    ranged = {"in_season": {"goals": {"weir": [8_000, 14_000]}}}
    stock = StockSettings.model_validate(ranged)
    assert escapement_goal(stock) == (8_000, 14_000)
    assert run_goals(stock) == {"weir": 8_000, "weir upper": 14_000}
    assert escapement_goal(StockSettings.model_validate(ranged | {"escapement_goal": 9})) == (9,)


def test_no_more_is_advised_than_is_still_to_come(user):
    user.take("01-*", "season")
    median = user.value("SELECT arg_max(p50, as_of) FROM inseason_forecasts WHERE unit = 'fish'")
    catch = user.value(f"SELECT potential_catch FROM harvest_advice {LAST}")
    assert catch <= median - 26_964 + 1e-6
    assert catch == pytest.approx(1_700, rel=0.15)
    assert "Season over" in {row[0] for row in user.sql("SELECT action FROM harvest_advice")}
    user.run("report", user.root / "page.html")
    page = (user.root / "page.html").read_text()
    assert "can still be taken" in page
    assert "season is over" not in page


def test_a_count_above_the_range_is_certain_and_the_notice_leads_with_the_decision(user):
    user.take("02-*", "season")
    columns = "escaped, goal_lower, goal_upper, prob_below, prob_within, prob_above"
    assert user.sql(f"SELECT {columns} FROM goal_progress {LAST}") == [
        (14_932, 8_000, 14_000, 0, 0, 1)
    ]
    catch = user.value(f"SELECT potential_catch FROM harvest_advice {LAST}")
    assert catch == pytest.approx(1_068, rel=0.1)
    shown = notice(user)
    assert "0% below, 0% within, 100% above" in shown
    assert shown.index("can still be taken") < shown.index("Counted so far")
    user.run("export", user.root / "issue")
    assert (user.root / "issue" / "goal_progress.csv").exists()


def test_the_prior_shown_is_the_one_that_was_used_with_an_outside_forecast_beside_it(user):
    outside = user.root / "outside_forecasts.csv"
    outside.write_text("stock,year,source,forecast\nTansy sockeye,2025,Agency,7700\n")
    user.run("import", outside)
    user.take("06-*", "season")
    shown = notice(user)
    assert "Prior, from the settings 4,000 (80% interval 2,720–5,880)" in shown
    assert "Forecast by Agency 7,700" in shown
    assert "Pre-season forecast" not in shown


def fished_river(user, goal, first_year):
    """Load the fish up to 15 July 2021. A whole season has 2,500 caught and 5,000 counted."""
    days = [(year, day) for year in range(first_year, 2022) for day in range(1, 31)]
    lines = ["site,stock,date,fish"]
    for year, day in days[:-15]:
        # Each day 100 fish are caught and 200 get by, to be counted five days later.
        lines.append(f"Net,Alder,{year}-07-{day:02},{100 if day <= 25 else 0}")
        lines.append(f"Weir,Alder,{year}-07-{day:02},{200 if day > 5 else 0}")
    user.set(
        f"[stocks.Alder]\nescapement_goal = {goal}\n"
        "in_season = { catch_sites = ['Net'], travel_days = 5 }"
    )
    user.load("\n".join(lines), "--table", "daily_counts")


def test_the_catch_comes_off_the_escapement_and_fish_in_the_river_cannot_be_caught(user):
    fished_river(user, goal=1_000, first_year=2018)
    user.run("refresh")
    ((caught, escaped, objective, escapement, to_come),) = user.sql(
        f"SELECT caught, escaped, objective, final_escapement, to_come FROM goal_progress {LAST}"
    )
    assert (caught, escaped, objective) == (1_500, 2_000, pytest.approx(400))
    assert escapement == pytest.approx(7_500 - 1_500, rel=0.1)
    assert to_come == pytest.approx(10 * 300, rel=0.15)
    # The weir passes 1,000 on its sixth day of fish. With the catch, the sum does so days sooner.
    assert user.value("SELECT min(as_of) FROM goal_chances WHERE passed") == date(2021, 7, 11)


def test_catch_that_is_only_in_the_total_returns_does_not_pass_for_escapement(user):
    fished_river(user, goal=9_000, first_year=2015)
    # Another 7,500 fish are caught at sea each year.
    returns = "".join(f"\nAlder,{year},15000" for year in range(2015, 2021))
    user.load(f"stock,return_year,fish{returns}")
    user.run("refresh")
    ((escapement, prob_below, catch_at_risk),) = user.sql(
        f"SELECT final_escapement, prob_below, catch_at_risk FROM goal_progress {LAST}"
    )
    assert escapement == pytest.approx(7_500 - 1_500, rel=0.1)
    assert prob_below > 0.9
    assert catch_at_risk == 0
