"""The covariates that the settings link to a series, by the return year that they inform."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from duckdb import DuckDBPyConnection

from forecasting.series import Series
from schemas.settings import StockSettings
from schemas.settings.preseason import CovariateLink
from warehouse.spelling import name_key

# By covariate and station, as their keys; then by year and month.
Measurements = Mapping[str, Mapping[str, Mapping[tuple[int, int | None], float]]]
_FEBRUARY_SALINITY = CovariateLink(covariate="salinity", quantity="inside_share", lag=0, months=[2])


def measurements(db: DuckDBPyConnection) -> Measurements:
    found: dict[str, dict[str, dict[tuple[int, int | None], float]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for covariate, station, year, month, value in db.execute("FROM covariate_values").fetchall():
        found[name_key(covariate)][name_key(station or "")][year, month] = value
    return dict(found)


def links_of(own: StockSettings, quantity: str, measured: Measurements) -> dict[str, CovariateLink]:
    """By the name of each one's model. The inside share gets February's salinity unasked."""
    links = [link for link in own.covariates if link.quantity == quantity]
    if quantity == "inside_share" and "salinity" in measured and not links:
        links = [_FEBRUARY_SALINITY]
    named: dict[str, CovariateLink] = {}
    for link in links:
        name = _model_name(link)
        named[f"{name}_{len(named) + 1}" if name in named else name] = link
    return named


def _model_name(link: CovariateLink) -> str:
    if link.name:
        return f"covariate_{link.name}"
    if name_key(link.covariate) == "salinity":
        return "salinity"
    if link.form == "saturating" and "euphausiid" in link.covariate.casefold():
        return "euphausiid"
    return "_".join(["covariate", *re.findall(r"\w+", link.covariate.casefold())])


def covariate_series(link: CovariateLink, measured: Measurements) -> Series:
    """The mean over months, then over stations.

    All the stations that the link names must report.
    """
    stations = measured.get(name_key(link.covariate), {})
    chosen = [stations.get(name_key(name), {}) for name in link.stations] or [
        stations[s] for s in sorted(stations)
    ]
    by_year = {}
    for year in {year for values in chosen for year, _ in values}:
        means = [
            mean for values in chosen if (mean := _mean(values, year, link.months)) is not None
        ]
        if means and len(means) >= len(link.stations):
            by_year[year + link.lag] = fmean(means)
    return Series.of(by_year, known_ahead=True)


def _mean(
    values: Mapping[tuple[int, int | None], float], year: int, months: Sequence[int]
) -> float | None:
    """In a list that crosses New Year, such as [11, 12, 1], the last month is in `year`."""
    if not months and (year, None) in values:
        return values[year, None]
    months = months or range(1, 13)
    wanted = [(year - (month > months[-1]), month) for month in months]
    return fmean(values[key] for key in wanted) if all(key in values for key in wanted) else None


def juveniles(stock: str, measured: Measurements) -> dict[int | None, Series]:
    """By age, a Pred_ column of the stock's ForecastR file: outmigrants before any other."""
    found = defaultdict[str, dict[int | None, Series]](dict)
    prefix = name_key(f"{stock} pred")
    for name, stations in measured.items():
        if name.startswith(prefix) and (parts := re.fullmatch(r"(.*?)(?: ?age ?(\d+))?", name)):
            yearly = {year: v for (year, month), v in stations[""].items() if month is None}
            found[parts[1]][int(parts[2]) if parts[2] else None] = Series.of(yearly, True)
    return found[min(found, key=lambda name: ("juv" not in name, name))] if found else {}
