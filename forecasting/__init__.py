"""The statistics: arrays and frozen dataclasses in, distributions out.

These four names are public, and forecast one series from plain numbers. For frames, files and
workspaces, see the package `salmoncast`. Every module here is internal.
"""

from forecasting.errors import CannotForecastError
from forecasting.notebook import Forecast, forecast, hindcasts

__all__ = ["CannotForecastError", "Forecast", "forecast", "hindcasts"]
