"""Daily tables as agencies keep them, with made-up figures."""

from datetime import date

import pytest

from tests.samples import CASES

NAMES = ("--set", "fishery=Net", "--set", "stock=Alder")
WIDE = ("--wide", "year=cpue")


@pytest.fixture
def load(user):
    def load(number, *options, expect=0):
        (file,) = (CASES / "daily").glob(f"{number:02}-*")
        return user.run("import", file, *options, expect=expect).err

    return load


def days(user):
    return {str(day): cpue for day, cpue in user.sql("SELECT date, cpue FROM test_fishery")}


@pytest.mark.parametrize("options", [(), WIDE])
def test_a_column_for_each_year(user, load, options):
    load(2, *NAMES, *options)
    assert len(days(user)) == 9
    assert {"2019-06-29": 12, "2019-06-30": 30, "2019-07-01": 18}.items() <= days(user).items()


def test_month_and_day_apart(user, load):
    load(3, *NAMES, *WIDE)
    assert len(days(user)) == 5
    assert {"2020-07-01": 0.5, "2020-07-02": 1.25, "2020-07-03": 2}.items() <= days(user).items()


@pytest.mark.parametrize(
    ("options", "sums"),
    [(WIDE, {2018: 15, 2019: 60, 2020: 600}), (("--map", "2019=count"), {2019: 60})],
)
def test_the_headings_year_wins_over_a_dummy_one(user, load, options, sums):
    load(4, *NAMES, *options)
    assert dict(user.sql("SELECT year(date), sum(cpue) FROM test_fishery GROUP BY ALL")) == sums


def test_day_of_the_year(user, load):
    load(5, *NAMES)
    assert days(user) == {"2019-06-10": 4.5, "2019-06-11": 7, "2020-06-09": 2.25, "2020-06-10": 9}


def test_days_that_may_be_of_a_season_are_asked_about(user):
    said = user.load("year,day,cpue\n2019,1,4\n2019,2,5\n", *NAMES, expect=1).err
    assert "If day 1 is 1 January" in said


def test_dates_without_a_year(user, load):
    assert "--set year=" in load(6, *NAMES, expect=1)
    load(6, *NAMES, "--set", "year=2024")
    assert days(user) == {"2024-06-29": 4, "2024-06-30": 0, "2024-07-01": 11}


def test_several_rows_a_day(user, load):
    assert "differ in species, count_type, maturity" in load(7, *NAMES, expect=1)
    query = """SELECT weir AS fishery, species AS stock, date, sum(count) AS count FROM file
               WHERE maturity = 'Adult' GROUP BY ALL"""
    load(7, "--sql", query)
    found = user.sql("SELECT stock, day(date), cpue FROM test_fishery ORDER BY ALL")
    assert found == [("Pink", 14, 9), ("Sockeye", 14, 150), ("Sockeye", 15, 200)]


def test_a_column_for_each_species_among_others(user, load):
    load(8, "--wide", "stock=count", "--map", "Project=fishery")
    found = user.sql("SELECT stock, cpue FROM test_fishery ORDER BY stock, date")
    assert found == [("Chin", 300), ("Chin", 280), ("Sock", 40), ("Sock", 65)]


def test_blanks_that_mean_no_fish(user, load):
    load(9, *NAMES, "--sql", "SELECT Date, coalesce(Sock, 0) AS count FROM file")
    assert sorted(days(user).values()) == [0, 0, 0, 10, 30]


def test_a_run_label_that_is_blank_in_winter(user, load):
    query = 'SELECT Date, "Chinook Run" AS stock, Chin AS count FROM file WHERE stock NOT NULL'
    load(10, "--set", "fishery=Dam", "--sql", query)
    assert days(user) == {"2021-03-15": 2, "2021-03-16": 5}


def test_daily_and_to_date_columns_in_pairs(user, load):
    load(11, *NAMES, *WIDE)
    assert days(user) == {"2020-07-01": 1, "2020-07-02": 2, "2021-07-01": 3, "2021-07-02": 4}


def test_days_added_up_to_yearly_totals(user, load):
    query = "SELECT Site AS stock, year(Date) AS year, sum(Adults) AS fish FROM file GROUP BY ALL"
    load(12, "--sql", query)
    assert user.sql("SELECT list(fish ORDER BY return_year) FROM returns") == [
        ([1400, 1100, 2000, 1100, 1600],)
    ]


def test_a_station_named_before_the_colon(user, load):
    load(13)
    found = user.sql("SELECT station, salinity FROM salinity WHERE salinity NOT NULL ORDER BY date")
    assert found == [("Alder Bay", 28.1), ("Alder Bay", 27.4)]


def test_a_season_goes_on_into_the_next_year_and_has_no_false_leap_day(user):
    user.load("Date,2022-23,2023-24\n31-Dec,1,2\n1-Jan,3,4\n29-Feb,0,5\n", *NAMES)
    assert days(user) == {
        "2022-12-31": 1,
        "2023-01-01": 3,
        "2023-12-31": 2,
        "2024-01-01": 4,
        str(date(2024, 2, 29)): 5,
    }


def test_totals_to_date_are_not_taken_for_daily_figures(user):
    rows = "".join(f"{day}-Jul,{day * day},{2 * day * day}\n" for day in range(1, 12))
    assert "only rise" in user.load(f"Date,2020,2021\n{rows}", *NAMES, expect=1).err


@pytest.mark.parametrize("is_wide", [True, False])
def test_totals_to_date_become_daily_figures(user, is_wide):
    totals = {day: "" if day == 5 else day * day for day in range(1, 12)}
    names = "--table", "daily_counts", "--set", "site=Weir", "--set", "stock=Alder"
    if is_wide:
        rows = (f"{day}-Jul,{total},{total}" for day, total in totals.items())
        user.obey(user.load("\n".join(["Date,2020,2021", *rows]), *names, expect=1).err)
    else:
        rows = (f"{y}-07-{day:02},{total}" for y in (2020, 2021) for day, total in totals.items())
        user.load("\n".join(["Date,Cumulative", *rows]), *names, "--cumulative")
    daily = [1, 3, 5, 7, 10, 10, 13, 15, 17, 19, 21]
    assert (
        user.sql("SELECT day(date), fish FROM daily_counts ORDER BY date")
        == [*enumerate(daily, 1)] * 2
    )
