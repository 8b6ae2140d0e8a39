"""The analyst's judgements, as written in salmoncast.toml."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Year = Annotated[int, Field(ge=1800, le=2200)]
Share = Annotated[float, Field(gt=0, lt=1)]
Positive = Annotated[float, Field(gt=0)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Exclusion(Section):
    years: list[Year] = Field(min_length=1)
    reason: Text
    quantity: Literal["total_return", "marine_survival", "escapement"] | None = None


class TagSettings(Section):
    critical_survival: Share | None = None
    missed_warning_cost: Positive = 2
    false_warning_cost: Positive = 1
    too_close: float = Field(default=0.2, ge=0, lt=1)
    opening_week: int | None = Field(default=None, ge=2, le=54)
    age: int = Field(default=3, ge=1, le=12)
    fisheries: list[Text] = []
    objective: Literal["likelihood", "normal", "multivariate"] = "normal"
    prior_years: Literal["earlier", "all"] = "earlier"
    prior_survival: float | None = Field(default=None, ge=1e-5, le=0.9)
    prior_logit_sd: float | None = Field(default=None, ge=0.05, le=10)
    prior_catchability: Positive | None = None


class StockSettings(Section):
    exclude: list[Exclusion] = []
    tags: TagSettings = TagSettings()


class Settings(Section):
    seed: int = Field(default=1, ge=0)
    tags: TagSettings = TagSettings()
    stocks: dict[str, StockSettings] = {}
