"""The general chart on which the tools draw: curves, points, maps and marks."""

from .. import palette
from . import layers

# From blue (left) through white to orange (right).
DIVERGING = [
    "#08467a", "#1a6aab", "#2b8ccc", "#6bb0de", "#aed3ec", "#d6e6f1", "#f2f2f0",
    "#f7e3c6", "#f6cd93", "#eba648", "#dd7f00", "#b35f00", "#7f3f00",
]  # fmt: skip
# Being bound is pale, so that the three differ in lightness as well as in hue.
BASINS = palette.FATES | {0: palette.GREY + "40"}


def declare() -> dict[str, layers.Layer]:
    """The layers, bottom first."""
    return {
        "cells": layers.cells(DIVERGING),
        "fates": layers.image([BASINS[fate] for fate in (-1, 0, 1)]),
        "sheet": layers.area(palette.GREY, 0.3),
        "gain": layers.area(palette.GREEN, 0.25),
        "thin": layers.paths(line_width=1),
        "lines": layers.paths(line_width=2.5),
        "dashed": layers.paths(line_dash="dashed"),
        "points": layers.coloured_dots(size=8),
        "rings": layers.coloured_dots(size=13, fill_alpha=0, line_width=1.5),
        "marks": layers.uprights(line_dash="dashed", line_width=1),
        "labels": layers.labels(),
    }
