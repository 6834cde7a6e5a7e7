"""The paper's figures as pictures for a report, drawn without a browser."""

import io
import threading
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from simulation.studies.attractors import FATE_NAMES
from simulation.studies.figures.figure import Figure, Panel, Series

from . import palette

_FATE_COLOURS = {FATE_NAMES[fate]: colour for fate, colour in palette.FATES.items()}
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^v"
_LOCK = threading.Lock()  # Matplotlib's font cache is not safe across threads


def _draw_series(axes: Any, series: Series, index: int, colour: str) -> None:
    data = [np.asarray(values) for values in series.columns.values()]
    look = {"color": _FATE_COLOURS.get(series.label, colour), "label": series.label}
    if series.style == "surface":
        axes.plot_surface(*data, alpha=0.45, linewidth=0, **look | {"color": palette.GREY})
    elif series.style == "points":
        marker = {"marker": _MARKERS[index], "markersize": 4.5, "markerfacecolor": "none"}
        axes.errorbar(*data, **marker, linestyle=_DASHES[index], linewidth=1, **look)
    elif series.style == "steps":
        axes.fill_between(*data, step="mid", linewidth=0.6, **look)
        axes.set_ylim(bottom=0)
    elif series.style == "faint":
        axes.plot(*data, linewidth=0.7, **look | {"color": palette.GREY})
    else:
        dash = "-" if series.label in _FATE_COLOURS else _DASHES[index]
        axes.plot(*data, linewidth=1.4, linestyle=dash, **look)


def _draw_panel(axes: Any, panel: Panel, first_colour: int = 0) -> None:
    for index, series in enumerate(panel.series):
        _draw_series(axes, series, index, palette.SERIES[(first_colour + index) % 5])
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), panel.axes, strict=False)))
    axes.set_title(panel.title, loc="left", fontsize=10)
    if len(panel.axes) == 3:
        axes.view_init(elev=14, azim=-62)
        return
    axes.spines[["top", "right"]].set_visible(False)
    axes.axhline(0, color=palette.GREY, linewidth=0.5, zorder=0)
    if panel.log_x:
        axes.set_xscale("log")
        if np.divide(*axes.get_xlim()) > 0.005:  # too few decades to label decades alone
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
    for label, place in panel.marks:
        axes.axvline(place, color="0.35", linewidth=0.8, linestyle=":")
        axes.annotate(f" {label}", (place, 1), xycoords=("data", "axes fraction"), fontsize=8)
    if panel.inset:
        inset = axes.inset_axes((0.22, 0.66, 0.28, 0.24))
        _draw_panel(inset, panel.inset, first_colour=1)
        inset.set(xlabel="", ylabel="")
        inset.tick_params(labelsize=7)


def _draw(figure: Figure) -> Canvas:
    count, recipe = len(figure.panels), figure.recipe
    canvas = Canvas(figsize=(7, 4.6 if count == 1 else 1 + 2 * count), layout="constrained")
    for row, panel in enumerate(figure.panels, 1):
        axes = canvas.add_subplot(count, 1, row, projection="3d" if len(panel.axes) == 3 else None)
        _draw_panel(axes, panel, first_colour=0)
        handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        repeated = row > 1 and not panel.title
        if len(handles) > 1 and not repeated:
            axes.legend(handles.values(), handles, fontsize=8, framealpha=0.85, edgecolor="none")
    warning = " (coarse preview)" if figure.coarse else ""
    canvas.suptitle(f"Fig. {recipe.number}. {recipe.title}{warning}", x=0.02, ha="left")
    ensembles = f"; {figure.particles:,} particles" if recipe.number > 3 else ""
    canvas.supxlabel(recipe.parameters + ensembles, fontsize=8, color="0.3")
    return canvas


def picture(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as an `svg` or `png` file."""
    file = io.BytesIO()
    with _LOCK:
        _draw(figure).savefig(file, format=kind, dpi=dpi)
    return file.getvalue()
