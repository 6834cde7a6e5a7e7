"""List the presets."""

import argparse

from simulation import presets


def add_options(_parser: argparse.ArgumentParser) -> None:
    """This command has no options."""


def execute(_options: argparse.Namespace) -> None:
    """Carry the command out."""
    for name, scenario in presets().items():
        print(f"{name:26}{scenario.model:13}{scenario.title}")
