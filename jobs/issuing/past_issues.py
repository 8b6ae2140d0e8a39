"""A log of the runs that were issued, so that a report can say what has changed since."""

from contextlib import suppress
from datetime import date, datetime

from duckdb import DuckDBPyConnection
from pydantic import BaseModel, ValidationError

from jobs.issuing.issue import Issue
from warehouse.store.database import now
from warehouse.workspace import Workspace

_REFRESHES = "SELECT run_id, started_at FROM runs WHERE kind = 'refresh' ORDER BY run_id"


class PastIssue(BaseModel):
    """A repair may use a run's number again, so its start is kept too. No `stocks` means all."""

    run_id: int
    started_at: datetime
    day: date
    is_final: bool
    stocks: list[str]

    def covers(self, issue: Issue) -> bool:
        return not self.stocks or (bool(issue.stocks) and set(issue.stocks) <= set(self.stocks))


def remember(db: DuckDBPyConnection, workspace: Workspace, issue: Issue) -> None:
    """Someone who may only read the workspace can still issue from it."""
    run_id, started_at = db.execute(_REFRESHES).fetchall()[-1]
    entry = PastIssue(
        run_id=run_id,
        started_at=started_at,
        day=now().date(),
        is_final=issue.is_final,
        stocks=list(issue.stocks),
    )
    with suppress(OSError), workspace.issues.open("a", encoding="utf-8") as log:
        log.write(f"{entry.model_dump_json()}\n")


def last_issue(db: DuckDBPyConnection, workspace: Workspace, issue: Issue) -> PastIssue | None:
    """Of an earlier run, and of all these stocks. A final issue follows the last final one, since
    its readers may have seen no draft."""
    earlier, found = set(db.execute(_REFRESHES).fetchall()[:-1]), []
    with suppress(OSError):
        for line in workspace.issues.read_bytes().splitlines():
            with suppress(ValidationError):
                found.append(PastIssue.model_validate_json(line))
    found = [e for e in found if (e.run_id, e.started_at) in earlier and e.covers(issue)]
    return max(found, key=lambda e: (issue.is_final and e.is_final, e.run_id), default=None)
