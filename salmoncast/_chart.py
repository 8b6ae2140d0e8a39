"""A chart that a notebook can show."""

import os
from pathlib import Path
from typing import Any

from salmoncast._errors import SalmoncastError, raising


class Chart:
    """One stock's chart, headed by its forecast and its caveats. Jupyter shows it as a picture."""

    __module__ = "salmoncast"

    def __init__(self, spec: dict[str, Any]) -> None:
        self._spec = spec

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write it as a .png or .svg file, and return the file's path."""
        from jobs.reports.lone_chart import save_chart

        file = Path(path).expanduser()
        with raising(SalmoncastError):
            save_chart(self._spec, file)
        return file

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Return the picture for Jupyter, and its width there. It has twice as many pixels."""
        from jobs.reports.charts.pictures import as_png

        return as_png(self._spec), {"width": self._spec["width"]}

    def __repr__(self) -> str:
        return f"<Chart: {' '.join(self._spec['title']['text'])}>"
