"""Finding a stock's settings, however its name is cased or spaced in the settings file."""

from collections.abc import Collection, Iterator
from typing import TypeVar

from duckdb import DuckDBPyConnection

from schemas.settings import Override, Settings, StockSettings
from schemas.settings.base import Section
from schemas.settings.inseason import TagSettings
from schemas.settings.preseason import Exclusion
from warehouse.errors import suggestion
from warehouse.loading.names import known_names
from warehouse.spelling import name_key

AnySection = TypeVar("AnySection", bound=Section)
_NO_SETTINGS = StockSettings()


def of_stock(settings: Settings, stock: str) -> StockSettings:
    matches = (s for name, s in settings.stocks.items() if name_key(name) == name_key(stock))
    return next(matches, _NO_SETTINGS)


def overlaid(general: AnySection, own: AnySection) -> AnySection:
    """The section for all stocks, except where a stock's own says otherwise."""
    return general.model_copy(update={name: getattr(own, name) for name in own.model_fields_set})


def tag_settings(settings: Settings, stock: str) -> TagSettings:
    return overlaid(settings.tags, of_stock(settings, stock).tags)


def exclusions(settings: Settings, stock: str, quantity: str) -> list[Exclusion]:
    return [e for e in of_stock(settings, stock).exclude if e.quantity in (None, quantity)]


def excluded_years(settings: Settings, stock: str, quantity: str) -> list[int]:
    return [year for each in exclusions(settings, stock, quantity) for year in each.years]


def override(own: StockSettings, quantity: str, models: Collection[str]) -> Override | None:
    """The analyst's choice among these models, if there is one."""
    fitting = (o for o in own.override if o.quantity in (None, quantity) and o.model in models)
    return next(fitting, None)


def override_note(chosen: Override) -> str:
    return f"chosen by the analyst: {chosen.reason.rstrip('.')}"


def accepted(own: StockSettings) -> dict[int, str]:
    """By year, why the analyst stands by a flagged forecast."""
    return {each.year: each.reason.rstrip(".") for each in own.accept}


def stock_names(db: DuckDBPyConnection, settings: Settings) -> dict[str, str]:
    """Each stock's spelling by its key, with those that only the settings define."""
    sums = [
        name
        for name, own in settings.stocks.items()
        if own.sum_of or own.tag_codes or own.release_names or own.test_fishery.counts_of
    ]
    return {name_key(name): name for name in (*sums, *known_names(db, "stock"))}


def unmatched(db: DuckDBPyConnection, settings: Settings) -> Iterator[str]:
    """A warning for each name that matches nothing, since its setting would fail silently."""
    if not (settings.stocks or settings.tags.fisheries):
        return
    known = {
        "stock": list(stock_names(db, settings).values()),
        "fishery": [*known_names(db, "fishery"), *settings.fisheries],
        "covariate": [*known_names(db, "covariate"), "salinity", "temperature"],
        "station": known_names(db, "station"),
        "site": known_names(db, "site"),
        "stream": known_names(db, "stream"),
    }
    keys = {kind: set(map(name_key, names)) for kind, names in known.items()}
    seen = set()
    for name in settings.stocks:
        if name_key(name) in seen or name_key(name) not in keys["stock"]:
            longer = [each for each in known["stock"] if name_key(name) in name_key(each)]
            hint = f' Did you mean "{longer[0]}"?' if longer else suggestion(name, known["stock"])
            yield (
                f'salmoncast.toml: the settings for stock "{name}" are not used: no stock has '
                f"that name, or it is set twice.{hint}"
            )
        seen.add(name_key(name))
    for kind, name in dict.fromkeys(_references(settings)):
        if name_key(name) not in keys[kind]:
            yield f'salmoncast.toml: no {kind} is named "{name}".{suggestion(name, known[kind])}'


def _references(settings: Settings) -> Iterator[tuple[str, str]]:
    yield from (("fishery", name) for name in settings.tags.fisheries)
    for own in settings.stocks.values():
        named: dict[str, list[str | None]] = {
            "fishery": [*own.tags.fisheries, own.test_fishery.fishery],
            "site": [*own.test_fishery.sites, *own.test_fishery.zero_when_absent],
            "covariate": [
                link.covariate
                for link in (*own.covariates, own.test_fishery.timing_covariate)
                if link
            ],
            "station": [station for link in own.covariates for station in link.stations],
            "stream": [*own.counted_streams],
            "stock": [
                *own.fill_from,
                *own.sum_of,
                *(own.hatchery_indicators.stocks if own.hatchery_indicators else ()),
                own.exploitation_from,
                own.test_fishery.counts_of,
                own.cross_stock.stock if own.cross_stock else None,
                own.wild_scalar.hatchery if own.wild_scalar else None,
            ],
        }
        yield from ((kind, name) for kind, names in named.items() for name in names if name)
