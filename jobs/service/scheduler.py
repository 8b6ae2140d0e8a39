"""Running refreshes unattended, on APScheduler."""

import logging
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from logging.handlers import RotatingFileHandler
from pathlib import Path
from zoneinfo import ZoneInfo

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger
from filelock import FileLock, Timeout

from jobs.exports.export import export, new_folder
from jobs.exports.latest import export_latest
from jobs.issuing.issue import Issue
from jobs.reports.report import write_report
from jobs.service.notifying_refresh import note_failure, refresh_and_notify
from jobs.service.outbox import deliver
from jobs.shared.progress import in_silence
from schemas.settings.operation import Schedule
from warehouse.errors import UserError
from warehouse.processes import withhold_interrupts_from_thread
from warehouse.queries import duties
from warehouse.queries.claims import doubts_of
from warehouse.queries.currency import LAST_REFRESH
from warehouse.queries.health import undeliverable
from warehouse.queries.published import open_published
from warehouse.queries.status import cautions
from warehouse.settings_file import parse_settings
from warehouse.store.backup import rotate
from warehouse.store.publishing import put_in_place
from warehouse.workspace import Workspace, printable

log = logging.getLogger("salmoncast")
_SECONDS_BETWEEN_LOOKS = 1
# A clock that is set back by less than this does not repeat a run.
_SMALL_CORRECTION = timedelta(minutes=10)
# The last is Ctrl-Break, which only Windows has.
_STOP_SIGNALS = ("SIGTERM", "SIGINT", "SIGBREAK")


class DailyTrigger(BaseTrigger):  # type: ignore[misc]
    """This trigger fires once on each day that the schedule runs.

    A cron trigger would skip or repeat some times of day when the clocks change.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        zone = ZoneInfo(self.schedule.time_zone)
        after = (previous_fire_time or now).astimezone(UTC)
        day = after.astimezone(zone).date()
        while not self.schedule.runs_on(day) or self._on(day, zone) <= after:
            day += timedelta(days=1)
        return self._on(day, zone)

    def _on(self, day: date, zone: ZoneInfo) -> datetime:
        return datetime.combine(day, time.fromisoformat(self.schedule.time), zone).astimezone(UTC)


def run_scheduler(workspace: Workspace) -> None:
    """Run until SIGTERM or an interrupt. A refresh in progress is finished first."""
    stop = threading.Event()
    for name in _STOP_SIGNALS:
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    with open_published(workspace) as db:
        last_refresh = db.execute(f"SELECT started_at {LAST_REFRESH}").fetchone()
    trigger = DailyTrigger(parse_settings(workspace.settings_text()).schedule)
    try:
        lock = FileLock(workspace.store_folder / "scheduler.lock").acquire(timeout=0)
    except Timeout:
        raise UserError("A scheduler is running on this workspace already.") from None
    _start_log(workspace)
    if last_refresh:  # Otherwise one follows at once, and says the same.
        for fault in undeliverable(workspace):
            log.warning(fault)

    executor = ThreadPoolExecutor(1, {"initializer": withhold_interrupts_from_thread})
    scheduler = BackgroundScheduler(timezone=UTC, executors={"default": executor})
    with lock:
        workspace.scheduled.mkdir(exist_ok=True)
        job = scheduler.add_job(
            lambda: _run(workspace, trigger.schedule, stop),
            trigger,
            next_run_time=_first_run(workspace, trigger, last_refresh[0] if last_refresh else None),
            coalesce=True,
            misfire_grace_time=None,
        )
        scheduler.start()
        announced = None
        while not stop.wait(_SECONDS_BETWEEN_LOOKS if announced else 0):
            scheduler.wakeup()  # Its own timer stands still while the machine sleeps.
            put_in_place(workspace)
            changed = _changed_schedule(workspace, trigger.schedule)
            if changed is not None:
                trigger.schedule = changed
            if changed is not None or _is_too_far(scheduler.get_job(job.id).next_run_time, trigger):
                job.reschedule(trigger)
            zone = ZoneInfo(trigger.schedule.time_zone)
            due = scheduler.get_job(job.id).next_run_time.astimezone(zone)
            if due != announced:
                log.info("Next run: %s", f"{due:%Y-%m-%d %H:%M %Z}")
                announced = due
            _leave_for_status(workspace, due)
        scheduler.shutdown()
        duties.note_stopped(workspace)
    log.info("Stopped.")


def _first_run(workspace: Workspace, trigger: DailyTrigger, last: datetime | None) -> datetime:
    """Return when to run first, given when the last refresh began, in UTC.

    One run at once makes up for any that were missed or left work undone. A last refresh that is
    dated in the future had a wrong clock, and shows nothing.
    """
    now = datetime.now(UTC)
    is_work_owed = workspace.failure.exists() or doubts_of("all was done", duties.undone, workspace)
    if last is None or last.replace(tzinfo=UTC) > now or is_work_owed:
        return now
    return max(trigger.get_next_fire_time(last.replace(tzinfo=UTC), now), now)


def _is_too_far(due: datetime, trigger: DailyTrigger) -> bool:
    """Say whether a run is planned beyond the next one, as after a fast clock is put right."""
    return due > trigger.get_next_fire_time(None, datetime.now(UTC) + _SMALL_CORRECTION)


def _leave_for_status(workspace: Workspace, due: datetime) -> None:
    """Note the time of the next run. If the disk is full, the next look tries again."""
    noted = duties.next_run(workspace)
    if noted is None or noted.isoformat() != due.isoformat():
        with suppress(OSError):
            duties.note_next_run(workspace, due)


def _changed_schedule(workspace: Workspace, current: Schedule) -> Schedule | None:
    """Return the schedule in the settings, if it differs from the current one.

    Settings that are half written or wrong leave the schedule as it is. The run will say why.
    """
    try:
        schedule = parse_settings(workspace.settings_text()).schedule
    except (UserError, OSError):
        return None
    return schedule if schedule != current else None


def _run(workspace: Workspace, schedule: Schedule, stop: threading.Event) -> None:
    try:
        duties.begin_run(workspace)
    except OSError as error:
        # Were it to go on, the old receipts would pass for this run's.
        log.error("The run could not begin: %s", error)
        note_failure(workspace, error, log.warning)
        return
    for retries_left in range(schedule.retries, -1, -1):
        try:
            run = refresh_and_notify(
                workspace,
                in_silence,
                log.warning,
                settle_seconds=schedule.settle_seconds,
                will_retry=retries_left > 0,
            )
        except Exception as error:
            log.error("The refresh failed, with %d retries left: %s", retries_left, error)
            if not retries_left:
                return
            if stop.wait(schedule.retry_seconds):
                note_failure(workspace, error, log.warning)  # Its notice was held for the retry.
                return
        else:
            for trouble in (*run.troubles, *run.warnings):
                log.warning(trouble)
            log.info("%s Files loaded: %d.", run.summary, len(run.loads))
            _make_what_is_promised(workspace, schedule)
            return


def _make_what_is_promised(workspace: Workspace, schedule: Schedule) -> None:
    if schedule.export:
        _do(workspace, "export", "Exported to", lambda: _export(workspace, schedule))
    if schedule.latest:
        _do(workspace, "linked export", "Replaced", lambda: _export_latest(workspace))
    if schedule.report:
        _do(workspace, "bulletin", "Wrote", lambda: _write_bulletin(workspace))
    if schedule.backups:
        _do(workspace, "backup", "Saved", lambda: rotate(workspace, schedule.backups, log.warning))


def _do(workspace: Workspace, duty: duties.Duty, verb: str, make: Callable[[], Path]) -> None:
    """Do one duty and leave its receipt. Its failure is told, and stops no other duty."""
    try:
        made = make()
        duties.note_done(workspace, duty, made)
    except Exception as error:
        message = printable(f"Could not make the {duty}: {error}")
        log.error(message)
        duties.note_failed(workspace, duty, printable(str(error)))
        deliver(workspace, log.warning, message)
    else:
        log.info("%s %s.", verb, made)


def _export(workspace: Workspace, schedule: Schedule) -> Path:
    with open_published(workspace) as db:
        folder = new_folder(db, workspace)
        draft = Issue(format=schedule.export or "csv", cautions=cautions(db, workspace))
        export(db, workspace, folder, draft)
    return folder


def _export_latest(workspace: Workspace) -> Path:
    with open_published(workspace) as db:
        export_latest(db, workspace, Issue(cautions=cautions(db, workspace)))
    return workspace.latest / "summary.csv"


def _write_bulletin(workspace: Workspace) -> Path:
    with open_published(workspace) as db:
        write_report(db, workspace, workspace.bulletin, Issue(cautions=cautions(db, workspace)))
    return workspace.bulletin


def _start_log(workspace: Workspace) -> None:
    workspace.log.parent.mkdir(exist_ok=True)
    file = RotatingFileHandler(workspace.log, maxBytes=1_000_000, backupCount=5, encoding="utf-8")
    for handler in (file, logging.StreamHandler()):
        handler.setFormatter(
            logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S %Z")
        )
        log.addHandler(handler)
    log.setLevel(logging.INFO)
