"""Run one ensemble and print its current."""

import argparse
import json
from pathlib import Path
from typing import Any

from simulation import InputError, Result, check_step, run
from simulation.formats import output
from simulation.formats.scenario_file import to_json
from simulation.formats.tables import rows_with_settings, to_csv
from simulation.language.errors import quoted

from . import options as shared

_SAMPLES = 501


def add_options(parser: argparse.ArgumentParser) -> None:
    """Declare this command's options."""
    shared.add_setup(parser)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        help="save the result: a .csv file gets the means against time, any other the JSON object",
    )
    parser.add_argument("--check", action="store_true", help="run again at half the step")


def _describe(result: Result) -> str:
    lines = [
        f"current  {result.current:+.5f} +- {result.current_error:.5f}"
        f"  (t = {result.t_burn:g} to {result.t_end:g})",
        f"mean v   {result.mean_v:+.5f}",
        *([] if result.mean_e is None else [f"mean e   {result.mean_e:.5f}"]),
        f"dt       {result.dt:g}  ({result.scenario.method} method)",
    ]
    if result.drifting:
        lines.append(f"The current is still drifting ({result.drift:+.4f} between the two halves).")
    return "\n".join(lines)


def _table(result: Result) -> str:
    rows = rows_with_settings(result.series, result.scenario)
    rows[0] |= {"current": result.current, "current_error": result.current_error}
    return to_csv(rows)


def execute(options: argparse.Namespace) -> None:
    """Carry the command out."""
    scenario, threads, out = shared.scenario(options), shared.threads(options), options.out
    if out:
        output.check_writable(out)
        if options.scenario and out.exists() and out.samefile(options.scenario):
            raise InputError(f"--out {quoted(out)} is the scenario itself. Choose another file.")
    samples = _SAMPLES if out and out.suffix.lower() == ".csv" else 0
    extra: dict[str, Any] = {}
    with shared.progress_bar(scenario.model) as progress:
        if options.check:
            check = check_step(scenario, threads=threads, samples=samples, progress=progress)
            result, half = check.full, check.half
            extra["half_step"] = half.summary() | {"agrees": check.agrees}
            verdict = "agrees" if check.agrees else "DIFFERS: use a smaller step"
            text = f"{_describe(result)}\nat dt = {half.dt:g}: {half.current:+.5f}, which {verdict}"
        else:
            result = run(scenario, threads=threads, samples=samples, progress=progress)
            text = _describe(result)
    document = json.dumps(result.summary() | extra | {"scenario": json.loads(to_json(scenario))})
    try:
        print(document if options.json else text)
    finally:  # a reader that has gone does not cost the file
        if out:
            output.write_whole(out, _table(result) if samples else document + "\n")
