"""The exceptions, which carry the command line's messages."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from warehouse.errors import UserError
from warehouse.explanations import explanation

_OUR_PACKAGES = ("salmoncast", "jobs", "warehouse", "contextlib")


class SalmoncastError(Exception):
    """Something to mend, such as a query or a stock's name. The other errors are kinds of it."""

    __module__ = "salmoncast"


class DataError(SalmoncastError):
    """A file or a frame was refused, and nothing of it was loaded."""

    __module__ = "salmoncast"


class SettingsError(SalmoncastError):
    """A setting or an option is unknown, or has a wrong value."""

    __module__ = "salmoncast"


class NoForecastError(SalmoncastError):
    """The data were read, but no model could forecast from them."""

    __module__ = "salmoncast"


class WorkspaceError(SalmoncastError):
    """A workspace is missing, busy or damaged, or a file cannot be written."""

    __module__ = "salmoncast"


class SalmoncastWarning(UserWarning):
    """The results are there, but need a look: they are stale, or some data are in doubt."""

    __module__ = "salmoncast"


@contextmanager
def raising(kind: type[SalmoncastError]) -> Iterator[None]:
    """Raise this kind of exception for a refusal, and WorkspaceError for trouble with the disk."""
    try:
        yield
    except Exception as error:
        message = explanation(error)
        if message is None:
            raise
        raise (kind if isinstance(error, UserError) else WorkspaceError)(message) from None


def warn(message: str) -> None:
    """Warn, in the name of the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SalmoncastWarning, stacklevel=level)
