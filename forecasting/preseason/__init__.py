"""Forecasts made before the season, one year ahead."""
