"""Finding the files that a user names by a pattern."""

import os
import re
from pathlib import Path


def expanded(path: Path) -> list[Path]:
    """Return the files that match a pattern such as fos*.csv. Windows' shells leave that to us."""
    if not re.search(r"[*?]", str(path)) or os.path.lexists(path):
        return [path]
    root = Path(path.anchor)
    # Windows would sort the paths themselves without regard to case, and load in another order.
    matches = root.glob(str(path.relative_to(root)))
    return sorted(matches, key=lambda match: match.parts) or [path]
