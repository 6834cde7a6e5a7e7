"""Small pieces that the controls share."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from simulation import InputError

_THEME = {
    "light": {"palette": {"primary": {"main": "#10639e"}}},
    "dark": {"palette": {"primary": {"main": "#7dc0ee", "contrastText": "#0c1822"}}},
}
for _mode in _THEME.values():
    _mode["typography"] = {"fontFamily": "inherit", "button": {"textTransform": "none"}}  # type: ignore[dict-item]

_SELECT_LOOK = """
:host { font: inherit !important; }
label { all: unset !important; line-height: 16px !important;
  color: var(--soft) !important; font-size: 0.78rem !important; }
select.bk-input {
  all: revert !important; width: 100% !important; height: 2.3rem !important;
  padding: 0 0.4rem !important;
  font: inherit !important; color: var(--ink) !important; background: var(--card) !important;
  border: 1px solid color-mix(in srgb, var(--soft) 55%, transparent) !important;
  border-radius: 4px !important;
}
"""

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}


def themed(*objects: Any) -> pmui.Column:
    """A root for some widgets, in the lab's colours."""
    return pmui.Column(*objects, theme_config=_THEME, **WIDE)


def row(*objects: Any) -> pmui.FlexBox:
    """Widgets side by side, wrapping on a narrow screen."""
    return pmui.FlexBox(
        *objects, align_items="center", gap="10px 8px", sizing_mode="stretch_width", margin=(5, 0)
    )


def button(label: str, action: Callable[[], None], **options: Any) -> pmui.Button:
    """A button."""
    options = {
        "variant": "outlined",
        "margin": 0,
        "disable_elevation": True,
        "sx": {"minWidth": 0, "px": 1.3},
    } | options
    return pmui.Button(label=label, on_click=lambda _: action(), **options)


def text_field(label: str, value: str = "", width: int = 88) -> pmui.TextInput:
    """A field whose text is read in Python, as Material's number fields refuse `1e-3` and `0,5`."""
    return pmui.TextInput(
        label=label, value=value, size="small", width=width, margin=0, max_length=200
    )


def select(label: str, options: Mapping[str, Any], width: int | None = None) -> pn.widgets.Select:
    """A native drop-down list, since Material's cannot be worked by keyboard."""
    sizing: dict[str, Any] = {"width": width, "margin": 0} if width else WIDE | {"margin": (3, 0)}
    return pn.widgets.Select(
        label=label, options=dict(options), stylesheets=[_SELECT_LOOK], **sizing
    )


class Binding:
    """Passes a widget's value on when the user sets it, but not when the program does."""

    def __init__(
        self, widget: Any, act: Callable[[Any], object], refuse: Callable[[Exception], None]
    ) -> None:
        self._widget, self._act, self._refuse = widget, act, refuse
        self._showing = False
        self.acting = False  # true while the user's value is being passed on
        widget._debounce = 0  # Panel would hold every change for 50 ms
        widget.param.watch(self._on_value, "value")

    def show(self, **values: Any) -> None:
        """Update the widget."""
        self._showing = True
        try:
            self._widget.param.update(**values)
        finally:
            self._showing = False

    def _on_value(self, event: param.parameterized.Event) -> None:
        if self._showing:
            return
        self.acting = True
        try:
            self._act(event.new)
        except InputError as error:
            self._refuse(error)
        finally:
            self.acting = False
