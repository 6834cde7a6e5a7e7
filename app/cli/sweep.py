"""Measure the current over a grid of settings. Run it again to resume."""

import argparse
import sys
from contextlib import closing
from pathlib import Path

from simulation.studies.sweep_file import open_sweep
from simulation.studies.sweeps import MAX_POINTS, Grid, measure_all

from . import options as shared


def add_options(parser: argparse.ArgumentParser) -> None:
    """Declare this command's options."""
    shared.add_setup(parser)
    parser.add_argument(
        "--vary",
        metavar="NAME=SPEC",
        action="append",
        required=True,
        help=f"START:STOP:COUNT, START:STOP:COUNT:log or V1,V2,...; {MAX_POINTS} points at most",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--out", metavar="FILE.csv", type=Path, required=True, help="the results")


def execute(options: argparse.Namespace) -> None:
    """Carry the command out."""
    threads = shared.threads(options)
    grid = Grid(shared.scenario(options), shared.assignments("--vary", options.vary))
    with shared.notices(), open_sweep(options.out, grid) as file:
        missing, total = file.missing(), len(grid.places)
        if len(missing) < total:
            print(f"Resuming: {total - len(missing)} of {total} points are done.", file=sys.stderr)
        if not missing:
            return
        points = measure_all(missing, grid.base, threads, options.scheduler)
        with closing(points), shared.progress_bar(f"{total} points") as progress:
            for done, point in enumerate(points, total - len(missing) + 1):
                file.add(point)
                progress(done / total)
