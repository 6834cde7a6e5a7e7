"""A figure as data: what is plotted, and what it says about the paper's claims."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...engine.scenario import Scenario
from ...formats.tables import rows_with_settings, to_csv
from .bench import Bench


class Series(NamedTuple):
    """One set of values, with the scenario that gave it."""

    label: str
    scenario: Scenario
    columns: Mapping[str, ArrayLike]  # along the panel's axes, then perhaps `current_error`
    style: Literal["line", "faint", "points", "steps", "surface"] = "line"


class Panel(NamedTuple):
    """One set of axes."""

    title: str
    axes: tuple[str, ...]  # two labels, or three
    series: list[Series]
    log_x: bool = False
    marks: tuple[tuple[str, float], ...] = ()  # labelled places on the first axis
    inset: "Panel | None" = None


class Finding(NamedTuple):
    """A statement of the paper, and what was measured."""

    claim: str
    measured: str


Content = tuple[list[Panel], list[Finding]]


@dataclass(frozen=True)
class Recipe:
    """How to compute one of the paper's figures."""

    number: int
    title: str
    caption: str
    parameters: str
    scenario: Scenario  # for "open in the lab"
    compute: Callable[[Bench], Content]


@dataclass(frozen=True)
class Figure:
    """A computed figure."""

    recipe: Recipe
    coarse: bool
    particles: int
    panels: list[Panel]
    findings: list[Finding]

    def to_csv(self) -> str:
        """Every plotted value. The first row of each series holds the settings that repeat it."""
        rows: list[dict[str, Any]] = []
        quality = "coarse" if self.coarse else "full"
        for panel in (*self.panels, *(panel.inset for panel in self.panels if panel.inset)):
            for series in panel.series:
                columns = {name: np.ravel(data).tolist() for name, data in series.columns.items()}
                labels = {"quality": quality, "panel": panel.title, "series": series.label}
                rows += rows_with_settings(columns, series.scenario, **labels)
        return to_csv(rows)
