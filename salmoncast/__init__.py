"""Salmon forecasts from Python: `forecast` for data at hand, and `open` for a workspace.

The names listed here are public, and later releases keep them. Every module is internal.
"""

from salmoncast._chart import Chart
from salmoncast._errors import (
    DataError,
    NoForecastError,
    SalmoncastError,
    SalmoncastWarning,
    SettingsError,
    WorkspaceError,
)
from salmoncast._forecast import forecast
from salmoncast._results import Results
from salmoncast._workspace import Workspace, open

__all__ = [
    "Chart",
    "DataError",
    "NoForecastError",
    "Results",
    "SalmoncastError",
    "SalmoncastWarning",
    "SettingsError",
    "Workspace",
    "WorkspaceError",
    "forecast",
    "open",
]
