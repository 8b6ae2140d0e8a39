"""`status --check` says OK, and a final issue goes out, only if all was shown to be well."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import duckdb
import pytest

from benchmarks import kills
from jobs.engine import refresh
from jobs.service import scheduler
from schemas.settings.operation import Schedule
from tests.conftest import User
from tests.jobs.service.test_scheduler import NOTIFY
from tests.samples import ROOT, returns_csv
from warehouse.queries import currency, duties, health
from warehouse.store import backup, database
from warehouse.workspace import Workspace

FULL = OSError(errno.ENOSPC, "No space left on device")
DENIED = PermissionError(errno.EACCES, "Permission denied")
CORRECTION = returns_csv(fish=[9234], first_year=2011)
FORTY_DAYS = timedelta(days=40)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture(scope="session")
def current_workspace(made_once, tmp_path_factory):
    (file := tmp_path_factory.mktemp("returns") / "returns.csv").write_text(returns_csv())
    return made_once("current", ["init"], ["import", str(file)], ["refresh"])


@pytest.fixture
def user(current_workspace, tmp_path, capsys):
    return User(shutil.copytree(current_workspace, tmp_path / "workspace"), capsys)


@pytest.fixture
def workspace(user):
    return Workspace(user.root)


def faults(user):
    return user.run("status", "--check", expect=1).out


def assert_ok(user):
    assert user.run("status", "--check").out == "OK\n"


def assert_not_current(user, reason):
    assert reason in faults(user)
    for command in ("export", "report"):
        assert reason in user.run(command, "--final", expect=1).err


def test_a_refresh_that_is_stopped_after_loading_a_correction_is_not_ok(user, monkeypatch):
    (user.root / "inbox" / "correction.csv").write_text(CORRECTION)
    with monkeypatch.context() as patch:
        patch.setattr(refresh, "compute", raising(KeyboardInterrupt))
        user.run("refresh", expect=130)
    assert (user.root / "inbox" / "loaded" / "correction.csv").exists()
    assert_not_current(user, "is not the store as it now is")
    assert "still at work, or was stopped" in faults(user)
    assert "is not the store as it now is" in user.run("forecast").err
    user.run("refresh")
    assert_ok(user)


def test_an_import_that_cannot_publish_is_not_ok_and_the_kill_study_would_see_an_ok(
    user, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(database, "publish", raising(FULL))
        user.load(CORRECTION, expect=1)
    assert_not_current(user, "is not the store as it now is")
    monkeypatch.setattr(kills, "run", lambda *_, **__: (0, "OK\n", 0))
    with pytest.raises(AssertionError, match="said OK of results that are not current"):
        kills.verdict(user.root, {12: kills.published(user.root)[2]})


def test_a_commit_that_is_only_in_the_log_is_unpublished(user, workspace):
    with duckdb.connect(workspace.store) as db:
        db.execute("PRAGMA disable_checkpoint_on_shutdown; UPDATE loads SET undone_at = loaded_at")
    assert workspace.store.read_bytes() == workspace.published.read_bytes()
    assert "is not the store as it now is" in faults(user)


def test_a_published_copy_that_an_analyst_wrote_to_is_not_current(user, workspace):
    with duckdb.connect(workspace.published) as db:
        db.execute("UPDATE forecasts_history SET p50 = 1")
    assert "is not the store as it now is" in faults(user)


def test_a_refused_command_changes_nothing_and_is_ok(user):
    user.run("undo", 99, expect=1)
    user.load("nothing,known\n1,2\n", expect=1)
    assert_ok(user)


def test_results_of_another_program_are_not_current(user, monkeypatch):
    monkeypatch.setattr("warehouse.store.declarations.program_hash", lambda: b"the next release")
    assert_not_current(user, "another version of salmoncast")
    user.run("refresh")
    assert_ok(user)


def test_a_monitor_is_told_who_is_writing(user, workspace):
    with database.open_store(workspace, "import", print) as db:
        db.execute("UPDATE loads SET undone_at = loaded_at; CHECKPOINT")
        assert "locked by `salmoncast import`" in "".join(health.check(workspace))


def test_a_user_who_may_only_read_gets_ok_only_from_the_seal(user, workspace, monkeypatch):
    monkeypatch.setattr(health, "writer_lock", raising(DENIED))
    assert_ok(user)
    for place, said in ((20_000, "is damaged"), (5_000, "store is sound: [Errno 13] Permission")):
        with workspace.store.open("r+b") as file:
            file.seek(place)
            file.write(b"rubbish")
        assert said in faults(user)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("store/seal.txt", None, "seal.txt is missing or damaged"),
        ("store/seal.txt", "1 2", "seal.txt is missing or damaged"),
        ("store/failure.txt", "", "could not finish"),
        ("store/next-run.txt", "", "next-run.txt is missing or damaged"),
        ("salmoncast.toml", None, "salmoncast.toml is missing"),
        ("salmoncast.duckdb", None, "salmoncast.duckdb is missing"),
    ],
)
def test_a_missing_or_unreadable_file_fails_by_name(user, name, text, said):
    if text is None:
        (user.root / name).unlink()
    else:
        (user.root / name).write_text(text)
    assert said in faults(user)


def test_an_inbox_that_may_not_be_read_is_not_taken_for_empty(user, monkeypatch):
    monkeypatch.setattr(Path, "iterdir", raising(DENIED))
    assert "Permission denied" in faults(user)


def test_an_unexpected_error_fails_the_check_and_a_final_issue(user, monkeypatch):
    monkeypatch.setattr(currency, "header_of", raising(ZeroDivisionError("odd")))
    assert_not_current(user, "ZeroDivisionError: odd")


def test_a_damaged_outbox_fails_until_its_loss_is_told(user, workspace):
    user.set(NOTIFY)
    workspace.notices.write_text('{"waiting": [["warn')
    assert "notices.json is missing or damaged" in faults(user)
    user.run("refresh")
    assert "Notices may have been lost" in (user.root / "told.txt").read_text()
    assert_ok(user)


def test_the_check_imports_no_slow_library(user):
    script = (
        "import sys, pathlib; from warehouse.queries import health; "
        "assert not health.check(health.Workspace(pathlib.Path(sys.argv[1]))); "
        "assert not {'numpy', 'polars', 'pydantic', 'filelock'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, user.root], cwd=ROOT, check=True)


def announce(workspace, ahead):
    duties.note_next_run(workspace, datetime.now(ZoneInfo("UTC")) + ahead)


def first_run_is_now(workspace, last):
    trigger = scheduler.DailyTrigger(Schedule())
    return scheduler._first_run(workspace, trigger, last) <= datetime.now(UTC)


def test_a_failed_export_and_backup_fail_until_they_succeed(user, workspace, monkeypatch):
    def night():
        scheduler._run(workspace, Schedule(export="csv"), threading.Event())

    user.set('[schedule]\nexport = "csv"')
    announce(workspace, timedelta(days=1))
    night()
    assert_ok(user)
    assert not first_run_is_now(workspace, database.now())
    with monkeypatch.context() as patch:
        patch.setattr(scheduler, "export", raising(FULL))
        patch.setattr(scheduler, "rotate", raising(DENIED))
        night()
        assert "export failed: [Errno 28] No space" in faults(user)
        assert "backup failed: [Errno 13] Permission" in faults(user)
        patch.setattr(duties, "write_whole", raising(FULL))
        night()
    assert "has not made its export" in faults(user)
    assert first_run_is_now(workspace, database.now())
    night()
    assert_ok(user)
    shutil.rmtree(workspace.backups)
    assert "last backup backups/salmoncast-000002-" in faults(user)


def test_the_schedule_keeps_the_latest_tables_and_the_check_misses_them(user, workspace):
    user.set("[schedule]\nlatest = true\nbackups = 0")
    announce(workspace, timedelta(days=1))
    scheduler._run(workspace, Schedule(latest=True, backups=0), threading.Event())
    assert_ok(user)
    (workspace.latest / "summary.csv").unlink()
    assert "exports/latest/summary.csv is missing" in faults(user)


def test_a_stopped_scheduler_still_owes_its_next_run(user, workspace):
    backup_file = workspace.root / "any.zip"
    backup_file.touch()
    announce(workspace, timedelta(hours=1))
    duties.note_done(workspace, "backup", backup_file)
    duties.note_stopped(workspace)
    assert_ok(user)
    announce(workspace, -timedelta(hours=3))
    duties.note_stopped(workspace)
    assert "was stopped, and has missed its run" in faults(user)
    shutil.rmtree(workspace.scheduled)
    assert_ok(user)


def test_a_stop_during_the_wait_to_retry_sends_the_failure(user, workspace, monkeypatch):
    user.set(NOTIFY)
    monkeypatch.setattr(refresh, "compute", raising(FULL))
    (stop := threading.Event()).set()
    scheduler._run(workspace, Schedule(retries=2), stop)
    (told,) = (user.root / "told.txt").read_text().splitlines()
    assert "the disk is full" in told


def test_a_run_under_a_fast_clock_does_not_put_off_the_next(user, workspace):
    assert first_run_is_now(workspace, database.now() + FORTY_DAYS)
    trigger, now = scheduler.DailyTrigger(Schedule()), datetime.now(UTC)
    assert scheduler._is_too_far(trigger.get_next_fire_time(None, now + FORTY_DAYS), trigger)
    assert not scheduler._is_too_far(trigger.get_next_fire_time(None, now), trigger)
    announce(workspace, FORTY_DAYS)
    assert "a clock is or was wrong" in faults(user)


def test_a_load_under_a_fast_clock_keeps_no_feed_fresh_and_dates_no_issue(
    user, tmp_path, monkeypatch
):
    user.set('[schedule]\nseasons = [{start = "01-01", end = "12-31", feeds = {returns = 3}}]')
    with monkeypatch.context() as patch:
        patch.setattr("warehouse.loading.loads.now", lambda: database.now() + FORTY_DAYS)
        user.load(CORRECTION)
    assert "feed of returns may be stale" in faults(user)
    user.load(returns_csv(fish=[9235], first_year=2011))
    user.run("refresh")
    assert_ok(user)
    user.run("export", tmp_path / "issue")
    wrong_day = f"{database.now() + FORTY_DAYS:%Y-%m-%d}"
    assert wrong_day not in (tmp_path / "issue" / "forecasts.csv").read_text()


def test_rotation_and_repair_go_by_the_order_of_making(user, workspace, monkeypatch):
    workspace.backups.mkdir()
    released = workspace.backups / "salmoncast-20991231T000000Z.zip"
    with ZipFile(released, "w") as archive:
        archive.write(workspace.store, workspace.store.name)
        archive.writestr("salmoncast.toml", "")
    with monkeypatch.context() as patch:
        patch.setattr(backup, "now", lambda: database.now() + FORTY_DAYS)
        fast = backup.rotate(workspace, 2, print)
    assert backup.rotating_backups(workspace) == [released, fast]
    user.load(CORRECTION)
    last = backup.rotate(workspace, 2, print)
    assert set(workspace.backups.iterdir()) == {fast, last}
    workspace.store.unlink()
    workspace.published.unlink()
    assert last.name in user.run("repair").err
    assert user.value("SELECT max(fish) FROM returns") == 9234


def test_a_running_scheduler_returns_to_tonight_and_stops_on_ctrl_break(workspace, monkeypatch):
    handlers, announced = {}, []

    def press_ctrl_break(workspace, due):
        announced.append(due)
        handlers[signal.SIGBREAK](signal.SIGBREAK, None)

    monkeypatch.setattr(signal, "SIGBREAK", 21, raising=False)
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    monkeypatch.setattr(scheduler, "_start_log", lambda workspace: None)
    monkeypatch.setattr(scheduler, "_first_run", lambda *_: datetime.now(UTC) + FORTY_DAYS)
    monkeypatch.setattr(duties, "note_next_run", press_ctrl_break)
    scheduler.run_scheduler(workspace)
    (due,) = announced
    assert f"{due:%H:%M}" == "03:15"
    assert due <= datetime.now(UTC) + timedelta(hours=25)


INTERRUPTED = """
import os, signal, sys
from functools import partial
from cli.main import main
from jobs.engine import runner
from jobs.shared import workers
from jobs.shared.task import Task

def outcomes(tasks):
    if tasks and not interrupted:
        interrupted.append(True)
        ctrl_c = Task("Ctrl-C", partial(os.killpg, os.getpid(), signal.SIGINT))
        assert [result for result, _ in workers._shared([ctrl_c], 1)] == [None]
    return workers.outcomes(tasks)

interrupted, runner.outcomes = [], outcomes
main(["-w", sys.argv[1], "schedule"])
"""


@pytest.mark.skipif(not hasattr(os, "killpg"), reason="Windows has no such process groups")
def test_ctrl_c_to_the_whole_group_while_a_worker_computes_lets_the_run_finish(user, workspace):
    user.set("[schedule]\nsettle_seconds = 0\nretries = 0")
    (workspace.inbox / "correction.csv").write_text(CORRECTION)
    command = [sys.executable, "-c", INTERRUPTED, user.root]
    ended = subprocess.run(
        command, cwd=ROOT, start_new_session=True, capture_output=True, text=True, timeout=120
    )
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False), ended.stderr
    assert user.value("SELECT max(fish) FROM returns") == 9234
    assert_ok(user)
