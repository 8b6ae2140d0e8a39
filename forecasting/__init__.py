"""The statistics: arrays and frozen dataclasses in, distributions out.

These names are salmoncast's whole public Python surface. Every module is internal.
"""

from forecasting.errors import CannotForecastError
from forecasting.notebook import Forecast, forecast, hindcasts

__all__ = ["CannotForecastError", "Forecast", "forecast", "hindcasts"]
