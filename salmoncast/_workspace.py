"""A workspace, opened from Python."""

import os
from pathlib import Path
from typing import Any, Self

from jobs.service.notifying_refresh import refresh_and_notify
from jobs.shared.progress import in_silence
from salmoncast._errors import (
    DataError,
    SalmoncastError,
    SettingsError,
    WorkspaceError,
    raising,
    warn,
)
from salmoncast._inputs import Data, sources
from salmoncast._results import Results
from warehouse import workspace as layout
from warehouse.loading.loads import Manner, undo
from warehouse.queries.published import open_published
from warehouse.settings_file import parse_settings
from warehouse.store.creation import create_workspace
from warehouse.store.database import open_store


class Workspace(Results):
    """A workspace's results as they stand at each question. No file is held open in between."""

    __module__ = "salmoncast"
    _hides_simulated = True

    @property
    def path(self) -> Path:
        return self._workspace.root

    def load(
        self,
        data: Data,
        *more: Data,
        stock: str | None = None,
        species: str | None = None,
        **options: Any,
    ) -> Self:
        """Load frames or files as `import` does, each whole or not at all.

        `stock` names a stock that the data leave unnamed. Other arguments are options of `import`.
        A table that is refused raises DataError, once the others are loaded.
        """
        tables = sources([data, *more], options, {"stock": stock, "species": species})
        # Given a name, a table must not take another from an earlier one with the same headings.
        names = {"stock": stock} if stock else {}
        manner = Manner(is_shared=len(tables) > 1, fresh=bool(stock), default_names=names)
        self._notes, refusals = [], []
        with raising(WorkspaceError), open_store(self._workspace, "import", warn) as db:
            for table in tables:
                try:
                    self._notes += table.load(db, manner)
                except DataError as error:
                    refusals.append(str(error))
        if refusals:
            if len(refusals) < len(tables):
                refusals.append("The other tables were loaded.")
            raise DataError("\n".join(refusals))
        return self

    def undo(self, load: int) -> Self:
        """Withdraw a load, by the number that `notes` gave it."""
        with (
            raising(WorkspaceError),
            open_store(self._workspace, "undo", warn) as db,
            raising(SalmoncastError),
        ):
            self._notes = [f"Withdrew load {load} ({undo(db, load)})."]
        return self

    def refresh(self, *, force: bool = False, offline: bool = False) -> Self:
        """Load the sources and the inbox, recompute what changed, and publish."""
        try:
            with raising(WorkspaceError):
                run = refresh_and_notify(
                    self._workspace, in_silence, warn, force=force, offline=offline
                )
        except WorkspaceError:
            with raising(SettingsError):
                parse_settings(self._workspace.settings_text())
            raise
        self._notes += [line for load in run.loads for line in load.description()]
        for message in (*run.warnings, *run.troubles):
            warn(message)
        return self


def open(path: str | os.PathLike[str] = ".", *, create: bool = False) -> Workspace:
    """Open the workspace in a folder. With `create`, make an empty one if there is none."""
    workspace = layout.Workspace(Path(path).expanduser().absolute())
    with raising(WorkspaceError):
        if create and not (workspace.store.exists() or workspace.published.exists()):
            create_workspace(workspace, warn)
        with open_published(workspace):
            return Workspace(workspace)
