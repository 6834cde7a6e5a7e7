"""The HoloViews elements that plots are made of. Each docstring names the columns it takes."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from ..palette import BLUE, GREY

Layer = Any
STILL = "Still"
_TWO = np.array([1.0, 2.0])  # placeholder values, which are emptied before a plot is sent


def _styled(element: Any, **options: Any) -> Layer:
    return element.opts(backend="bokeh", **options)


def curve(color: str, **options: Any) -> Layer:
    """x, y."""
    return _styled(hv.Curve((_TWO, _TWO)), **{"color": color, "line_width": 2} | options)


def paths(**options: Any) -> Layer:
    """xs, ys, color: a list of each."""
    data = [{"x": _TWO, "y": _TWO, "color": color} for color in (BLUE, GREY)]
    return _styled(
        hv.Contours(data, vdims="color"), **{"color": "color", "line_width": 2} | options
    )


def dots(color: str, **options: Any) -> Layer:
    """x, y."""
    return _styled(hv.Points((_TWO, _TWO)), **{"color": color, "line_color": None} | options)


def discs(color: str, **options: Any) -> Layer:
    """x, y, radius: in the units of the axes."""
    element = hv.Points((_TWO, _TWO, _TWO), vdims="radius")
    return _styled(element, **{"color": color, "radius": "radius", "line_color": None} | options)


def coloured_dots(**options: Any) -> Layer:
    """x, y, color."""
    return _styled(hv.Points((_TWO, _TWO, [BLUE, GREY]), vdims="color"), color="color", **options)


def markers(**options: Any) -> Layer:
    """x, y, color, size, angle (in radians), marker."""
    looks = {"color": [BLUE, GREY], "size": _TWO, "angle": _TWO, "marker": ["circle", "triangle"]}
    element = hv.Points({"x": _TWO, "y": _TWO, **looks}, vdims=list(looks))
    return _styled(element, **{name: name for name in looks} | {"line_color": None} | options)


def mapped_dots(colours: list[str], **options: Any) -> Layer:
    """x, y, color: a number on the plot's colour scale."""
    element = hv.Points((_TWO, _TWO, _TWO), vdims="value")
    return _styled(element, color="value", cmap=colours, line_color=None, **options)


def area(color: str, alpha: float) -> Layer:
    """x, y: an outline, or several parted by NaN."""
    return _styled(hv.Area((_TWO, _TWO)), fill_color=color, fill_alpha=alpha, line_color=None)


def bands() -> Layer:
    """What `bands.bands` gives."""
    data = [{"x": _TWO, "y": _TWO, "color": color} for color in (BLUE, GREY)]
    return _styled(hv.Polygons(data, vdims="color"), color="color", line_color=None)


def image(colours: list[str]) -> Layer:
    """image, x, y, dw, dh: a list of one each. Pixels index `colours`."""
    return _styled(
        hv.Image(np.eye(2), bounds=(1, 1, 2, 2)), cmap=colours, clim=(0, len(colours) - 1)
    )


def cells(colours: list[str]) -> Layer:
    """left, bottom, right, top, color: a number on the plot's colour scale."""
    element = hv.Rectangles([(1, 1, 2, 2, 1.0), (2, 2, 3, 3, 2.0)], vdims="value")
    return _styled(element, color="value", cmap=colours, line_color=None)


def uprights(color: str = GREY, **options: Any) -> Layer:
    """x."""
    return _styled(hv.VLines(_TWO), **{"color": color, "line_width": 1.5} | options)


def zero_line() -> Layer:
    """No columns."""
    return _styled(hv.HLine(0), color=GREY, line_width=1)


def labels(**options: Any) -> Layer:
    """x, y, text."""
    element = hv.Labels((_TWO, _TWO, ["", ""]), vdims="text")
    return _styled(element, **{"text_align": "left", "text_baseline": "top"} | options)


def sided_labels() -> Layer:
    """x, y, text, text_align: left or right."""
    element = hv.Labels((_TWO, _TWO, ["", ""], ["left", "right"]), vdims=["text", "text_align"])
    return _styled(element, text_align="text_align", text_baseline="top")


def still(layer: Layer) -> Layer:
    """A layer that seldom changes. It lies under the others, and is painted with the axes."""
    return layer.relabel(group=STILL)
