"""The warehouse's yearly records, gathered into the histories that pre-season models take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from duckdb import DuckDBPyConnection

from forecasting.preseason.backtest import next_year
from forecasting.preseason.history import History
from forecasting.preseason.regional import MIN_STOCKS, year_effects
from forecasting.scales import Scale
from forecasting.series import Series
from jobs.preseason import ages
from jobs.preseason.covariate_links import covariate_series, links_of, measurements
from jobs.preseason.derivation import Derivation, fish
from jobs.preseason.records import AnnualRecords
from jobs.shared.rows import listed
from jobs.shared.stock_settings import excluded_years, exclusions, of_stock, stock_names
from jobs.shared.yearly import by_year
from schemas.settings import Settings, StockSettings
from schemas.settings.preseason import CovariateLink
from warehouse.spelling import name_key

_RATES = ("marine_survival", "inside_share")


@dataclass(frozen=True)
class Subject:
    """A series to forecast for `year`, with notes on what was left out of its history.

    `indicator` is the survival that its cross-stock or wild-scalar model leans on. `broods` are
    the spawners and the recruits that were loaded as such, for the series that carries the stock's
    reference points.
    """

    stock: str
    quantity: str
    year: int
    history: History
    notes: Sequence[str]
    settings: StockSettings
    links: Mapping[str, CovariateLink]
    exploitation: Series
    broods: tuple[Series, Series] | None = None
    indicator: "Subject | None" = None

    @property
    def unit(self) -> str:
        return "proportion" if self.quantity in _RATES else "fish"


def subjects(db: DuckDBPyConnection, settings: Settings) -> list[Subject]:
    gatherer = _Gatherer(db, settings)
    gathered = (gatherer.subject(*key) for key in gatherer.series_keys())
    found = _with_regions(db, list(filter(None, gathered)))
    survival = {name_key(s.stock): s for s in found if s.quantity == "marine_survival"}
    return [_with_indicator(subject, survival) for subject in found]


class _Gatherer:
    def __init__(self, db: DuckDBPyConnection, settings: Settings) -> None:
        self.settings, self.names = settings, stock_names(db, settings)
        records = AnnualRecords.read(db)
        self.derivation = cache(partial(Derivation, records, settings, self.names))
        series = "SELECT *, year AS return_year FROM annual_series"
        self.targets = by_year(db, "(stock, quantity)", "value", series)
        self.incomplete = by_year(db, "(stock, quantity)", "year", f"{series} WHERE value IS NULL")
        self.smolts = by_year(db, "stock", "smolts", "FROM marine_survival")
        self.jacks = by_year(db, "stock", "jacks", "FROM marine_survival")
        recruits = "SELECT *, brood_year AS return_year FROM recruits"
        self.recruits = by_year(db, "stock", "recruits", recruits)
        self.species = dict(db.execute("SELECT stock, species FROM stocks").fetchall())
        self.shares, self.measured = ages.observed_shares(db), measurements(db)

    def series_keys(self) -> list[tuple[str, str]]:
        """A published regression makes a forecast even where the series is lost."""
        lost = {
            (self.names[name_key(stock)], link.quantity)
            for stock, own in self.settings.stocks.items()
            for link in own.covariates
            if link.published and name_key(stock) in self.names
        }
        return sorted(self.targets.keys() | lost)

    def subject(self, stock: str, quantity: str) -> Subject | None:
        own, observed = of_stock(self.settings, stock), self.targets.get((stock, quantity), {})
        links = links_of(own, quantity, self.measured)
        covariates = {name: covariate_series(link, self.measured) for name, link in links.items()}
        informed = [int(series.years[-1]) for series in covariates.values() if len(series)]
        if not (observed or informed):
            return None
        year = max(next_year(observed) if observed else max(informed), own.forecast_year or 0)
        history = History(
            target=self._series(stock, quantity, observed),
            scale=Scale.LOGIT if quantity in _RATES else Scale.LOG,
            species=self.species.get(stock),
            covariates=covariates,
        )
        if quantity != "inside_share":
            smolts, jacks = (
                Series.of(each.get(stock, {}), known_ahead=True)
                for each in (self.smolts, self.jacks)
            )
            history = replace(history, smolts=smolts, jacks=jacks)
        shares = self.shares.get((stock, quantity), {})
        by_age = ages.returns_by_age(history.target.as_first_known(), shares)
        history, exploitation = replace(history, returns_by_age=by_age), Series()
        if quantity == "total_return":
            exploitation = Series.of(self.derivation().exploitation(stock))
            history = self._with_broods(stock, history, exploitation)
        notes, broods = self._notes(stock, quantity), self._loaded_broods(stock, quantity)
        return Subject(stock, quantity, year, history, notes, own, links, exploitation, broods)

    def _loaded_broods(self, stock: str, quantity: str) -> tuple[Series, Series] | None:
        carrier = "total_return" if (stock, "total_return") in self.targets else "escapement"
        if stock not in self.recruits or quantity != carrier:
            return None
        spawners = fish(self.derivation().series(stock, "escapement"))
        return self._series(stock, "escapement", spawners), Series.of(self.recruits[stock])

    def _series(self, stock: str, quantity: str, values: Mapping[int, float]) -> Series:
        """With its earlier vintages where later years revise it, and without excluded years."""
        series = Series.of(values)
        if (
            values
            and quantity in ("total_return", "escapement")
            and self.derivation().is_revised(stock)
        ):
            years = range(min(values), max(values) + 2)
            vintages = {
                y: Series.of(fish(self.derivation(y).series(stock, quantity))) for y in years
            }
            series = replace(series, vintages=vintages)
        left_out = excluded_years(self.settings, stock, quantity)
        return series.without(left_out) if left_out else series

    def _with_broods(self, stock: str, history: History, exploitation: Series) -> History:
        spawners = fish(self.derivation().series(stock, "escapement"))
        if not self.derivation().is_revised(stock):
            left = history.target.values * (1 - exploitation.at(history.target.years))
            spawners = Series(history.target.years, left).where(left >= 0).as_dict() | spawners
        stated = of_stock(self.settings, stock).age_shares or {}
        is_pink = "pink" in (history.species or "").casefold()
        assumed = {int(age): share for age, share in stated.items()} or (
            {2: 1.0} if is_pink else {}
        )
        observed = self.shares.get((stock, "total_return"), {})
        return replace(
            history,
            spawners=self._series(stock, "escapement", spawners),
            age_shares=ages.age_shares(history.target, observed, assumed),
        )

    def _notes(self, stock: str, quantity: str) -> list[str]:
        observed = self.targets.get((stock, quantity), {})
        reasons = [
            (e.years & observed.keys(), e.reason)
            for e in exclusions(self.settings, stock, quantity)
        ]
        reasons.insert(0, (set(self.incomplete.get((stock, quantity), ())), "ages incomplete"))
        return [f"leaves out {listed(years)}: {reason}" for years, reason in reasons if years]


def _with_regions(db: DuckDBPyConnection, found: Sequence[Subject]) -> list[Subject]:
    """A region's stocks share a species and a quantity.

    Sums and second data sets add nothing new.
    """
    query = "SELECT stock, (region, species), alternative_to FROM stocks WHERE region NOT NULL"
    stocks = db.execute(query).fetchall()
    region = {stock: key for stock, key, _ in stocks}
    repeats = {stock for stock, _, alternative_to in stocks if alternative_to}
    groups: dict[object, list[History]] = defaultdict(list)
    for s in found:
        if s.stock in region and s.stock not in repeats and not s.settings.sum_of:
            groups[region[s.stock], s.quantity].append(s.history)
    effects = {
        key: year_effects([history.target for history in group], group[0].scale)
        for key, group in groups.items()
        if len(group) >= MIN_STOCKS
    }
    return [
        replace(
            s, history=replace(s.history, regional=effects[key].where(effects[key].years < s.year))
        )
        if (key := (region.get(s.stock), s.quantity)) in effects
        else s
        for s in found
    ]


def _with_indicator(subject: Subject, survival: Mapping[str, Subject]) -> Subject:
    """Each stock leaves `survival` on the way down, so a chain that loops back ends there."""
    own, name = subject.settings, None
    if subject.quantity == "marine_survival" and own.cross_stock:
        name = own.cross_stock.stock
    elif subject.quantity == "total_return" and own.wild_scalar:
        name = own.wild_scalar.hatchery
    if name is None or name_key(name) not in survival:
        return subject
    rest = dict(survival)
    indicator = rest.pop(name_key(name))
    indicator = replace(indicator, year=max(indicator.year, subject.year))
    return replace(subject, indicator=_with_indicator(indicator, rest))
