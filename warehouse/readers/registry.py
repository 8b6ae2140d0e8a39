"""Every layout that can be imported."""

from schemas.catalog import INPUTS
from warehouse.readers import albion, stock_table, terminal_run
from warehouse.readers.reader import Reader

READERS = (*map(Reader.native, INPUTS), albion.READER, stock_table.READER, terminal_run.READER)
