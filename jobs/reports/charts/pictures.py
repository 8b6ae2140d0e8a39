"""A chart as a picture, for a printed page."""

import vl_convert

from jobs.reports.blocks import Chart, Record
from jobs.reports.charts.vega_lite import CONFIG, HEIGHT

_WIDTH = 720
_HEIGHT = 195
_LABELS_IN_A_ROW = 5


def picture(chart: Chart) -> bytes:
    return as_png(still(chart, _HEIGHT))


def still(chart: Chart, height: int) -> Record:
    """Return a chart's Vega-Lite with its legend in one row, and no slow layer for hovering.

    One of the usual height takes this `height` instead.
    """
    spec = {**chart.spec, "width": _WIDTH}
    if "layer" in spec:
        spec["layer"] = [layer for layer in spec["layer"] if "params" not in layer]
        spec["layer"] = [_with_legend_in_one_row(layer) for layer in spec["layer"]]
    if spec["height"] == HEIGHT:
        spec["height"] = height
    return spec


def as_png(spec: Record) -> bytes:
    return vl_convert.vegalite_to_png(spec, scale=2, config=CONFIG, allowed_base_urls=[])


def as_svg(spec: Record) -> str:
    return vl_convert.vegalite_to_svg(spec, config=CONFIG, allowed_base_urls=[])


def _with_legend_in_one_row(layer: Record) -> Record:
    encoding = {}
    for name, channel in layer["encoding"].items():
        encoding[name] = dict(channel)
        if "legend" in channel:
            encoding[name]["legend"] = channel["legend"] | {"columns": _LABELS_IN_A_ROW}
    return layer | {"encoding": encoding}
