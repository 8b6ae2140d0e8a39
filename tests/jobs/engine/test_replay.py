import contextlib
import shutil
from datetime import date, datetime

import pytest

from jobs.engine.refresh import refresh
from schemas.catalog import RESULTS
from tests.conftest import User
from tests.databases import ANALYST
from tests.samples import FISH, OUTSIDE_DATA, ROOT, example_rows, needs_outside_data, returns_csv
from tests.warehouse.reading.formats.test_albion import HEADER
from warehouse.store.database import open_store
from warehouse.workspace import Workspace

ALBION = OUTSIDE_DATA / "albion"
OPTIONS = ("--set", "fishery=Albion", "--set", "stock=Fraser chum")
UPDATES = """SELECT as_of, model, COLUMNS('^p[0-9]+$') FROM {}
             WHERE quantity = 'run_size' AND year = {} ORDER BY ALL"""


def by_day(user, table, year):
    days = {}
    for day, _, *quantiles in user.sql(UPDATES.format(table, year)):
        days.setdefault(day, []).extend(quantiles)
    return days


def follow_season(user, header, right, outcome):
    """Drop each day's line into the inbox, with a corrected row, a broken file and a missed
    night."""
    days = sorted(right)
    mistaken, corrected, broken, resent, missed = (days[len(days) // 2 + n] for n in range(-3, 2))
    wrong = right | {mistaken: f'{mistaken:%d,%b,%Y},150,900,2,"10,000",90.00,0,0,0,0\n'}
    user.set('[[inbox]]\nfiles = "*"\nset = { fishery = "Albion", stock = "Fraser chum" }\n')

    def hindcasts(name, rows):
        later = User(shutil.copytree(user.root, user.root.parent / name), user.capsys)
        later.load(header + "".join(rows.values()), *OPTIONS)
        later.load(outcome, *OPTIONS)
        later.run("refresh")
        return by_day(later, "inseason_hindcasts", days[0].year)

    expected, expected_if_wrong = hindcasts("right", right), hindcasts("wrong", wrong)
    assert expected[mistaken] != pytest.approx(expected_if_wrong[mistaken], rel=0.01)
    workspace, known = Workspace(user.root), None
    for day in days:
        files = {"day": wrong[day].replace(",150,", ",150,l") if day == broken else wrong[day]}
        files |= {"correction": right[mistaken]} if day == corrected else {}
        files |= {"again": right[broken]} if day == resent else {}
        for name, line in files.items():
            (workspace.inbox / f"{day}-{name}.csv").write_text(header + line)
        if day == missed:
            continue
        ANALYST.close()  # Windows would not let the refresh replace a file that is open.
        with open_store(workspace, "refresh", print) as db:
            run = refresh(db, workspace, lambda tasks, label: tasks, settle_seconds=0)
        assert (len(run.rejections), run.failures) == (day == broken, [])
        known = known if day == broken else day
        tonight = by_day(user, "inseason_forecasts", day.year)
        hindcast = expected_if_wrong if mistaken <= day < corrected else expected
        assert max(tonight) == known
        assert tonight[known] == pytest.approx(hindcast[known], rel=1e-6), day


@pytest.mark.long
@needs_outside_data
def test_each_night_of_2019_gives_the_hindcast_from_the_data_then_known(user):
    heading, *runs = (ALBION / "fraser_chum_terminal_run.csv").read_text().splitlines(True)
    user.run("import", *(ALBION / f"fos{year}.csv" for year in range(2013, 2019)), *OPTIONS)
    user.load(heading + "".join(r for r in runs if r < "2019"), *OPTIONS)
    header, *lines = (ALBION / "fos2019.csv").read_text().splitlines(keepends=True)
    right = {datetime.strptime(line[:11], "%d,%b,%Y").date(): line for line in lines}
    follow_season(user, header, right, heading + next(r for r in runs if r.startswith("2019")))


def test_each_week_of_1999_gives_the_hindcast_from_the_data_then_known(user):
    rows = example_rows("albion")
    earlier = "".join(
        f"{r['date']},{r['catch']},{r['effort']}\n" for r in rows if r["date"] < "1999"
    )
    user.load(f"date,catch,effort\n{earlier}", *OPTIONS)
    user.run("import", ROOT / "warehouse" / "example" / "12_chum_escapements.csv")
    right = {}
    for r in [r for r in rows if r["date"] > "1999"][::6]:
        day, catch, effort = date.fromisoformat(r["date"]), int(r["catch"]), float(r["effort"])
        right[day] = (
            f"{day:%d,%b,%Y},150,{catch},2,{1000 * effort:.0f},{catch / effort:.2f},0,0,0,0\n"
        )
    follow_season(user, HEADER, right, "return_year,spawners\n1999,3000000\n")


def assert_same_results(user, run, other):
    for table in RESULTS:
        rows = f"SELECT * EXCLUDE (run_id, replaced_by) FROM {table.name}_history WHERE run_id ="
        assert set(user.sql(f"{rows} {run}")) == set(user.sql(f"{rows} {other}")), table.name


def test_a_past_day_and_a_past_run_are_computed_beside_the_current_results(chum):
    everything = "FROM forecasts UNION ALL BY NAME FROM inseason_forecasts ORDER BY ALL"
    current = chum.sql(everything)
    with contextlib.chdir(chum.root):
        chum.follow("operation.md")
    assert chum.sql(everything) == current
    replayed = by_day(chum, "(FROM inseason_forecasts_history WHERE run_id = 2)", 1997)
    day = max(replayed)
    assert day == date(1997, 10, 19)
    assert replayed[day] == pytest.approx(by_day(chum, "inseason_hindcasts", 1997)[day])
    shown = chum.run("forecast", "--run", 2, "--stock", "Fraser chum", "--format", "json").json()
    assert {r["model"]: r["p50"] for r in shown} == pytest.approx(
        dict(chum.sql("SELECT model, p50 FROM hindcasts WHERE year = 1997"))
    )
    assert_same_results(chum, 3, 1)


@pytest.mark.parametrize("example", ["tagged", "ocean"])
def test_tag_and_spatial_results_are_computed_again_to_the_same_numbers(request, example):
    user = request.getfixturevalue(example)
    user.run("refresh", "--rerun", 1)
    assert_same_results(user, 2, 1)


def test_a_run_is_computed_again_from_its_own_loads_and_settings(user):
    user.set('rule = "best_naive"')
    user.load(returns_csv())
    user.load(returns_csv(fish=[5000], first_year=2011))
    user.run("refresh")
    user.set("")
    user.run("undo", 2)
    user.load(returns_csv(fish=[700], first_year=2012))
    user.run("refresh")
    assert "the same as run 1's" in user.run("refresh", "--rerun", 1).err
    rows = "SELECT * EXCLUDE (run_id, replaced_by) FROM forecasts_history WHERE run_id = {}"
    assert set(user.sql(rows.format(3))) == set(user.sql(rows.format(1)))
    assert user.value("SELECT p50 FROM forecasts WHERE model = 'lly'") == pytest.approx(700)
    assert "There is no run 9" in user.run("refresh", "--rerun", 9, expect=1).err


def test_diff_shows_the_changed_forecasts_and_the_loads_between(user):
    user.load(returns_csv() + returns_csv("Birch").split("\n", 1)[1])
    user.run("refresh")
    assert "not yet two runs" in user.run("diff", expect=1).err
    before = user.value("SELECT p50 FROM forecasts WHERE recommended AND stock = 'Alder'")
    user.load(returns_csv(fish=[3 * FISH[-1]], first_year=2011), name="late.csv")
    user.run("refresh")
    (changed,) = user.run("diff", "--format", "json").json()
    assert (changed["stock"], changed["p50_before"]) == ("Alder", before)
    assert changed["p50_after"] > before
    shown = user.run("diff", 1, 2).out
    assert "late.csv" in shown
    assert "data.csv" not in shown
