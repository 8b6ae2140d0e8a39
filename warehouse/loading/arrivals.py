"""What became of the files that were given to be loaded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.wording import counted

if TYPE_CHECKING:  # The readers are slow to import.
    from warehouse.reading.offers import Offer
    from warehouse.reading.plan import Plan

_NAMES_LISTED = 12


@dataclass
class Load:
    """What a file changed. A `repeat` of the earlier load `load_id` changed nothing.

    `account` tells how it was read, by its `plan`. `further` are options that would read more of
    it, and `recorded_arguments` those that it used. A dry run gives `examples` of its rows.
    """

    file: str
    table: str
    load_id: int
    added: int = 0
    revised: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    repeat: bool = False
    account: list[str] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)
    new_stocks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    plan: "Plan | None" = None
    further: Sequence["Offer"] = ()
    recorded_arguments: Sequence[str] = ()

    def description(self, dry_run: bool = False) -> Iterator[str]:
        """Yield a line on what the file changed, and then indented lines on how it was read."""
        added = counted(self.added, "row")
        counts = f"{added} added, {self.revised:,} revised, {self.unchanged:,} unchanged"
        if self.withdrawn:
            counts += f", {self.withdrawn:,} withdrawn"
        if self.repeat:
            yield f"{self.file}: already loaded (load {self.load_id}); nothing changed."
        elif dry_run:
            yield f"{self.file}: would go into {self.table}: {counts}. Nothing was loaded."
        else:
            yield f"{self.file}: load {self.load_id} into {self.table}: {counts}."
        for line in (*self.account, *self.examples):
            yield f"  {line}"
        if len(self.new_stocks) > _NAMES_LISTED:
            yield f"  New stocks: {len(self.new_stocks):,}"
        elif self.new_stocks:
            yield f"  New stocks: {', '.join(self.new_stocks)}"
        for warning in self.warnings:
            yield f"  Warning: {warning}"


@dataclass(frozen=True)
class Rejection:
    place: Path
    reasons: str


@dataclass
class Arrivals:
    """What became of the files that came. `unfetched` says why each source gave none."""

    loads: list[Load] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)
    unfetched: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
