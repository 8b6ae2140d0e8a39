"""Errors that the user can mend, which are shown without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

MAX_FAULTS_LISTED = 1000


class UserError(Exception):
    """The message says where, what, and how to mend it."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a file."""

    cause: str
    line: int | None = None
    column: str | None = None

    def describe(self, file: str) -> str:
        place = f"{file} line {self.line}" if self.line else file
        if self.column:
            place += f", column {self.column}"
        return f"{place}: {self.cause}"


class RejectedFileError(UserError):
    """A file of which nothing was loaded, with all that is wrong with it."""

    def __init__(self, file: str, faults: Iterable[Fault]) -> None:
        ordered = sorted(faults, key=lambda fault: fault.line or 0)
        lines = [fault.describe(file) for fault in ordered[:MAX_FAULTS_LISTED]]
        if len(ordered) > MAX_FAULTS_LISTED:
            lines.append(f"{file}: and {len(ordered) - MAX_FAULTS_LISTED:,} more faults")
        super().__init__("\n".join(lines))


def suggestion(given: str, known: Iterable[str]) -> str:
    """A sentence to append that offers the closest known name, or nothing if none is close."""
    by_lower_case = {name.casefold(): name for name in known}
    close = get_close_matches(given.casefold(), by_lower_case, n=1, cutoff=0.7)
    return f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""
