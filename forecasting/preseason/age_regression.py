"""A year's age shares from the spawners of a brood (Holtby et al. 2000, section 3.1).

    arcsin √p[year] = a + b × spawners[year − age] + noise

p is the share of the younger of the two commonest ages. The other ages divide the rest in their
mean proportions. Holtby et al. print no equation; this one gives the shares in their Table 3.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.errors import CannotForecastError
from forecasting.preseason.line import MIN_CASES, Line
from forecasting.series import Series

_CASES = "both ages and brood spawners"


@dataclass(frozen=True)
class AgeRegression:
    """The line for the share of one `age`, and how the `others` divide the rest."""

    age: int
    line: Line
    others: Mapping[int, float]

    @classmethod
    def fit(cls, observed: Mapping[int, Mapping[int, float]], spawners: Series) -> Self:
        """Return the fit to the shares by year and then age, or raise `CannotForecastError`."""
        if not observed:
            raise CannotForecastError(f"needs {MIN_CASES} years with {_CASES} and has 0")
        years = sorted(observed)
        ages = sorted({age for shares in observed.values() for age, p in shares.items() if p > 0})
        if len(ages) < 2:
            raise CannotForecastError("needs fish of two ages")
        shares = {age: np.array([observed[year].get(age, 0.0) for year in years]) for age in ages}
        means = {age: float(values.mean()) for age, values in shares.items()}
        age = min(sorted(ages, key=lambda each: -means[each])[:2])
        roots = np.arcsin(np.sqrt(shares[age]))
        line = Line.fit(spawners.at(np.array(years) - age), roots, _CASES)
        del means[age]
        rest = sum(means.values())
        return cls(age, line, {other: mean / rest for other, mean in means.items()})

    def shares(self, brood_spawners: float) -> dict[int, float]:
        """Return each age's share in the year when this brood returns at the regression's age."""
        root, _ = self.line.predict(brood_spawners)
        share = float(np.sin(np.clip(root, 0, np.pi / 2)) ** 2)
        return {self.age: share} | {age: (1 - share) * part for age, part in self.others.items()}
