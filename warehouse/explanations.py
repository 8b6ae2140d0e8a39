"""What a user is told of an error, at the command line and in Python."""

import re

import duckdb

from warehouse.errors import UserError
from warehouse.full_disk import lack_of_room


def explanation(error: Exception) -> str | None:
    """Return the message for an error, or None if it is a fault of the program."""
    if cause := lack_of_room(error):
        return f"Could not finish: {cause}. Make room, and run the command again."
    if isinstance(error, UserError):
        return str(error)
    if not isinstance(error, OSError | MemoryError | duckdb.Error):
        return None
    message = f"Could not finish: {str(error) or 'out of memory'}"
    if re.search(r"(?i)corrupt|checksum|read enough bytes|deserializ", str(error)):
        message += "\nA file is damaged. `salmoncast repair` mends it."
    return message
