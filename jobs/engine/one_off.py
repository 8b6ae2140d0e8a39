"""Forecasts that are not kept. They are made in a temporary store, just as in a workspace's."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from jobs.engine.refresh import refresh
from jobs.engine.run import Run
from jobs.shared.progress import Progress
from schemas.settings import Settings
from warehouse.errors import UserError
from warehouse.loading.loads import Manner
from warehouse.queries.selection import advisories, select, skipped_models, stocks_with_forecasts
from warehouse.settings_changes import with_values
from warehouse.settings_file import parse_settings_from
from warehouse.spelling import name_key
from warehouse.wording import some_of, words
from warehouse.workspace import Workspace, read_settings

_NOTHING_TO_FORECAST = (
    "A forecast needs some years of returns, escapements or survivals, or some seasons of daily "
    "counts or of a test fishery."
)


class NothingForecastError(UserError):
    """The data were read, but gave no forecast."""


def manner_of(names: Sequence[str], stock: str | None) -> Manner:
    """Return how to load tables of these names. A lone one lends its name to its stock and site.

    Several may be of several stocks or sites, so only a `stock` that is given serves for them.
    """
    if len(names) > 1:
        return Manner(is_shared=True, default_names={"stock": stock} if stock else {})
    return Manner(default_names=dict.fromkeys(("stock", "site"), stock or names[0]))


def settings_in(file: Path | None) -> str:
    """Return a file's checked settings, in a form that holds in another folder."""
    if file is None:
        return ""
    text = read_settings(file)
    template = parse_settings_from(text, file.name).report.template
    if template:
        place = {"template": str(file.absolute().parent / template)}
        return with_values(text, {"report": place}, None)
    return text


def refresh_once(
    db: DuckDBPyConnection,
    workspace: Workspace,
    stock: str | None,
    settings_for: Callable[[str | None], str],
    progress: Progress,
) -> Run:
    """Forecast from what was loaded, or else raise the reasons why there is no forecast.

    `settings_for` returns the settings, given the stock that a stock's own keys are meant for.
    That is `stock`, or else the only one that was loaded.
    """
    text = settings_for(_stock_meant(db, stock))
    settings = parse_settings_from(text, None)
    workspace.settings.write_text(text, encoding="utf-8")
    run = refresh(db, workspace, progress, offline=True, settle_seconds=0)
    run.warnings += _about_covariates(db, settings)
    if not stocks_with_forecasts(db):
        raise NothingForecastError("\n".join(["No forecast could be made.", *_reasons(db, run)]))
    select(db, stock, None)  # This refuses a stock that the data do not have.
    return run


def _stock_meant(db: DuckDBPyConnection, stock: str | None) -> str | None:
    loaded = [name for (name,) in db.execute("SELECT stock FROM stocks").fetchall()]
    if stock is None:
        return loaded[0] if len(loaded) == 1 else None
    return next((name for name in loaded if name_key(name) == name_key(stock)), stock)


def _about_covariates(db: DuckDBPyConnection, settings: Settings) -> Iterator[str]:
    """Yield what became of any covariate that was given, but is not in the forecast."""
    linked = {
        name_key(link.covariate)
        for stock in settings.stocks.values()
        for link in (*stock.covariates, stock.test_fishery.timing_covariate)
        if link
    }
    # ForecastR's predictors serve `return_rate` without a setting.
    query = "SELECT DISTINCT covariate FROM covariates WHERE covariate NOT LIKE '% Pred%'"
    loaded = sorted(name for (name,) in db.execute(query).fetchall())
    if unlinked := [name for name in loaded if name_key(name) not in linked]:
        yield f"These covariates are not used, since no setting names them: {some_of(unlinked)}."
    for r in skipped_models(db, None, "model = 'covariates'").records():
        yield f"{r['stock']}: the ensemble has no covariates, since their model {r['reason']}."


def _reasons(db: DuckDBPyConnection, run: Run) -> list[str]:
    """Give one reason for each series: that of its least demanding model."""
    by_series: dict[str, list[str]] = {}
    for r in skipped_models(db, None).records():
        by_series.setdefault(f"{r['stock']}, {words(r['quantity'])}", []).append(r["reason"])
    reasons = [f"{series}: {min(each)}." for series, each in by_series.items()]
    return [
        *run.warnings,
        *run.failures,
        *advisories(db, None),
        *(reasons or [_NOTHING_TO_FORECAST]),
    ]
