"""Every layout that can be imported."""

from schemas.catalog import INPUTS
from warehouse.formats import (
    albion,
    forecastr,
    nuseds,
    ocean,
    psc,
    stock_table,
    terminal_run,
    troll_effort,
)
from warehouse.formats.reader import Reader

READERS = (
    *map(Reader.native, INPUTS),
    albion.READER,
    forecastr.READER,
    nuseds.LONG_READER,
    nuseds.WIDE_READER,
    *ocean.READERS,
    psc.RECOVERY_READER,
    psc.RELEASE_READER,
    stock_table.READER,
    terminal_run.READER,
    troll_effort.READER,
)
