"""Leading with what is current, and naming the command that shows the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from cli.views.terminal import paragraph
from warehouse.queries.published import Rows
from warehouse.wording import counted

Item = TypeVar("Item")
# A list up to the first length is shown whole. A longer one is cut to the second.
_WHOLE, _CUT = 14, 6


@dataclass(frozen=True)
class Brief:
    """How one command shortens its tables and lists, unless it is to show `everything`."""

    command: str
    everything: bool

    def current(self, rows: Rows, years: int) -> tuple[Rows, str | None]:
        """The rows no more than this many years behind the newest, and a word on the others."""
        records = rows.records()
        first = max((r["year"] for r in records), default=0) - years
        old = [r for r in records if r["year"] < first]
        if self.everything or not old:
            return rows, None
        kept = [row for row, r in zip(rows.values, records, strict=True) if r["year"] >= first]
        stocks, last = counted(len({r["stock"] for r in old}), "stock"), max(r["year"] for r in old)
        rest = f"Not shown: forecasts of {stocks} for {last} or earlier. {self._how}"
        return Rows(rows.columns, kept), rest

    def first(self, items: Sequence[Item]) -> Sequence[Item]:
        return items if self.everything or len(items) <= _WHOLE else items[:_CUT]

    def rest(self, items: Sequence[object], what: str) -> None:
        if more := len(items) - len(self.first(items)):
            paragraph(f"Not shown: {more:,} more {what}. {self._how}", "  ")

    def lines(self, lines: Sequence[str], what: str) -> None:
        for line in self.first(lines):
            paragraph(line, "  ")
        self.rest(lines, what)

    @property
    def _how(self) -> str:
        return f"`salmoncast {self.command} --all` lists them."


WHOLE = Brief("", everything=True)
