"""Settings of the spatial model."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.settings.base import Section, Text, Year

Week = Annotated[int, Field(ge=1, le=54)]
Amount = Annotated[float, Field(ge=0)]


class EffortPlan(Section):
    name: Text
    effort_year: Year | None = None
    factors: dict[str, Amount] = {}
    weeks: list[Week] = []


class SpatialSettings(Section):
    likelihood: Literal["multinomial", "gaussian"] = "multinomial"
    fixed: dict[str, Amount] = {}
    free: list[Literal["initial_beta", "natural_mortality", "step_away"]] = []
    first_week: Week = 1
    last_week: Week = 54
    terminal_fisheries: list[Text] = ["terminal", "escapement"]
    plans: list[EffortPlan] = []
