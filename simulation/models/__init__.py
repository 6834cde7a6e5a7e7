"""The models, one to a file. A new one needs its file and its line below."""

from importlib import import_module

from .model import Model

_FILES = (
    "depot",
    "adiabatic",
    "efficiency",
    "overdamped",
    "flashing",
    "rocking",
    "correlation",
    "diffusion",
    "inertial",
    "plane",
)

MODELS: dict[str, Model] = {name: import_module(f".{name}", __name__).MODEL for name in _FILES}
