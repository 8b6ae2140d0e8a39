"""The warehouse's yearly records, gathered into the histories that pre-season models take."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from duckdb import DuckDBPyConnection

from forecasting.preseason.backtest import next_year
from forecasting.preseason.exploitation import yearly_rates
from forecasting.preseason.history import History
from forecasting.scales import Scale
from forecasting.series import Series
from jobs.preseason import ages
from jobs.preseason.covariate_links import covariate_series, juveniles, links_of, measurements
from jobs.preseason.derivation import ADULTS, AVERAGE_STREAM, Derivation, fish
from jobs.preseason.links import linked
from jobs.preseason.outside import outside_forecasts
from jobs.preseason.records import AnnualRecords
from jobs.preseason.subject import RATES, Subject
from jobs.shared.rows import listed
from jobs.shared.stock_settings import excluded_years, exclusions, of_stock, overlaid, stock_names
from jobs.shared.yearly import by_year
from schemas.settings import Settings
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql


def subjects(db: DuckDBPyConnection, settings: Settings) -> list[Subject]:
    gatherer = _Gatherer(db, settings)
    gathered = (gatherer.subject(*key) for key in gatherer.series_keys())
    return linked(db, list(filter(None, gathered)))


class _Gatherer:
    def __init__(self, db: DuckDBPyConnection, settings: Settings) -> None:
        self.settings, self.names = settings, stock_names(db, settings)
        records = AnnualRecords.read(db)
        self.derivation = cache(partial(Derivation, records, settings, self.names))
        series = "SELECT *, year AS return_year FROM annual_series"
        self.targets = by_year(db, "(stock, quantity)", "value", series)
        self.incomplete = by_year(db, "(stock, quantity)", "year", f"{series} WHERE value IS NULL")
        self.reported = by_year(
            db,
            "(stock, quantity)",
            "year",
            f"{series} SEMI JOIN counted_ages USING (stock) WHERE source = 'reported'",
        )
        counted = f"{series} WHERE source = 'daily counts'"
        self.counted = by_year(db, "(stock, quantity)", "year", counted)
        begun = "SELECT (stock, quantity), max(year) FROM counted_seasons GROUP BY ALL"
        self.begun = dict(db.execute(begun).fetchall())
        self.smolts = by_year(db, "stock", "smolts", "FROM marine_survival")
        self.jacks = by_year(db, "stock", "jacks", read_sql(__file__, "jacks"))
        recruits = "SELECT *, brood_year AS return_year FROM recruits"
        self.recruits = by_year(db, "stock", "recruits", recruits)
        self.species = dict(db.execute("SELECT stock, species FROM stocks").fetchall())
        self.shares, self.measured = ages.observed_shares(db), measurements(db)
        self.aged = ages.AgedFish.read(db)
        self.outside = outside_forecasts(db, self.series_keys())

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
        year = self._next_year(stock, quantity) or max(informed)
        year = max(year, own.forecast_year or 0, self.begun.get((stock, quantity), 0))
        history = History(
            target=self._series(stock, quantity, observed),
            scale=Scale.LOGIT if quantity in RATES else Scale.LOG,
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
        if quantity not in RATES:
            left_out = partial(excluded_years, self.settings, stock)
            history = self.aged.added_to(history, stock, quantity, own, left_out)
            history = replace(history, juveniles=juveniles(stock, self.measured))
        if quantity == "total_return":
            exploitation = Series.of(self.derivation().exploitation(stock))
            history = self._with_broods(stock, history, exploitation)
            spawners = Series.of(fish(self.derivation().series(stock, "escapement")))
            spawners = spawners.without(excluded_years(self.settings, stock, "escapement"))
            exploitation = yearly_rates(exploitation, history.target, spawners)
        return Subject(
            stock,
            quantity,
            year,
            history,
            self._notes(stock, quantity),
            own.model_copy(
                update={"comparisons": overlaid(self.settings.comparisons, own.comparisons)}
            ),
            links,
            exploitation,
            is_assessed=quantity == self._assessed(stock),
            is_cohort=ADULTS in self._sources(stock, quantity),
            broods=self._loaded_broods(stock, quantity),
            outside=self.outside.get((stock, quantity), {}),
        )

    def _next_year(self, stock: str, quantity: str) -> int:
        """0 if there is no such series."""
        observed = self.targets.get((stock, quantity))
        return next_year(observed, self.species.get(stock)) if observed else 0

    def _sources(self, stock: str, quantity: str) -> str:
        is_built = quantity in ("total_return", "escapement")
        values = self.derivation().series(stock, quantity).values() if is_built else ()
        return ", ".join({value.source for value in values})

    def _assessed(self, stock: str) -> str | None:
        """Its return, unless its escapement is forecast too and is the more recent, or the return
        cannot be turned into one."""
        returns, spawners = (
            self._next_year(stock, each) for each in ("total_return", "escapement")
        )
        is_rated = (
            of_stock(self.settings, stock).exploitation_rate is not None
            or self.derivation().exploitation(stock)
            or self.targets.get((stock, "total_return"), {}).keys()
            & self.targets.get((stock, "escapement"), {}).keys()
        )
        if spawners and (
            spawners > returns + 1
            or not (returns and is_rated)
            or ADULTS in self._sources(stock, "total_return")
        ):
            return "escapement"
        counts = ("total_return", "terminal_run", "production")
        return next((each for each in counts if (stock, each) in self.targets), None)

    def _loaded_broods(self, stock: str, quantity: str) -> tuple[Series, Series] | None:
        carrier = "total_return" if self._next_year(stock, "total_return") else "escapement"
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
        reasons += [
            (set(e.years) - observed.keys(), f"for its part {part}, {e.reason}")
            for part in of_stock(self.settings, stock).sum_of
            for e in exclusions(self.settings, part, quantity)
        ]
        notes = [f"leaves out {listed(years)}: {reason}" for years, reason in reasons if years]
        if counted := of_stock(self.settings, stock).counted_ages:
            notes += [f"counts only ages {', '.join(counted)}"] * (
                (stock, quantity) in self.aged.by_age
            )
            bare = (
                self.reported.get((stock, quantity), {}).keys()
                - self.shares.get((stock, quantity), {}).keys()
            )
            notes += [f"takes the totals of {listed(bare)} to be of those ages"] * bool(
                bare and (stock, quantity) in self.aged.by_age
            )
        kinds = {
            AVERAGE_STREAM: "is an index of the average stream, and no count of all the fish",
            ADULTS: "counts the adults from its smolts",
        }
        if quantity == "escapement" and self._assessed(stock) == "total_return":
            notes.append("is from the record of escapement alone, and not from the forecast return")
        totals = self.counted.get((stock, quantity))
        return [
            *([f"takes {listed(totals)} from the daily counts"] if totals else []),
            *(note for kind, note in kinds.items() if kind in self._sources(stock, quantity)),
            *notes,
        ]
