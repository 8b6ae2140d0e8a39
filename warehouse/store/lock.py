"""The lock that lets one writer at a time into the store."""

import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from warehouse.errors import UserError
from warehouse.workspace import Workspace

WAIT_SECONDS = 5.0


class LockedError(UserError):
    """Another writer is at work."""


@contextmanager
def writer_lock(workspace: Workspace, purpose: str, wait: float | None = None) -> Iterator[None]:
    """Hold the lock. The system releases it if the process dies, so it is never left stale."""
    from filelock import FileLock, Timeout  # Slow to import, and a scratch store needs no lock.

    lock = FileLock(workspace.store_folder / "writer.lock")
    holder = workspace.store_folder / "writer.txt"
    try:
        lock.acquire(timeout=WAIT_SECONDS if wait is None else wait)
    except Timeout:
        who = holder.read_text(encoding="utf-8") if holder.exists() else "another process"
        raise LockedError(f"The workspace is locked by {who}. Try again when it is done.") from None
    try:
        user = os.environ.get("USER") or os.environ.get("USERNAME") or "unknown"
        holder.write_text(
            f"`salmoncast {purpose}` (process {os.getpid()} of user {user} on {platform.node()}, "
            f"since {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC)",
            encoding="utf-8",
        )
        yield
    finally:
        lock.release()
