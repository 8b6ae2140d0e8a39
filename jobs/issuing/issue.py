"""What is to be issued to others, and what it rests on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from schemas.settings.operation import ExportFormat
from warehouse.errors import UserError
from warehouse.queries import past_runs, status
from warehouse.queries.published import fetch
from warehouse.queries.selection import select
from warehouse.store.database import Say, now
from warehouse.workspace import Workspace

IS_SIMULATED = "stock ILIKE '%simulated%'"


@dataclass(frozen=True)
class Issue:
    """An issue says which results go out, and in what form.

    No `stocks` means all, and no `year` the current forecasts. The `cautions` are of the whole
    workspace.
    """

    stocks: Sequence[str] = ()
    year: int | None = None
    is_final: bool = False
    with_simulated: bool = False
    format: ExportFormat = "csv"
    hubverse: bool = False
    cautions: Sequence[str] = ()
    team: str = "salmoncast"

    @property
    def status(self) -> str:
        return "final" if self.is_final else "draft"

    @property
    def chosen(self) -> tuple[str, dict[str, object]]:
        """Return the SQL condition on `stock`, and its parameters.

        Naming a simulated stock asks for it.
        """
        unnamed = f"len($stocks::VARCHAR[]) = 0 AND ($simulated OR NOT {IS_SIMULATED})"
        parameters = {"stocks": list(self.stocks), "simulated": self.with_simulated}
        return f"(list_contains($stocks::VARCHAR[], stock) OR {unnamed})", parameters

    def check(self, db: DuckDBPyConnection) -> None:
        """Refuse a final issue if there are cautions, or a flag on any of its forecasts."""
        chosen, parameters = self.chosen
        query = f"""
            SELECT stock || ': ' || message FROM caveats WHERE flagged AND {chosen} AND (
                NOT in_season OR stock IN (
                    SELECT stock FROM inseason_forecasts WHERE coalesce(year = $year, true)
                )
            ) ORDER BY ALL"""
        flags = [flag for (flag,) in db.execute(query, parameters | {"year": self.year}).fetchall()]
        if self.is_final and (self.cautions or flags):
            raise UserError(
                "\n".join(["These results cannot be issued as final.", *self.cautions, *flags])
            )


def spelled_stocks(db: DuckDBPyConnection, stocks: Iterable[str] | None) -> list[str]:
    return [str(select(db, stock, None).stock) for stock in stocks or ()]


def issue_cautions(
    db: DuckDBPyConnection, workspace: Workspace, is_final: bool, say: Say
) -> list[str]:
    """Return the cautions of the whole workspace, and say them. With no refresh, refuse."""
    cautions = status.cautions(db, workspace)
    if not status.last_run(db):
        raise UserError("\n".join(cautions))
    if not is_final:  # A final issue is refused with the same cautions.
        for caution in cautions:
            say(caution)
    return cautions


@dataclass(frozen=True)
class Provenance:
    run_id: int
    version: str
    issue_date: date
    data_cutoff: date
    sources: Sequence[Mapping[str, object]]

    @classmethod
    def of(cls, db: DuckDBPyConnection) -> "Provenance":
        ((run_id,),) = db.execute("SELECT max(run_id) FROM runs WHERE kind = 'refresh'").fetchall()
        run = past_runs.run(db, run_id)
        query = "FROM loads WHERE list_contains($loads::BIGINT[], load_id) ORDER BY load_id"
        loads = fetch(db, query, loads=run["loads"]).records()
        sources = [
            {
                "title": load["file"],
                "sha256": load["sha256"],
                "loaded": f"{load['loaded_at']}Z",
                "table": load["table_name"],
            }
            for load in loads
        ]
        cutoff = loads[-1]["loaded_at"] if loads else run["started_at"]
        return cls(run_id, run["version"], now().date(), cutoff.date(), sources)
