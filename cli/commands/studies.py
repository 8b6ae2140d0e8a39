"""Putting the estimators to the test: `simulate` and `mcmc`."""

from enum import StrEnum
from typing import Annotated

import typer

from cli.options import DONE_IN_PART, Format, FormatOption, YearOption, workspace_of
from cli.views.terminal import paragraph, say, show
from warehouse.queries import selection as queries
from warehouse.queries.published import Rows, open_published


class Study(StrEnum):
    OBJECTIVES = "objectives"
    COVERAGE = "coverage"
    SPATIAL = "spatial"


_EXPLANATIONS = {
    Study.OBJECTIVES: "Slope of estimated on true logit survival for each objective of `removal`, "
    "beside Table 5 of Cox et al. (2003). Bias is the mean error in logit survival.",
    Study.COVERAGE: "Shares of true survivals inside the 50% and 90% intervals. Steady "
    "catchability is what `removal` assumes; unsteady drifts, and varies by season and week.",
    Study.SPATIAL: "Median relative error of each parameter of the spatial model, and the share of "
    "90% intervals that hold it, at each year's published estimates.",
}


def simulate(
    study: Annotated[
        Study,
        typer.Argument(
            metavar="[STUDY]", help="objectives or coverage, of the tag models; or spatial."
        ),
    ] = Study.OBJECTIVES,
    replicates: Annotated[
        int, typer.Option(metavar="N", min=2, help="Simulated data sets for each case.")
    ] = 100,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the random numbers.")] = 1,
    format: FormatOption = Format.TABLE,
) -> None:
    """Test an estimator on simulated data. Needs no workspace."""
    from cli.views.progress import progress
    from jobs.spatial import studies as spatial_studies
    from jobs.tags import studies as tag_studies

    run = {
        Study.OBJECTIVES: tag_studies.objectives,
        Study.COVERAGE: tag_studies.coverage,
        Study.SPATIAL: spatial_studies.recovery,
    }[study]
    _show_rounded(run(replicates, seed, progress), format, decimals=3)
    if format is Format.TABLE:
        print()
        paragraph(_EXPLANATIONS[study])


def mcmc(
    context: typer.Context,
    stock: Annotated[str, typer.Option(metavar="NAME", help="A stock with tag recoveries.")],
    year: YearOption = None,
    week: Annotated[
        int | None, typer.Option(metavar="N", help="By default, the last with a count.")
    ] = None,
    steps: Annotated[
        int, typer.Option(metavar="N", min=10_000, help="Steps of all chains.")
    ] = 1_000_000,
    format: FormatOption = Format.TABLE,
) -> None:
    """Check a `removal` posterior against Markov chains."""
    from jobs.tags.studies import against_chains
    from warehouse.settings_file import parse_settings

    workspace = workspace_of(context)
    settings = parse_settings(workspace.settings_text())
    with open_published(workspace) as db:
        name = str(queries.select(db, stock, year).stock)
        say(f"Running {steps:,} steps for {name}.")
        rows, converged = against_chains(db, settings, name, year, week, steps)
    _show_rounded(rows, format, decimals=4)
    if not converged:
        say("The chains have not converged: r_hat should be near 1. Raise --steps.")
        raise typer.Exit(DONE_IN_PART)


def _show_rounded(rows: Rows, format: Format, decimals: int) -> None:
    if format is Format.TABLE:
        rounded = [
            tuple(round(value, decimals) if isinstance(value, float) else value for value in row)
            for row in rows.values
        ]
        rows = Rows(rows.columns, rounded)
    show(rows, format)
