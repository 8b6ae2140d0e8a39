"""Finding a stock's settings, however its name is cased or spaced in the settings file."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from schemas.settings import Exclusion, Settings, StockSettings, TagSettings
from warehouse.errors import suggestion
from warehouse.names import known_names
from warehouse.spelling import name_key


def of_stock(settings: Settings, stock: str) -> StockSettings:
    matches = (s for name, s in settings.stocks.items() if name_key(name) == name_key(stock))
    return next(matches, StockSettings())


def tag_settings(settings: Settings, stock: str) -> TagSettings:
    """Those under [tags], except where the stock's own section says otherwise."""
    return settings.tags.model_copy(
        update=of_stock(settings, stock).tags.model_dump(exclude_unset=True)
    )


def exclusions(settings: Settings, stock: str, quantity: str) -> list[Exclusion]:
    return [e for e in of_stock(settings, stock).exclude if e.quantity in (None, quantity)]


def excluded_years(settings: Settings, stock: str, quantity: str) -> list[int]:
    return [year for each in exclusions(settings, stock, quantity) for year in each.years]


def unmatched(db: DuckDBPyConnection, settings: Settings) -> Iterator[str]:
    """A warning for each section that applies to nothing, since it would fail silently."""
    known = known_names(db, "stock")
    unused = {name_key(name) for name in known}
    for name in settings.stocks:
        if name_key(name) in unused:
            unused.remove(name_key(name))
        else:
            yield (
                f'salmoncast.toml: the settings for stock "{name}" are not used: no stock has '
                f"that name, or it is set twice.{suggestion(name, known)}"
            )
    fisheries = known_names(db, "fishery")
    sections = (settings.tags, *(stock.tags for stock in settings.stocks.values()))
    named = [name for section in sections for name in section.fisheries]
    named += filter(None, (stock.test_fishery.fishery for stock in settings.stocks.values()))
    for name in dict.fromkeys(named):
        if name_key(name) not in map(name_key, fisheries):
            yield f'salmoncast.toml: no fishery is named "{name}".{suggestion(name, fisheries)}'
