"""A slider with a typed field, derived from a parameter's declaration."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from simulation.engine.flat import as_text
from simulation.language.parameters import Parameter

from ..server.visitor import Visitor
from .widgets import Binding, select, text_field

_FINE = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.3, 3.6, 4, 4.5, 5, 6, 7, 8, 9)
_COARSE = (1, 1.5, 2, 3, 5, 7)
_LOOK = {
    "& .MuiFormLabel-root": {"fontSize": "0.9rem", "color": "text.primary", "whiteSpace": "nowrap"},
    "& .MuiSlider-root": {"py": "11px !important", "mb": 0},
    "& .MuiSlider-markLabel": {"top": "20px", "fontSize": "0.72rem"},
    "& .MuiSlider-mark": {"height": 13, "bgcolor": "text.primary", "opacity": 0.8},
}


@functools.cache
def stops(parameter: Parameter) -> tuple[float, ...]:
    """The round values at which a slider can rest. A log slider may begin with a stop at zero."""
    low, high, first = parameter.low, parameter.high, parameter.log_from
    if first is None:
        unit = 10.0 ** math.floor(math.log10((high - low) / 40))
        values = np.arange(low, high, unit * (5 if (high - low) / unit > 200 else 1)).round(10)
    else:
        rungs = _COARSE if high / first > 9999 or parameter.whole else _FINE
        decades = range(math.floor(math.log10(first)), math.ceil(math.log10(high)))
        values = np.array([float(f"{rung}e{decade}") for decade in decades for rung in rungs])
        values = values[(values >= first) & (values < high)]
    return tuple(sorted({float(low), *(values + 0.0).tolist(), float(high)}))


def slider(label: str, count: int, **options: Any) -> pmui.IntSlider:
    """A slider over so many stops."""
    options = {"sizing_mode": "stretch_width", "margin": (0, 10, 0, 0)} | options
    return pmui.IntSlider(
        label=label, start=0, end=count - 1, show_value=False, sx=_LOOK, **options
    )


class Control(pn.viewable.Viewer):
    """One setting: a list of choices, a slider with a field, or a field alone."""

    def __init__(
        self,
        visitor: Visitor,
        parameter: Parameter,
        act: Callable[[Any], None],
        sliding: bool = True,
    ) -> None:
        super().__init__()
        self._visitor, self._parameter, self._act = visitor, parameter, act
        self._slider: Binding | None = None
        self._refused = False
        label = f"{parameter.label} {parameter.symbol}".strip()
        self._view: Any
        field: Any
        if parameter.choices:
            self._view = field = select(label, {choice: choice for choice in parameter.choices})
        elif sliding:
            self._stops = stops(parameter)
            field, track = text_field(parameter.name), slider(label, len(self._stops))
            self._slider = Binding(track, self._slide, self._refuse)
            self._view = pn.Row(track, field, sizing_mode="stretch_width", margin=(7, 0))
        else:
            self._view = field = text_field(
                parameter.label + f" ({parameter.name})" * bool(parameter.symbol)
            )
            field.param.update(width=None, sizing_mode="stretch_width", margin=(7, 0))
        self._field = Binding(field, self._set, self._refuse)
        self._shown: tuple[Any, Mapping[str, float]] | None = None

    def display(self, value: Any, marks: Mapping[str, float] | None = None) -> None:
        """Show a value, and labelled marks along the slider."""
        shown = value, marks or {}
        if shown == self._shown and not self._refused:
            return
        self._shown, text = shown, as_text(value)
        if self._parameter.choices:
            self._field.show(value=value)
            return
        self._field.show(value=text, error_state=False)
        if self._slider:
            position = {} if self._slider.acting else {"value": round(self._place(value))}
            self._slider.show(value_label=text, marks=self._ticks(shown[1]) or False, **position)

    def __panel__(self) -> Any:
        return self._view

    def _ticks(self, marks: Mapping[str, float]) -> list[dict[str, Any]]:
        ticks: list[dict[str, Any]] = [
            {"value": self._place(at), "label": f"{name} {at:.3g}"}
            for name, at in marks.items()
            if self._stops[0] < at < self._stops[-1]
        ]
        if len(ticks) == 2 and abs(ticks[0]["value"] - ticks[1]["value"]) < 0.35 * len(self._stops):
            ticks[0]["label"] = ""  # no room for both
        return ticks

    def _place(self, value: float) -> float:
        return float(np.interp(value, self._stops, range(len(self._stops))))

    def _slide(self, index: int) -> None:
        self._visitor.sliding = True
        try:
            self._set(self._stops[index])
        finally:
            self._visitor.sliding = False

    def _set(self, given: Any) -> None:
        self._act(given)
        if self._refused and self._shown:
            self._visitor.tell()
            self.display(*self._shown)
        self._refused = False

    def _refuse(self, error: Exception) -> None:
        self._visitor.report(error)
        self._refused = True
        if self._parameter.choices and self._shown:
            self._field.show(value=self._shown[0])
        else:
            self._field.show(error_state=True)
