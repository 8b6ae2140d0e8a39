"""Errors that the user can mend, which are shown without a traceback."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

# Reading stops once it has found this many.
MAX_FAULTS = 1000
_FEW = 10


class UserError(Exception):
    """The message says where, what, and how to mend it."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a file."""

    cause: str
    line: int | None = None
    column: str | None = None

    @property
    def kind(self) -> tuple[str | None, str]:
        """Its column, and its cause without the particulars."""
        return self.column, re.sub(r'".*"|\(.*\)|\d+', "", self.cause)

    def describe(self, file: str) -> str:
        place = f"{file} line {self.line}" if self.line else file
        if self.column:
            place += f", column {self.column}"
        return f"{place}: {self.cause}"


@dataclass(frozen=True)
class Remedy:
    """Options that may mend a refusal, by their names in the settings, and `when` they are
    right."""

    when: str
    options: Mapping[str, Any]


class RejectedFileError(UserError):
    """A file of which nothing was loaded, with all that is wrong with it."""

    def __init__(self, file: str, faults: Iterable[Fault], remedies: Iterable[Remedy] = ()) -> None:
        self.remedies = list(remedies)
        super().__init__("\n".join(_described(file, list(dict.fromkeys(faults)))))


class UnknownLayoutError(RejectedFileError):
    """A sheet that is no table of ours, which a workbook may rightly have."""


def _described(file: str, faults: Sequence[Fault]) -> Iterator[str]:
    """In the order of the file. Many faults of one kind are one line."""
    ordered, kinds = sorted(faults, key=lambda fault: fault.line or 0), defaultdict(list)
    for fault in ordered:
        kinds[fault.kind].append(fault)
    for fault in ordered:
        alike = kinds[fault.kind]
        if len(alike) <= _FEW:
            yield fault.describe(file)
        elif fault is alike[0]:
            more = f"{'at least ' * (len(faults) > MAX_FAULTS)}{len(alike) - 1:,} more"
            yield f"{fault.describe(file)} (and {more} like it, to line {alike[-1].line})"


def suggestion(given: str, known: Iterable[str]) -> str:
    """A sentence to append that offers the closest known name, or nothing if none is close."""
    by_lower_case = {name.casefold(): name for name in known}
    close = get_close_matches(given.casefold(), by_lower_case, n=1, cutoff=0.7)
    return f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""
