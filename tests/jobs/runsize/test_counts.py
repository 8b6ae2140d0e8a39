"""Daily counts through the warehouse, on made-up dams and weirs."""

from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks import daily
from schemas.results import QUANTILE_COLUMNS
from tests.samples import CASES, needs_outside_data

HEADER = "site,stock,date,fish\n"
RUN = "FROM inseason_forecasts WHERE recommended AND quantity = 'run_size'"


def counts(years, peak=(7, 15), size=10_000, seed=0):
    """By date, over 31 days."""
    random, found = np.random.default_rng(seed), {}
    for year in years:
        shape = np.exp(-(((np.arange(-15, 16) - random.normal(0, 1.5)) / 4) ** 2) / 2)
        fish = random.poisson(size * random.lognormal(0, 0.3) * shape / shape.sum())
        found |= {date(year, *peak) + timedelta(i - 15): int(n) for i, n in enumerate(fish)}
    return found


def rows(by_date, site="Weir", stock="Alder", until=date.max):
    return "".join(f"{site},{stock},{day},{n}\n" for day, n in by_date.items() if day <= until)


def totals(*series):
    years = sorted({day.year for day in series[0]})
    return {y: sum(n for each in series for day, n in each.items() if day.year == y) for y in years}


def yearly(user, stock="Alder"):
    return dict(user.sql(f"SELECT year, value FROM annual_series WHERE stock = '{stock}'"))


def messages(user):
    return " ".join(message for (message,) in user.sql("SELECT message FROM advisories"))


def test_a_complete_count_is_the_run_and_its_passed_goal_is_certain(user):
    folder = CASES / "advice" / "09-complete-count"
    assert "--table daily_counts" in user.run("import", folder / "counts.csv", "--dry-run").err
    user.set((folder / "salmoncast.toml").read_text())
    user.run("import", folder / "counts.csv", "--table", "daily_counts")
    user.run("import", folder / "returns.csv")
    user.run("refresh")
    ((counted, low, high),) = user.sql(
        f"SELECT counted, p01, p99 {RUN} ORDER BY as_of DESC LIMIT 1"
    )
    assert counted == 101_708 <= low <= high < 1.005 * counted
    assert user.value("SELECT arg_max(prob_above, as_of) FROM goal_chances") == 1
    notice = user.run("season").out
    assert "101,708" in notice
    assert "100% chance" in notice


def test_counts_alone_give_a_prior_and_each_night_repeats_its_hindcast(user):
    fish, night = counts(range(2010, 2022)), date(2021, 7, 14)
    user.set(
        "[stocks.Alder.in_season]\n"
        'rules = [{ run_above = 3000, harvest_rate = 0.1, action = "Open" }]'
    )
    user.load(HEADER + rows(fish, until=night))
    user.run("refresh")
    assert yearly(user) == {year: n for year, n in totals(fish).items() if year < 2021}
    columns = "as_of, counted, preseason_p50, p10, p50, p90"
    live = user.sql(f"SELECT {columns} {RUN} ORDER BY as_of")
    so_far = sum(n for day, n in fish.items() if day.year == 2021 and day <= night)
    assert live[-1][:3] == (
        night,
        so_far,
        user.value("SELECT p50 FROM forecasts WHERE recommended"),
    )
    notice = user.run("season").out
    assert all(
        line in notice
        for line in ("Counted so far", "Usually passed", "Pre-season", "50% date", "Open")
    )
    user.run("report", user.root / "page.html")
    page = (user.root / "page.html").read_text()
    assert f"{so_far:,} counted so far" in page
    assert "The figures that follow are from before the season" in page
    assert page.index("Harvest rule: Open") < page.index("is forecast at")
    user.run("export", user.root / "issue")
    assert ",counted," in (user.root / "issue" / "inseason_forecasts.csv").read_text()

    user.load(HEADER + rows(fish))
    user.run("refresh")
    assert yearly(user) == totals(fish)
    past = RUN.replace("forecasts", "hindcasts")
    again = user.sql(
        f"SELECT {columns} {past} AND year = 2021 AND as_of <= '{night}' ORDER BY as_of"
    )
    assert np.array(again)[:, 1:].astype(float) == pytest.approx(
        np.array(live)[:, 1:].astype(float)
    )


def test_runs_at_one_dam_become_stocks_and_jacks_predict_the_next_year(user):
    years = range(2015, 2021)
    spring, fall = counts(years, (5, 1)), counts(years, (9, 1), seed=1)
    between = {date(y, 5, 17) + timedelta(n): 0 for y in years for n in range(92)}
    user.load(
        HEADER
        + rows(spring | between | fall, "Dam", "Chinook")
        + rows(spring, "Dam", "Spring jacks")
    )
    user.run("refresh")
    assert "2 peaks" in messages(user)
    user.set(
        '[stocks.Spring.in_season]\ncounts_of = "Chinook"\n'
        'season_start = "03-01"\nseason_end = "06-15"\n'
        '[stocks.Fall.in_season]\ncounts_of = "chinook"\n'
        'season_start = "08-01"\nseason_end = "11-15"'
    )
    assert "salmoncast.toml" not in user.run("refresh").err
    assert (yearly(user, "Spring"), yearly(user, "Fall"), yearly(user, "Chinook")) == (
        totals(spring),
        totals(fall),
        {},
    )
    assert "peaks" not in messages(user)
    assert user.sql("SELECT stock FROM ensemble_weights WHERE model = 'drifting_sibling'") == [
        ("Spring",)
    ]


def test_sites_add_up_or_serve_as_indices_as_the_settings_say(user):
    years = range(2014, 2021)
    weir, upstream = counts(years), counts(years, (7, 20), seed=2)
    catch = {day: n for day, n in counts(years, seed=1).items() if day.day % 3 == 0}
    user.load(HEADER + rows(weir) + rows(catch, "Net") + rows(upstream, "Tower"))
    user.run("refresh")
    assert "are added up" in messages(user)
    assert "zero_when_absent" in messages(user)
    user.set('stocks.Alder.in_season = { sites = ["weir", "Net"], zero_when_absent = ["Net"] }')
    user.run("refresh")
    assert yearly(user) == totals(weir, catch)
    assert messages(user) == ""
    assert "also from Tower" in user.value(f"SELECT any_value(note) {RUN}")


def test_a_loaded_series_is_filled_by_counts_only_if_it_is_of_the_same_fish(user):
    fish = counts(range(2013, 2021))
    known = {year: n for year, n in totals(fish).items() if year < 2019}
    washed_out = {
        day: n for day, n in fish.items() if not date(2019, 7, 14) < day < date(2020, 1, 1)
    }
    user.load(HEADER + rows(washed_out, stock="Same") + rows(fish, stock="Part"))
    user.load("stock,year,spawners\n" + "".join(f"Same,{y},{n}\n" for y, n in known.items()))
    user.load("stock,year,fish\n" + "".join(f"Part,{y},{2 * n}\n" for y, n in known.items()))
    user.run("refresh")
    assert yearly(user, "Same") == known | {2020: totals(fish)[2020]}
    assert "counts of 2019 miss too much" in messages(user)
    assert yearly(user, "Part") == {year: 2 * n for year, n in known.items()}
    assert user.sql(
        f"SELECT stock, basis, arg_max(p50, as_of) {RUN} GROUP BY ALL ORDER BY ALL"
    ) == [
        ("Part", "total_return", pytest.approx(2 * totals(fish)[2020], rel=0.1)),
        ("Same", "escapement", pytest.approx(totals(fish)[2020], rel=0.002)),
    ]


def test_a_covariate_of_timing_is_used_only_once_it_is_known(user):
    fish = counts(range(2013, 2021))
    names = ("Plain", "Daily", "Monthly", "Yearly")
    user.load(HEADER + "".join(rows(fish, stock=name) for name in names))
    values = np.random.default_rng(0).normal(size=len(fish))
    flow = "".join(
        f"Flow,{day},{v}\n" for day, v in zip(fish, values, strict=True) if day.month == 7
    )
    user.load("covariate,date,value\n" + flow)
    user.load(
        "covariate,year,month,value\n"
        + "".join(f"Snow,{y},{m},{values[y - 2000]}\n" for y in range(2013, 2021) for m in ("", 7))
    )
    user.set(
        'stocks.Daily.in_season.timing_covariate = { covariate = "flow", days = 20 }\n'
        'stocks.Monthly.in_season.timing_covariate = { covariate = "Snow", months = [7] }\n'
        'stocks.Yearly.in_season.timing_covariate = { covariate = "Snow" }'
    )
    user.run("refresh")
    first_changes = user.sql(f"""
        WITH runs AS (SELECT stock, as_of, p50 {RUN} AND as_of > '2020-07-05')
        SELECT runs.stock, min(as_of) FROM runs JOIN runs AS plain USING (as_of)
        WHERE plain.stock = 'Plain' AND abs(runs.p50 / plain.p50 - 1) > 1e-9
        GROUP BY ALL ORDER BY ALL""")
    assert first_changes == [("Daily", date(2020, 7, 10)), ("Yearly", date(2020, 7, 6))]


def test_a_covariate_of_timing_is_noted_on_the_days_when_it_is_outside_its_record(user):
    fish, flood = counts(range(2015, 2022)), date(2021, 7, 12)
    user.load(HEADER + rows(fish, until=flood))
    flows = {day: 200 + 10 * (day.year - 2015) for day in fish if day.year < 2021}
    flows |= {day: 900 if day == flood else 225 for day in fish if day.year == 2021}
    user.load("covariate,date,value\n" + "".join(f"Flow,{d},{v}\n" for d, v in flows.items()))
    user.set('stocks.Alder.in_season.timing_covariate = { covariate = "Flow", days = 1 }')
    user.run("refresh")
    note = "Flow: 900, against 200 to 250 in earlier years"
    assert user.sql(f"SELECT as_of {RUN} AND note LIKE '%Flow%'") == [(flood,)]
    assert note in " ".join(user.run("season").out.split())
    user.run("report", user.root / "page.html")
    assert note in (user.root / "page.html").read_text()


@needs_outside_data
@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "files"), [("count", ["counts"]), ("index", ["indices", "index_runs"])]
)
def test_real_series_beat_the_first_release_and_their_own_priors(tmp_path, kind, files):
    daily.refreshed(tmp_path, *(daily.DAILY / f"{name}.csv" for name in files))
    stocks = daily.query(tmp_path, "SELECT DISTINCT stock FROM inseason_hindcasts")
    ours, then, before, inside = np.array([daily.stages(tmp_path, kind, s) for (s,) in stocks]).T
    assert ours[1:].mean() <= 0.92 * then[1:].mean()
    assert 0.72 <= inside[1:5].mean() <= 0.88
    assert (ours[:3].mean(axis=0) <= 1.1 * before[0]).all()


def test_awkward_counts_give_no_wrong_number_in_silence(user):
    fish = counts(range(2013, 2022))
    until, truth = date(2021, 7, 20), totals(fish)

    def of_years(first, last):
        return {day: n for day, n in fish.items() if first <= day.year <= last}

    kelts = {date(year, 6, day): -8 for year in truth for day in range(18, 30)}
    short = {
        day: n for day, n in fish.items() if day.year == 2020 or (day.month, day.day) <= (7, 20)
    }
    user.load(
        HEADER
        + rows(of_years(2013, 2018), "Weir", "Swap")
        + rows(of_years(2018, 2021), "Sonar", "Swap", until)
        + rows(fish, "Catch", "Late", until)
        + rows(of_years(2013, 2020), "Weir", "Late")
        + rows(fish, stock="Shift", until=until)
        + rows(fish, stock="Stray", until=until)
        + "Weir,Stray,2021-12-07,350\n"
        + rows(kelts | fish, stock="Kelts", until=until)
        + rows(short, stock="Short")
    )
    user.load(
        "stock,year,fish\n"
        + "".join(f"Shift,{y},{truth[y] * (2 if y > 2017 else 1)}\n" for y in range(2013, 2021))
    )
    user.run("refresh")
    last = "SELECT stock, arg_max((p50, p90, flagged), as_of)"
    said = dict(user.sql(f"{last} {RUN} GROUP BY ALL"))
    for stock in ("Swap", "Stray", "Kelts"):
        assert said[stock][0] == pytest.approx(truth[2021], rel=0.1)
    assert said["Shift"][0] > 1.5 * truth[2021]
    assert said["Short"][1] > 1.02 * totals(short)[2021]
    assert [stock for stock, (*_, flagged) in said.items() if flagged] == ["Late"]
    assert "2021-12-07 is not used" in messages(user)


def test_ladders_that_each_had_a_year_alone_have_not_replaced_each_other(user):
    main, side = counts(range(2013, 2021)), counts(range(2013, 2021), size=2000, seed=1)
    lines = (
        rows({day: n for day, n in fish.items() if day.year != closed}, site)
        for site, fish, closed in (("Main", main, 2018), ("Side", side, 2014))
    )
    user.load(HEADER + "".join(lines))
    user.run("refresh")
    assert yearly(user)[2020] == totals(main, side)[2020]


def test_after_a_broken_season_the_prior_is_still_the_pre_season_forecast(user):
    fish = {d: n for d, n in counts(range(2009, 2022)).items() if d.year != 2020 or d.day > 27}
    user.load(HEADER + rows(fish, until=date(2021, 7, 5)))
    user.run("refresh")
    prior = user.value(f"SELECT DISTINCT preseason_p50 {RUN}")
    assert user.sql("SELECT year, p50 FROM forecasts WHERE recommended") == [(2021, prior)]
    assert user.value(f"SELECT bool_and(mode BETWEEN p01 AND p90) {RUN}")


def test_before_any_fish_could_come_the_update_is_the_pre_season_forecast_with_its_skew(user):
    user.load(HEADER + rows(counts(range(2010, 2021))))
    user.run("refresh")
    skewed = [1_500, 3_800, 5_200, 7_600, 10_000, 12_200, 14_300, 15_800, 19_500]
    nine = ", ".join(QUANTILE_COLUMNS)
    assignments = ", ".join(f"{c} = {n}" for c, n in zip(QUANTILE_COLUMNS, skewed, strict=True))
    user.change_store(f"UPDATE forecasts_history SET {assignments} WHERE recommended")
    user.load(HEADER + rows({date(2021, 6, 15): 0}), name="first day.csv")
    user.run("refresh")
    assert user.sql(f"SELECT {nine} FROM forecasts WHERE recommended") == [tuple(skewed)]
    (update,) = user.sql(f"SELECT {nine} {RUN}")
    assert update[1:-1] == pytest.approx(skewed[1:-1], rel=0.07)
    # The chance that the forecast is wholly wrong lengthens both tails.
    assert 0.8 * skewed[0] < update[0] < skewed[0]
    assert skewed[-1] < update[-1] < 1.25 * skewed[-1]


def test_zeros_typed_for_the_rest_of_a_season_are_flagged(user):
    fish, today = counts(range(2016, 2022)), date(2021, 7, 13)
    user.load(HEADER + rows({day: n * (day <= today) for day, n in fish.items()}))
    user.run("refresh")
    assert user.value(f"SELECT min(as_of) {RUN} AND flagged") == today + timedelta(2)
    assert "dropped to zero in mid-run" in user.run("status", "--check", expect=1).out
