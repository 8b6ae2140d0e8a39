import numpy as np
import pytest

HEADER = "stock,return_year,freshwater_age,ocean_age,fish\n"
HISTORIES = HEADER + "".join(
    f"A,{year},1,2,900\nA,{year},1,3,200\nA,{year},2,2,50\n" for year in (2000, 2001, 2002)
)
AGES = "SELECT age, fish FROM returns WHERE return_year = 2000 ORDER BY age"
TOTALS = "SELECT value FROM annual_series ORDER BY year"


def test_life_histories_add_up_to_total_ages_and_count_once_beside_them(user):
    user.load(HISTORIES)
    assert user.sql(AGES) == [(4, 900), (5, 250)]
    user.load("stock,return_year,age,fish\nA,2000,4,900\nA,2000,5,250\n")
    assert user.sql(AGES) == [(4, 900), (5, 250)]
    assert user.sql(TOTALS) == [(1150,)] * 3


def test_the_later_load_stands_and_a_corrected_part_keeps_the_other_parts(user):
    user.load(HISTORIES)
    user.load("stock,return_year,age,fish\nA,2000,5,1\n")
    assert user.sql(AGES) == [(4, 900), (5, 1)]
    user.load(HEADER + "A,2000,1,3,300\n")
    assert user.sql(AGES) == [(4, 900), (5, 350)]
    user.run("undo", 3)
    user.run("undo", 2)
    assert user.sql(AGES) == [(4, 900), (5, 250)]


def test_a_year_may_lack_a_rare_part_but_not_a_usual_one(user):
    user.load(HISTORIES + "A,2000,3,1,1\nA,2001,3,1,\nA,2002,3,1,1\nA,2000,0,1,2\nA,2001,0,1,2\n")
    assert user.sql(TOTALS) == [(1153,), (1152,), (1151,)]
    user.load(HEADER + "A,2001,1,3,\n")
    assert user.sql(TOTALS) == [(1153,), (None,), (1151,)]


def test_spawners_and_recruits_alone_give_reference_points(user):
    spawners = np.linspace(500, 9000, 12)
    recruits = spawners * np.exp(1.5 - spawners / 4000 + np.resize([0.01, -0.01], 12))
    for header, values in (("return_year,spawners", spawners), ("brood_year,recruits", recruits)):
        rows = "".join(f"A,{2000 + i},{value}\n" for i, value in enumerate(values))
        user.load(f"stock,{header}\n{rows}")
    user.run("refresh")
    assert user.value("SELECT s_max FROM reference_points") == pytest.approx(4000, rel=0.01)
    assert user.sql("SELECT DISTINCT quantity FROM forecasts") == [("escapement",)]
