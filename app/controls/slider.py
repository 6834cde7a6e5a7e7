"""The control for a setting, derived from its declaration."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from simulation.engine.flat import as_text
from simulation.language.parameters import Parameter

from .form import Control, choice, text

_FINE = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.3, 3.6, 4, 4.5, 5, 6, 7, 8, 9)
_COARSE = (1, 1.5, 2, 3, 5, 7)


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


def setting(
    item: Parameter,
    value: Any,
    act: Callable[[Any], object],
    sliding: bool = True,
    marks: Mapping[str, float] | None = None,
) -> Control:
    """A list of choices, a slider with a field, or a field alone."""
    label = f"{item.label} {item.symbol}".strip()
    if item.choices:
        return choice(item.name, label, {word: word for word in item.choices}, value, act)
    if not (sliding and item.is_number):
        return text(item.name, label, as_text(value), act, width="wide")
    inside = [
        (f"{name} {at:.3g}", at) for name, at in (marks or {}).items() if item.low < at < item.high
    ]
    if item.default is None:  # the slider's left end leaves it out

        def act_or_clear(given: Any) -> None:
            act(None if given == "0" else given)

        look = {"stops": (0.0, *stops(item))}
        return Control("slider", item.name, label, as_text(value, "none"), act_or_clear, look)
    return Control("slider", item.name, label, as_text(value), act, {"stops": stops(item)}, inside)
