"""Settings for running unattended."""

import datetime
from typing import Annotated, Literal, get_args
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from schemas.settings.base import MonthDay, Section, Text

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
ExportFormat = Literal["csv", "parquet", "xlsx"]


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone, such as "America/Vancouver"') from None
    return name


def _time(text: str) -> str:
    try:
        return datetime.time.fromisoformat(text.zfill(5)).replace(tzinfo=None).isoformat()
    except ValueError:
        raise ValueError(f'"{text}" should be a time of day, such as "03:15"') from None


class SeasonWindow(Section):
    start: MonthDay
    end: MonthDay
    # By table, the days with nothing new after which its feed is stale.
    feeds: dict[Text, Annotated[int, Field(ge=1, le=36_500)]] = {}

    def holds(self, day: datetime.date) -> bool:
        after_start, before_end = self.start <= f"{day:%m-%d}", f"{day:%m-%d}" <= self.end
        return (
            (after_start and before_end) if self.start <= self.end else (after_start or before_end)
        )


class Schedule(Section):
    time: Annotated[str, AfterValidator(_time)] = "03:15:00"
    time_zone: Annotated[str, AfterValidator(_zone)] = "America/Vancouver"
    seasons: list[SeasonWindow] = []
    weekday: Weekday = "monday"
    retries: int = Field(default=2, ge=0, le=20)
    retry_seconds: float = Field(default=600, ge=0, le=86_400)
    settle_seconds: float = Field(default=30, ge=0, le=3600)
    export: ExportFormat | None = None
    latest: bool = False
    report: bool = False
    backups: int = Field(default=3, ge=0, le=1000)

    def runs_on(self, day: datetime.date) -> bool:
        """Nightly in season, or all year if no season is given; and weekly outside it."""
        in_season = not self.seasons or any(season.holds(day) for season in self.seasons)
        return in_season or get_args(Weekday)[day.weekday()] == self.weekday
