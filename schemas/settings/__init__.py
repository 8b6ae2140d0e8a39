"""The analyst's judgements, as written in salmoncast.toml."""

from typing import Literal

from pydantic import AliasChoices, Field

from schemas.settings.base import Positive, Section, Text, Year
from schemas.settings.inseason import TagSettings, TestFisherySettings
from schemas.settings.operation import Schedule
from schemas.settings.preseason import (
    Age,
    AgeShares,
    Comparisons,
    CovariateLink,
    CrossStock,
    Exclusion,
    HatcheryIndicators,
    Published,
    Quantity,
    ReferencePointSettings,
    WildScalar,
)
from schemas.settings.spatial import SpatialSettings


class InboxFiles(Section):
    files: Text
    table: Text | None = None
    set: dict[str, str | int | float] = {}
    map: dict[str, Text] = {}
    wide: dict[str, Text] = {}
    sheet: Text | None = None
    range: Text | None = None
    sql: Text | None = None
    ages: Literal["total", "european", "gilbert-rich"] | None = None
    scale: dict[str, Positive] = {}
    missing: list[str | int | float] | str | int | float = []
    blank: Literal["unknown", "zero"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None


class FisherySettings(Section):
    codes: list[int] = []
    locations: list[str] = []


class Override(Section):
    model: Text
    reason: Text
    quantity: Quantity | None = None


class Acceptance(Section):
    year: Year
    reason: Text


class StockSettings(Section):
    exclude: list[Exclusion] = []
    override: list[Override] = []
    accept: list[Acceptance] = []
    forecast_year: Year | None = None

    tag_codes: list[Text] = []
    release_names: list[Text] = []

    streams: Literal["average", "equation_7", "sum"] = "average"
    counted_streams: list[Text] = []
    fill_from: list[Text] = []
    exploitation_from: Text | None = None
    sum_of: list[Text] = []
    hatchery_indicators: HatcheryIndicators | None = None

    counted_ages: list[Age] = []
    siblings_from: Literal["total_return", "escapement", "terminal_run", "production"] | None = None
    age_shares: AgeShares | None = None
    sibling: Published | None = None
    cross_stock: CrossStock | None = None
    wild_scalar: WildScalar | None = None
    covariates: list[CovariateLink] = []
    comparisons: Comparisons = Comparisons()

    exploitation_rate: float | None = Field(default=None, ge=0, lt=1)
    reference_points: ReferencePointSettings = ReferencePointSettings()
    tags: TagSettings = TagSettings()
    spatial: SpatialSettings = SpatialSettings()
    test_fishery: TestFisherySettings = Field(
        default=TestFisherySettings(), validation_alias=AliasChoices("test_fishery", "in_season")
    )


class Settings(Section):
    seed: int = Field(default=1, ge=0)
    rule: Literal["ensemble", "lowest_rmse", "best_naive", "combined"] = "ensemble"
    comparisons: Comparisons = Comparisons()
    reference_points: ReferencePointSettings = ReferencePointSettings()
    tags: TagSettings = TagSettings()
    schedule: Schedule = Schedule()
    notify: list[Text] = []
    keep_runs: int = Field(default=3, ge=0)
    inbox: list[InboxFiles] = []
    fisheries: dict[str, FisherySettings] = {}
    stocks: dict[str, StockSettings] = {}
