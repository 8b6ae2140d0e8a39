"""The analyst's judgements, as written in salmoncast.toml."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Year = Annotated[int, Field(ge=1800, le=2200)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Exclusion(Section):
    years: list[Year] = Field(min_length=1)
    reason: Text
    quantity: Literal["total_return", "marine_survival", "escapement"] | None = None


class StockSettings(Section):
    exclude: list[Exclusion] = []


class Settings(Section):
    seed: int = Field(default=1, ge=0)
    stocks: dict[str, StockSettings] = {}
