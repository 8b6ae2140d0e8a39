"""What a pre-season model may know, and how it is cut at a forecast date."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Self

from forecasting.scales import Scale
from forecasting.series import Series


@dataclass(frozen=True)
class History:
    """The series to forecast, and whatever else might help.

    `neighbours` holds the same quantity's history for other stocks, by stock name.
    """

    target: Series
    scale: Scale
    spawners: Series = field(default_factory=Series)
    smolts: Series = field(default_factory=Series)
    jacks: Series = field(default_factory=Series)
    returns_by_age: Mapping[int, Series] = field(default_factory=dict)
    covariates: Mapping[str, Series] = field(default_factory=dict)
    neighbours: Mapping[str, "History"] = field(default_factory=dict)

    def known_before(self, year: int) -> Self:
        """Cut every series, the neighbours' too, at the forecast for `year`."""
        return type(self)(
            target=self.target.known_before(year),
            scale=self.scale,
            spawners=self.spawners.known_before(year),
            smolts=self.smolts.known_before(year),
            jacks=self.jacks.known_before(year),
            returns_by_age={age: s.known_before(year) for age, s in self.returns_by_age.items()},
            covariates={name: s.known_before(year) for name, s in self.covariates.items()},
            neighbours={name: h.known_before(year) for name, h in self.neighbours.items()},
        )

    def keeping(self, inputs: Collection[str]) -> Self:
        """The target and the named inputs alone."""
        kept = {"target", "scale", *inputs}
        return type(self)(**{f.name: getattr(self, f.name) for f in fields(self) if f.name in kept})
