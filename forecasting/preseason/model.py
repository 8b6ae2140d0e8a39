"""The interface between a pre-season model and the backtest loop."""

from collections.abc import Callable
from dataclasses import dataclass

from forecasting.distributions import Distribution
from forecasting.preseason.history import History


@dataclass(frozen=True)
class Prediction:
    """One model's view of one year.

    Without a `distribution` it is not issued, and `note` says why. Its median still counts
    towards the model's past RMSE, so that a model gains nothing by its failures.
    """

    median: float
    distribution: Distribution | None
    note: str | None = None


@dataclass(frozen=True)
class Model:
    """`predict(history, year)` returns a prediction or raises `CannotForecastError`.

    `needs` names the fields of `History` that must hold data for the model to apply. The loop
    hands over no others, so a change to an input that no model needs recomputes nothing.
    """

    name: str
    predict: Callable[[History, int], Prediction]
    needs: frozenset[str] = frozenset()

    def applies_to(self, history: History) -> bool:
        return all(len(getattr(history, name)) for name in self.needs)
