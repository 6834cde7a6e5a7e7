"""The `ratchet-lab` command."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Any, NoReturn

from simulation import DivergenceError, InputError

from . import figures, lessons, models, presets, record, run, serve, sweep

_COMMANDS = {
    "serve": serve,
    "run": run,
    "sweep": sweep,
    "record": record,
    "figures": figures,
    "presets": presets,
    "lessons": lessons,
    "models": models,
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


def _make_output_safe() -> None:
    """Print what the terminal's encoding lacks as escapes, and nothing where there is no stream."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _drop_unwritten_output() -> None:
    """Python would try again as it exits, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit code is 2 for bad input, 1 for a failure and 130 for Ctrl-C."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    _make_output_safe()
    try:
        options = _parser().parse_args(words)
        _COMMANDS[options.command].execute(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has seen enough, as `head` has
        return 141
    except (InputError, DivergenceError, OSError, MemoryError) as error:
        print(f"ratchet-lab: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError | DivergenceError) else 1
    except KeyboardInterrupt:
        print("ratchet-lab: interrupted", file=sys.stderr)
        return 130
    finally:
        _drop_unwritten_output()
    return 0
