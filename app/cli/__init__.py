"""The `ratchet-lab` command."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Any, NoReturn

from simulation import DivergenceError, InputError

from . import figures, lessons, presets, run, serve, sweep

_COMMANDS = {
    "serve": serve,
    "run": run,
    "sweep": sweep,
    "figures": figures,
    "presets": presets,
    "lessons": lessons,
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Take -1e-3 for a value, so that the message about it can name it.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ratchet-lab",
        description="A laboratory for Brownian motors. With no command, it serves the dashboard.",
    )
    parser.add_argument("--version", action="version", version=metadata.version("ratchet-lab"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        module.add_options(
            commands.add_parser(
                name,
                help=module.__doc__,
                description=module.__doc__,
                allow_abbrev=False,
                formatter_class=argparse.RawDescriptionHelpFormatter,
            )
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit code is 2 for bad input, 1 for a failure and 130 for Ctrl-C."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    try:
        options = _parser().parse_args(words)
        _COMMANDS[options.command].execute(options)
    except (InputError, DivergenceError, OSError, MemoryError) as error:
        print(f"ratchet-lab: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError | DivergenceError) else 1
    except KeyboardInterrupt:
        print("ratchet-lab: interrupted", file=sys.stderr)
        return 130
    return 0
