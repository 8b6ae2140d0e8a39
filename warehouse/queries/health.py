"""The monitor's check: a short list of claims about a workspace, each of which must be shown."""

import json
import os
import shutil
import tomllib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.errors import UserError
from warehouse.queries import duties
from warehouse.queries.claims import doubts_of
from warehouse.queries.inseason import standing_warnings
from warehouse.queries.published import open_published
from warehouse.queries.selection import advisories
from warehouse.queries.status import cautions, freshness
from warehouse.store.lock import writer_lock
from warehouse.store.publishing import held_back
from warehouse.store.soundness import DamagedStoreError, Seal, check_store, is_sound
from warehouse.wording import counted, warning_sentence
from warehouse.workspace import Workspace


def check(workspace: Workspace) -> list[str]:
    """List the standing warnings and the faults. The list is empty only if all was shown well."""
    return doubts_of("the published results can be read", _warnings_and_faults, workspace)


def _warnings_and_faults(workspace: Workspace) -> Iterator[str]:
    with open_published(workspace) as db:
        yield from (warning_sentence(r) for r in standing_warnings(db).records() if r["warning"])
        yield from faults(db, workspace)


def faults(db: DuckDBPyConnection, workspace: Workspace) -> list[str]:
    """List what stands against each claim, or why it could not be verified."""
    return [
        *doubts_of("the store is sound", _damage_to_store, workspace),
        *doubts_of("the published copy is sound", _damage_to_published, workspace),
        *doubts_of("salmoncast.duckdb is the newest copy", _old_usual_file, workspace),
        *doubts_of("the results are current and complete", cautions, db, workspace),
        *doubts_of("the last refresh finished", _unfinished_refresh, workspace),
        *doubts_of("the scheduler's last run was made", duties.missed_run, workspace),
        *doubts_of("the scheduler made what it promises", duties.undone, workspace),
        *undeliverable(workspace),
        *doubts_of("no forecast is flagged", advisories, db, None, "flagged"),
        *doubts_of("the feeds are fresh", _stale_feeds, db, workspace),
    ]


def _damage_to_store(workspace: Workspace) -> Iterator[str]:
    """Judge the store by its seal, which needs no right to write, or else under the lock."""
    seal = Seal.last(workspace)
    if seal is None:
        yield f"{workspace.seal} is missing or damaged. Run `salmoncast refresh`."
    elif own := _seal_of_store(workspace):
        if own == seal:
            return
        if own.header == seal.header and not workspace.writing.exists():
            yield str(DamagedStoreError(workspace))
            return
    try:
        with writer_lock(workspace, "status", wait=0):
            check_store(workspace)
    except DamagedStoreError as error:
        yield str(error)


def _seal_of_store(workspace: Workspace) -> Seal | None:
    """Return None if the store is missing, or cannot be read, as on Windows during a write."""
    try:
        return Seal.of(workspace.store)
    except (FileNotFoundError, PermissionError):
        return None


def _damage_to_published(workspace: Workspace) -> Iterator[str]:
    published = workspace.newest_published()
    if not is_sound(published, Seal.last(workspace)):
        yield f"The published copy {published} is damaged. `salmoncast repair` replaces it."


def _old_usual_file(workspace: Workspace) -> Iterator[str]:
    if message := held_back(workspace):
        yield message


def _unfinished_refresh(workspace: Workspace) -> Iterator[str]:
    try:
        message = workspace.failure.read_text(encoding="utf-8")
    except FileNotFoundError:
        return
    yield message.strip() or "The last refresh could not finish, nor say why. The disk may be full."


def _settings(workspace: Workspace) -> dict[str, Any]:
    """Return the settings unchecked, which is quick. Any that no refresh accepted fail as stale."""
    try:
        return tomllib.loads(workspace.settings_text())
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{workspace.settings.name} cannot be read. {error}") from None


def _stale_feeds(db: DuckDBPyConnection, workspace: Workspace) -> Iterator[str]:
    if not any("feeds" in s for s in _settings(workspace).get("schedule", {}).get("seasons", ())):
        return
    from warehouse.settings_file import parse_settings  # Slow to import, and seldom needed.

    now = datetime.now(UTC).replace(tzinfo=None)
    fed = {table: _last_fed(latest, loaded) for table, _, latest, _, loaded in freshness(db).values}
    for season in parse_settings(workspace.settings_text()).schedule.seasons:
        for table, days in season.feeds.items():
            since = now - timedelta(days=days)
            if not (season.holds(now) and season.holds(since)):
                continue
            last_fed = fed.get(table, since)
            if last_fed <= since:
                yield f"The feed of {table} is stale: nothing new for {counted(days, 'day')}."
            elif last_fed > now + timedelta(days=1):
                yield (
                    f"The feed of {table} may be stale: its last load is dated "
                    f"{last_fed:%Y-%m-%d}, so a clock is or was wrong."
                )


def _last_fed(latest: str | None, loaded: datetime) -> datetime:
    """Return when a table last had new data. Loading old days again does not make a feed fresh."""
    if latest and "-" in latest:  # It is a date, and not a year.
        return min(loaded, datetime.fromisoformat(latest) + timedelta(days=1))
    return loaded


def program_of(workspace: Workspace, name: str) -> str | None:
    """Find a program: a path from the workspace, or a plain name on the search path."""
    is_path = "/" in name or os.sep in name
    return shutil.which(str(workspace.root.resolve() / name) if is_path else name)


def undeliverable(workspace: Workspace) -> list[str]:
    """List the reasons to doubt that every notice has gone out, and that the next one can."""
    return doubts_of("every notice was delivered", _undelivered, workspace)


def _undelivered(workspace: Workspace) -> Iterator[str]:
    command = _settings(workspace).get("notify")
    if not command:
        return
    if not program_of(workspace, command[0]):
        yield f'The notify program "{command[0]}" does not exist, or cannot be run.'
    try:
        waiting = json.loads(workspace.notices.read_text(encoding="utf-8"))["waiting"]
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise UserError(
            f"{workspace.notices} is missing or damaged. A refresh writes it."
        ) from None
    if waiting:
        yield f"{counted(len(waiting), 'notice')} could not be delivered. A refresh retries."
