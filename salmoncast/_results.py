"""Forecasts as frames, charts and reports."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.issuing.issue import Issue, issue_cautions, spelled_stocks
from salmoncast._chart import Chart
from salmoncast._errors import SalmoncastError, WorkspaceError, raising, warn
from warehouse.queries import status
from warehouse.queries.analysts import explaining_errors
from warehouse.queries.frames import Frame, frame_query
from warehouse.queries.published import fetch, open_published
from warehouse.wording import amount, day, span, words
from warehouse.workspace import Workspace

_FORECASTS_SHOWN = 12


class Results:
    """The forecasts of `salmoncast.forecast`, or of a workspace.

    Each frame has the recommended rows of every stock, with their caveats.
    """

    __module__ = "salmoncast"
    # Whether a report leaves out the stocks that are named as simulated, unless they are asked for.
    _hides_simulated = False

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._notes: list[str] = []

    @property
    def summary(self) -> pl.DataFrame:
        """One row for each forecast, with its interval, recent mean, goal and surplus."""
        return self._frame("summary")

    @property
    def forecasts(self) -> pl.DataFrame:
        """The pre-season forecasts. The figure that is issued is `point`."""
        return self._frame("forecasts")

    @property
    def ages(self) -> pl.DataFrame:
        """Those forecasts by age, or by life history. Their `fish` add up to `point`."""
        return self._frame("ages")

    @property
    def hindcasts(self) -> pl.DataFrame:
        """What would have been forecast in each past year, beside what was `observed`."""
        return self._frame("hindcasts")

    @property
    def season(self) -> pl.DataFrame:
        """The in-season forecast of each day or week of the latest season."""
        return self._frame("season")

    @property
    def notes(self) -> str:
        """How the data that were last loaded were read."""
        return "\n".join(self._notes)

    def sql(self, query: str) -> pl.DataFrame:
        """Run a read-only query in DuckDB's SQL, on any of the tables."""
        with self._reading() as db, explaining_errors(db, query):
            rows = db.sql(query)
            return pl.DataFrame(None if rows is None else rows.pl())

    def chart(
        self,
        stock: str | None = None,
        *,
        kind: Literal["forecast", "hindcasts", "season", "plans"] | None = None,
        quantity: str | None = None,
    ) -> Chart:
        """Draw one stock: by default its season if one is open, and otherwise its forecast."""
        from jobs.reports.lone_chart import lone_chart

        with self._reading() as db:
            return Chart(lone_chart(db, stock, kind, quantity))

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        stock: str | Sequence[str] | None = None,
        final: bool = False,
        full: bool = False,
        template: str | os.PathLike[str] | None = None,
    ) -> Path:
        """Write the Word document (.docx) or the bulletin (.html), and return its path."""
        from jobs.reports.report import Layout, check_report_name, write_report

        file = Path(path).expanduser()
        layout = Layout(full, Path(template).expanduser() if template else None)
        with self._opened() as db:
            check_report_name(file, layout)
            issue = Issue(
                spelled_stocks(db, [stock] if isinstance(stock, str) else stock),
                is_final=final,
                with_simulated=not self._hides_simulated,
                cautions=issue_cautions(db, self._workspace, final, warn),
            )
            if remark := write_report(db, self._workspace, file, issue, layout=layout):
                warn(remark)
        return file

    def __repr__(self) -> str:
        with self._opened() as db:
            rows = fetch(db, frame_query("summary"), stock=None, year=None).records()
            cautions = status.cautions(db, self._workspace)
        lines = [_in_words(row) for row in rows[:_FORECASTS_SHOWN]]
        if len(rows) > _FORECASTS_SHOWN:
            lines.append(f"And {len(rows) - _FORECASTS_SHOWN} more, in .summary.")
        paragraphs = ("\n".join([*lines, *cautions]), self.notes)
        return "\n\n".join(filter(None, paragraphs))

    def _frame(self, frame: Frame) -> pl.DataFrame:
        with self._reading() as db:
            rows = db.sql(frame_query(frame), params={"stock": None, "year": None})
            return pl.DataFrame(rows.pl())

    @contextmanager
    def _reading(self) -> Iterator[DuckDBPyConnection]:
        """Open the warehouse, and warn if its results are stale or incomplete."""
        with self._opened() as db:
            for caution in status.cautions(db, self._workspace):
                warn(caution)
            yield db

    @contextmanager
    def _opened(self) -> Iterator[DuckDBPyConnection]:
        """Open the warehouse for one question, so that a notebook never holds an old copy."""
        with (
            raising(WorkspaceError),
            open_published(self._workspace) as db,
            raising(SalmoncastError),
        ):
            yield db


def _in_words(row: dict[str, Any]) -> str:
    subject = f"{row['stock']}: {words(row['quantity'])} in {row['year']}"
    if row["as_of"]:
        subject += f", from data to {day(row['as_of'])}"
    if row["plan"]:
        subject += f", {row['plan']}"
    interval = f"{row['interval_percent']}% interval {span(row['low'], row['high'], row['unit'])}"
    line = f"{subject}: {amount(row['forecast'], row['unit'])} ({interval})"
    if row["status"] != "current":
        line += f"; {row['status']}"
    return f"{line}.\n  {row['caveats']}" if row["caveats"] else f"{line}."
