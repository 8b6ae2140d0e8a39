import os

import polars as pl
import pytest

from jobs.catalog import JOBS
from jobs.engine import runner, unfinished
from jobs.preseason import job as preseason
from jobs.shared import workers
from jobs.tags import job as tags
from schemas.catalog import RESULTS
from schemas.results import FORECASTS
from tests.samples import CASES, FISH, returns_csv
from warehouse.store import results

LAST_RUN = "SELECT tasks_computed, tasks_unchanged FROM runs ORDER BY run_id DESC LIMIT 1"
RUN_BY_STOCK = "SELECT DISTINCT stock, run_id FROM forecasts ORDER BY ALL"


@pytest.fixture
def two_stocks(user):
    user.load(returns_csv("Alder"))
    user.load(returns_csv("Birch"))
    user.run("refresh")
    return user


def test_nothing_new_recomputes_nothing(demo):
    rows = demo.value("SELECT count(*) FROM hindcasts_history")
    demo.run("refresh")
    assert demo.sql(LAST_RUN) == [(0, demo.value("SELECT count(*) FROM tasks"))]
    assert demo.value("SELECT count(*) FROM hindcasts_history") == rows


def test_only_the_changed_stock_is_recomputed_unless_forced(two_stocks):
    two_stocks.load("stock,year,fish\nBirch,2012,800")
    two_stocks.run("refresh")
    assert two_stocks.sql(RUN_BY_STOCK) == [("Alder", 1), ("Birch", 2)]
    assert two_stocks.sql("SELECT loads FROM runs ORDER BY run_id") == [([1, 2],), ([1, 2, 3],)]
    two_stocks.run("refresh", "--force")
    assert two_stocks.sql(RUN_BY_STOCK) == [("Alder", 3), ("Birch", 3)]


def test_a_withdrawn_stock_loses_its_results(two_stocks):
    two_stocks.run("undo", 1)
    two_stocks.run("refresh")
    for table in ("forecasts", "hindcasts", "model_skill"):
        assert two_stocks.sql(f"SELECT DISTINCT stock FROM {table}") == [("Birch",)]


def test_an_excluded_year_is_left_out_and_its_reason_shown(two_stocks):
    two_stocks.set('[[stocks.ALDER.exclude]]\nyears = [2011]\nreason = "Fence washed out"')
    assert "Settings have changed" in two_stocks.run("forecast").err
    two_stocks.run("refresh")
    assert two_stocks.sql(RUN_BY_STOCK) == [("Alder", 2), ("Birch", 1)]
    lly = "SELECT year, round(p50) FROM forecasts WHERE stock = 'Alder' AND model = 'lly'"
    assert two_stocks.sql(lly) == [(2012, 950)]
    assert "leaves out 2011: Fence washed out" in two_stocks.run("forecast").out


def test_settings_for_an_unknown_stock_draw_a_warning(two_stocks):
    two_stocks.set('[[stocks.Alders.exclude]]\nyears = [2011]\nreason = "x"')
    assert 'Did you mean "Alder"?' in two_stocks.run("refresh").err
    assert '"Alders" are not used' in two_stocks.run("status").out


def test_bad_settings_stop_the_refresh_before_the_inbox_is_touched(user):
    (user.root / "inbox" / "a.csv").write_text(returns_csv())
    user.set("sede = 4")
    assert "unknown setting sede" in user.run("refresh", expect=1).err
    assert (user.root / "inbox" / "a.csv").exists()


def test_a_bad_file_is_set_aside_with_its_reasons_and_the_rest_goes_on(user):
    inbox = user.root / "inbox"
    (inbox / "bad.csv").write_text("stock,year,fish\nB,2000,many")
    (inbox / "good.csv").write_text(returns_csv())
    (inbox / "~$good.xlsx").write_text("an editor's lock file")
    user.run("refresh", expect=3)
    assert user.sql("SELECT DISTINCT stock FROM forecasts") == [("Alder",)]
    assert (
        (inbox / "rejected" / "bad.csv.reasons.txt")
        .read_text()
        .startswith('bad.csv line 2, column fish: "many" is not a number\n')
    )
    assert (inbox / "loaded" / "good.csv").exists()
    assert [path.name for path in inbox.iterdir() if path.is_file()] == ["~$good.xlsx"]
    user.run("refresh")
    assert "inbox/rejected/bad.csv was not loaded" in user.run("status").out


def test_inbox_files_load_oldest_first_and_never_overwrite_each_other(user):
    for night in range(2):
        for name, age, fish in (("a.csv", 2, 20 + night), ("b.csv", 1, 10 + night)):
            (user.root / "inbox" / name).write_text(f"stock,year,fish\nA,2000,{fish}")
            os.utime(user.root / "inbox" / name, (age, age))
        user.run("refresh")
    assert user.value("SELECT fish FROM returns") == 21
    assert len(list((user.root / "inbox" / "loaded").iterdir())) == 4


def crash(frames):
    raise ZeroDivisionError("broken")


def spoil(frames):
    return frames | {FORECASTS: frames[FORECASTS].with_columns(p99=pl.lit(float("nan")))}


@pytest.mark.parametrize("trouble", [crash, spoil])
def test_one_stocks_failure_is_its_own_and_is_retried(two_stocks, monkeypatch, trouble):
    compute = preseason._compute
    with monkeypatch.context() as patch:
        patch.setattr(
            preseason,
            "_compute",
            lambda s, *rest: (
                trouble(compute(s, *rest)) if s.stock == "Alder" else compute(s, *rest)
            ),
        )
        two_stocks.run("refresh", "--force", expect=3)
    assert two_stocks.sql(RUN_BY_STOCK) == [("Birch", 2)]
    assert "total_return of Alder failed" in two_stocks.run("forecast").err
    two_stocks.run("refresh")
    assert two_stocks.sql(RUN_BY_STOCK) == [("Alder", 3), ("Birch", 2)]


def test_a_failed_write_leaves_the_old_results_whole(two_stocks, monkeypatch):
    write = results.write

    def fills_the_disk(*arguments):
        write(*arguments)
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(results, "write", fills_the_disk)
        assert "the disk is full" in two_stocks.run("refresh", "--force", expect=1).err
    two_stocks.run("refresh")
    assert two_stocks.sql(RUN_BY_STOCK) == [("Alder", 1), ("Birch", 1)]


def test_a_hindcast_is_the_forecast_that_the_earlier_data_gave(user):
    user.load(returns_csv(fish=FISH[:11]))
    user.run("refresh")
    then = user.sql("SELECT * EXCLUDE (run_id) FROM forecasts ORDER BY model")
    user.load(returns_csv(fish=[*FISH[:11], 0, 90000]))
    user.run("refresh")
    query = "SELECT * EXCLUDE (run_id, observed) FROM hindcasts WHERE year = 2011 ORDER BY model"
    assert user.sql(query) == then
    assert user.value("SELECT min(year) FROM hindcasts") == 2010


@pytest.mark.parametrize("table", ["forecasts", "hindcasts"])
def test_exactly_one_model_is_recommended(demo, table):
    counts = f"SELECT count_if(recommended) FROM {table} GROUP BY stock, quantity, year"
    assert set(demo.sql(counts)) == {(1,)}


def test_skill_agrees_with_the_hindcasts_in_sql(demo):
    stored = (
        "SELECT n, rmse, mad, coverage_90 FROM model_skill WHERE stock = 'Area 6' ORDER BY model"
    )
    derived = """SELECT count(*), sqrt(avg((p50 - observed) ** 2)), avg(abs(p50 - observed)),
                 avg((observed BETWEEN p05 AND p95)::INT)
                 FROM (FROM hindcasts WHERE stock = 'Area 6'
                       QUALIFY count(*) OVER (PARTITION BY year) = count(DISTINCT model) OVER ())
                 GROUP BY model ORDER BY model"""
    assert demo.sql(stored) == [pytest.approx(row) for row in demo.sql(derived)]


def test_worker_processes_give_the_same_results(tagged, monkeypatch):
    everything = "SELECT * EXCLUDE (run_id) FROM {} ORDER BY ALL"
    tables = ("hindcasts", "inseason_hindcasts")
    alone = [tagged.sql(everything.format(table)) for table in tables]
    monkeypatch.setattr(workers, "SECONDS_WORTH_SHARING", 0)
    monkeypatch.setattr(workers, "_SECONDS_TO_JUDGE_BY", 0)
    monkeypatch.setattr(
        "jobs.engine.runner.JOBS", [j for j in JOBS if j.name in ("pre-season", "tags")]
    )
    monkeypatch.setattr(workers.os, "cpu_count", lambda: 2)
    tagged.run("refresh", "--force")
    assert [tagged.sql(everything.format(table)) for table in tables] == alone


@pytest.fixture
def planned(monkeypatch):
    """The names of the jobs that have been planned."""
    names, plan = [], runner._planned

    def noted(db, job, *rest):
        names.append(job.name)
        return plan(db, job, *rest)

    monkeypatch.setattr(runner, "_planned", noted)
    return names


def test_a_job_is_skipped_until_what_it_reads_changes(tagged, planned):
    tagged.run("refresh")
    assert planned == []
    tagged.load("stock,fishery,year,week,observed\nToboggan,Alaska boundary troll,1999,33,2\n")
    tagged.run("refresh")
    assert "tags" in planned
    assert "pre-season" not in planned
    tagged.set("seed = 2")
    tagged.run("refresh")
    assert "pre-season" in planned


def test_after_any_changes_a_refresh_gives_what_a_forced_one_does(user, monkeypatch):
    def results():
        return {
            t.name: user.sql(f"SELECT * EXCLUDE (run_id) FROM {t.name} ORDER BY ALL")
            for t in RESULTS
        }

    rmis = CASES / "rmis"
    for name in ("dit_recoveries", "dit_releases", "dit_effort", "pass_through", "releases"):
        user.run("import", rmis / f"{name}.csv")
        user.run("refresh")
    user.load(returns_csv())
    user.run("import", rmis / "dit_survival.csv", rmis / "ids_first.csv")
    user.run("refresh")
    user.run("undo", 4)
    user.run("refresh")
    stepwise = results()
    assert user.sql("FROM kept_tag_tallies ORDER BY ALL") == user.sql(
        "FROM tag_tallies ORDER BY ALL"
    )
    monkeypatch.setattr("warehouse.store.tallies._MANY_RECORDS", 0)
    user.run("refresh", "--force")
    assert stepwise == results()
    assert stepwise["survival_warnings"]


def test_a_stopped_refresh_publishes_nothing_and_keeps_its_work(tagged, monkeypatch):
    everything = "SELECT * EXCLUDE (run_id) FROM inseason_hindcasts ORDER BY ALL"
    before, compute, years = tagged.sql(everything), tags._compute, []

    def stopped_at(count):
        def counted(season):
            if len(years) == count:
                raise KeyboardInterrupt
            years.append(season.year)
            return compute(season)

        monkeypatch.setattr(tags, "_compute", counted)

    monkeypatch.setattr(unfinished, "SECONDS_BETWEEN_SAVES", 0)
    tagged.set((tagged.root / "salmoncast.toml").read_text() + "[tags]\ntoo_close = 0.1\n")
    stopped_at(20)
    tagged.run("refresh", expect=130)
    assert years[:3] == [1999] * 3
    tagged.load(returns_csv())
    assert tagged.sql("SELECT DISTINCT run_id FROM inseason_hindcasts") == [(1,)]
    stopped_at(None)
    tagged.run("refresh")
    assert len(years) == 30
    assert tagged.sql(everything) == before
    assert tagged.sql("SELECT DISTINCT run_id FROM inseason_hindcasts") == [(2,)]
    assert not (tagged.root / "store" / "unfinished").exists()
