"""Choosing a preset or a model."""

from typing import Any

import panel as pn

from simulation import presets
from simulation.models import MODELS

from ..links import matching_preset
from ..server.visitor import Visitor
from .widgets import WIDE, Binding, select

_OWN = "Your own setup"


class Scene(pn.viewable.Viewer):
    """Two lists, and a line on what there is to see."""

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor, self._store = visitor, visitor.store
        titles = {_OWN: _OWN} | {scenario.title: name for name, scenario in presets().items()}
        preset = select("Preset", titles)
        model = select("Model", {model.title: name for name, model in MODELS.items()})
        self._preset = Binding(preset, self._choose_preset, self._refuse)
        self._model = Binding(model, self._store.choose_model, self._refuse)
        self._view = pn.Column(preset, model, **WIDE)
        self._hint = ""
        self._store.param.watch(visitor.echoing(self._show), "scenario")
        self._show()

    def __panel__(self) -> Any:
        return self._view

    def _choose_preset(self, name: str) -> None:
        if name != _OWN:
            self._store.choose_preset(name)

    def _refuse(self, error: Exception) -> None:
        self._visitor.report(error)
        self._show()

    def _show(self) -> None:
        scenario = self._store.scenario
        name = matching_preset(scenario)
        self._preset.show(value=name or _OWN)
        self._model.show(value=scenario.model)
        hint = scenario.description or (
            presets()[name].description if name else MODELS[scenario.model].summary
        )
        if hint != self._hint:
            self._hint = hint
            self._visitor.fill("hint", "text", text=hint)
