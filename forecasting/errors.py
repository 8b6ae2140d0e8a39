"""How a model declines to forecast."""


class CannotForecastError(Exception):
    """The data do not support this model. The message tells the analyst why."""
