"""Daily layouts as counts, and Columbia River DART's files, with made-up figures."""

import pytest

from tests.samples import CASES

COUNTS = ("--table", "daily_counts")
NAMES = ("--set", "site=Weir", "--set", "stock=Alder")
DART = """Project,Date,Chinook Run,Chin,Chin10Yr,JChin,Stlhd,Sock,Shad,TempC
Alder Dam,2021-03-13,,,1.5,,,,,5.1
Alder Dam,2021-03-14,,1,1.5,,3,,,5.2
Alder Dam,2021-06-15,Sp,300,280.2,12,,40,900,15.5
Alder Dam,2021-06-16,Su,280,301.7,,-2,65,800,15.9
Alder Dam,2021-06-17,Su,,299,,,,,
Notes:
Made up for a test
2021 daily counts at Alder Dam
1/1/2021 - 12/31/2021
Some of these remarks run on; and break in the middle of a
sentence.
"Citation. A centre, a university. (2021). Daily counts."
"""


def case(number):
    (file,) = (CASES / "daily").glob(f"{number:02}-*")
    return file


def by_stock(user):
    return dict(user.sql("SELECT stock, list(fish ORDER BY date) FROM daily_counts GROUP BY ALL"))


@pytest.mark.parametrize(
    ("number", "options", "fish"),
    [
        (1, NAMES, [40, -3, 55]),
        (2, NAMES, [12, 30, 18, 4, 9, 25, 0, 7, 21]),
        (3, (*NAMES, "--wide", "year=count"), [0.5, 1.25, 2, 0.75, 1.5]),
        (4, (*NAMES, "--wide", "year=fish"), [3, 5, 7, 10, 20, 30, 100, 200, 300]),
        (5, ("--set", "fishery=Weir", "--set", "stock=Alder"), [4.5, 7, 2.25, 9]),
        (6, (*NAMES, "--set", "year=2024"), [4, 0, 11]),
        (9, ("--set", "stock=Alder"), [10, None, None, None, 30]),
        (9, ("--set", "stock=Alder", "--blank", "zero"), [10, 0, 0, 0, 30]),
        (9, ("--set", "stock=Alder", "--map", "Sock=count", "--blank", "zero"), [10, 0, 0, 0, 30]),
        (11, NAMES, [1, 2, 3, 4]),
    ],
)
def test_each_daily_layout_loads_as_counts(user, number, options, fish):
    user.run("import", case(number), *COUNTS, *options)
    assert by_stock(user) == {"Alder": fish}


def test_species_and_runs_in_columns_and_rows(user):
    user.run("import", case(8), *COUNTS, "--wide", "stock=fish")
    user.run("import", case(10))
    query = """SELECT weir, species AS stock, date, sum(count) AS count FROM file
               WHERE maturity = 'Adult' GROUP BY ALL"""
    user.run("import", case(7), *COUNTS, "--sql", query)
    assert by_stock(user) == {
        "Chin": [300, 280],
        "Sock": [40, 65],
        "Alder Dam spring chinook": [2, 5],
        "Sockeye": [150, 200],
        "Pink": [9],
    }


def test_counts_of_a_few_days_add_up_to_yearly_totals(user):
    user.run("import", case(12), *COUNTS, "--set", "stock=Alder")
    user.set('stocks.Alder.in_season.zero_when_absent = ["Falls"]')
    user.run("refresh")
    assert user.value("SELECT list(value ORDER BY year) FROM annual_series") == [
        1400,
        1100,
        2000,
        1100,
        1600,
    ]


def test_a_negative_index_is_refused_and_offered_as_a_count(user):
    refusal = user.run("import", case(1), "--set", "fishery=Weir", "--set", "stock=Alder", expect=1)
    user.obey(refusal.err)
    assert by_stock(user) == {"Alder": [40, -3, 55]}


def test_a_dart_file_gives_a_stock_for_each_salmon_and_run(user):
    assert "--blank zero" in user.load(DART, "--dry-run").err
    user.load(DART, "--blank", "zero")
    assert by_stock(user) == {
        "Alder Dam spring chinook": [300],
        "Alder Dam summer chinook": [280, None],
        "Alder Dam spring chinook jacks": [12],
        "Alder Dam summer chinook jacks": [0, None],
        "Alder Dam steelhead": [None, 3, 0, -2, None],
        "Alder Dam sockeye": [None, 0, 40, 65, None],
    }


def test_a_dart_column_that_is_mapped_still_goes_to_the_test_fishery(user):
    user.load(DART, "--map", "Chin=count", "--map", "Project=fishery", "--set", "stock=Chinook")
    assert user.value("SELECT sum(cpue) FROM test_fishery") == 581


def test_blanks_in_days_yet_to_come_are_never_zero(user):
    user.load(
        "Date,2020,2021\n1-Jul,,5\n2-Jul,NA,\n3-Jul,4,6\n4-Jul,2,\n",
        *COUNTS,
        *NAMES,
        "--blank",
        "zero",
    )
    assert by_stock(user) == {"Alder": [0, None, 4, 2, 5, 0, 6, None]}


def test_a_dart_year_without_a_species_is_a_year_of_zeros_when_so_told(user):
    user.load("Project,Date,Stlhd,Sock\nDam,2021-06-15,4,\nDam,2021-06-16,5,\n", "--blank", "zero")
    assert by_stock(user)["Dam sockeye"] == [0, 0]


def test_a_count_from_the_future_is_refused(user):
    assert "line 2" in user.load("site,stock,date,fish\nWeir,A,2162-07-10,5\n", expect=1).err


def test_a_count_with_a_site_is_of_all_the_fish_and_one_with_a_fishery_is_an_index(user):
    user.load("Date,Count\n2025-07-01,40\n", "--set", "stock=Alder", "--set", "site=Weir")
    user.load("Date,Count\n2025-07-02,7\n", "--set", "stock=Alder", "--set", "fishery=Net")
    assert user.sql("SELECT site, fish FROM daily_counts") == [("Weir", 40)]
    assert user.sql("SELECT fishery, cpue FROM test_fishery") == [("Net", 7)]
