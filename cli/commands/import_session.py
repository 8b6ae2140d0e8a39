"""Loading the files of one `import`, and asking about any that is in doubt."""

import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from duckdb import DuckDBPyConnection

from cli.views.progress import report_load
from cli.views.questions import answer_to
from cli.views.terminal import say
from warehouse.errors import RejectedFileError
from warehouse.loading.arrivals import Load
from warehouse.loading.loads import Manner, load_file
from warehouse.reading.offers import Offer, QuestionError
from warehouse.reading.options import ReadOptions
from warehouse.shells import command_line


class ImportSession:
    def __init__(
        self,
        open_store: Callable[[], AbstractContextManager[DuckDBPyConnection]],
        manner: Manner,
        command: Sequence[str],
        *,
        all_together: bool = False,
    ) -> None:
        """The `command` is the start of those that a refusal offers, up to the file's name.

        If the files are only of use `all_together`, an offered command names them all.
        """
        self._all_together = all_together
        self._files: Sequence[Path] = ()
        self._open_store = open_store
        self._command = command
        self._manner = manner
        self._is_attended = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
        self._loads: list[Load] = []

    def load(self, files: Sequence[Path], options: ReadOptions) -> list[Load]:
        """Load the files in order. The store is closed while a question waits for its answer."""
        self._files = files
        waiting = deque((path, options) for path in files)
        while question := self._load_until_a_question(waiting):
            path, _ = waiting.popleft()
            say(str(question))
            if answer := answer_to(question.offers, path.name):
                waiting.appendleft((path, answer))
            else:
                say(f"Nothing from {path.name} was loaded.")
        return self._loads

    def _load_until_a_question(
        self, waiting: deque[tuple[Path, ReadOptions]]
    ) -> QuestionError | None:
        if not waiting:
            return None
        with self._open_store() as db:
            while waiting:
                path, options = waiting[0]
                try:
                    load = load_file(db, path, options, self._manner)
                except QuestionError as error:
                    if self._is_attended and any(not offer.obstacle for offer in error.offers):
                        return error
                    self._refuse(path, error, error.offers)
                except RejectedFileError as error:
                    self._refuse(path, error, ())
                else:
                    self._loads.append(load)
                    report_load(load, self._manner.dry_run)
                    self._show(path, load.further)
                waiting.popleft()
        return None

    def _refuse(self, path: Path, error: Exception, offers: Sequence[Offer]) -> None:
        say(f"{error}\nNothing from {path.name} was loaded.")
        self._show(path, offers)

    def _show(self, path: Path, offers: Sequence[Offer]) -> None:
        files = self._files if self._all_together else [path]
        for offer in offers:
            command = [*self._command, *map(str, files), *offer.options.arguments()]
            say(f"{offer.summary}:\n  {command_line('salmoncast', *command)}")
            if offer.obstacle:
                say(f"But first mend this:\n{offer.obstacle}")
