"""A sweep's CSV file, which doubles as its checkpoint."""

import csv
import hashlib
import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from ..engine.flat import as_text, flatten
from ..formats import files
from ..formats.tables import VERSION, csv_lines
from ..language.errors import InputError, quoted
from ..language.parsing import parse_number
from .sweeps import Grid, Point

_MAX_BYTES = 500_000_000


def point_row(point: Point, grid: Grid) -> dict[str, Any]:
    """The varied names, the measurement, and then every other setting that repeats the point."""
    scenario = grid.base.with_settings(point.values)
    settings = flatten(scenario)
    if not scenario.changes:  # with changes the step varies, and "auto" is what repeats the run
        settings["dt"] = as_text(point.dt)
    settings["t_burn"] = as_text(scenario.measured_from)
    return {
        **{name: settings.pop(name) for name in point.values},
        "current": point.current,
        "current_error": point.current_error,
        **settings,
        "drift": point.drift,
        "drifting": point.drifting,
        "format_version": VERSION,
    }


def _identity(grid: Grid) -> str:
    """A name for the whole sweep. It omits defaults, so that a new parameter does not alter it."""
    defaults = flatten(type(grid.base)(model=grid.base.model)) | {"model": ""}
    settings = {name: text for name, text in flatten(grid.base).items() if text != defaults[name]}
    described = json.dumps([sorted(settings.items()), list(grid.axes.items())])
    return "s" + hashlib.sha256(described.encode()).hexdigest()[:16]


class SweepFile:
    """The points of one sweep on disk. Get one from `open_sweep`."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self._path, self._grid, self._identity = path, grid, _identity(grid)
        self._header = [*point_row(Point(grid.places[0], 0, 0, 0, False, 0), grid), "sweep"]
        self._rows: dict[tuple[str, ...], list[Any]] = {}
        if path.exists():
            try:
                self._read(files.read_text(path, _MAX_BYTES))
            except (InputError, csv.Error) as error:
                raise InputError(
                    f"{quoted(path.name)} is left as it is. {error} Choose another file."
                ) from None

    def missing(self) -> list[dict[str, Any]]:
        """The places still to be measured, coarse first."""
        places = (self._grid.places[index] for index in self._grid.coarse_first())
        return [place for place in places if self._key(place) not in self._rows]

    def add(self, point: Point) -> None:
        """Store a point, so that it outlives a kill or a power cut."""
        row = [*point_row(point, self._grid).values(), self._identity]
        first, self._rows[self._key(point.values)] = not self._rows, row
        if first:
            self.tidy()
            return
        with self._path.open("a", encoding="utf-8", newline="") as file:
            file.write(csv_lines([row]))
            file.flush()
            os.fsync(file.fileno())

    def tidy(self) -> None:
        """Write the finished points afresh, in the grid's order."""
        if self._rows:
            keys = map(self._key, self._grid.places)
            rows = [self._rows[key] for key in keys if key in self._rows]
            files.write_whole(self._path, csv_lines([self._header, *rows]))

    @staticmethod
    def _key(place: dict[str, Any]) -> tuple[str, ...]:
        return tuple(map(as_text, place.values()))

    def _read(self, text: str) -> None:
        rows = [row for row in csv.reader(io.StringIO(text)) if any(map(str.strip, row))]
        if not rows:
            return
        if rows[0] != self._header:
            raise InputError("Its header is not that of this sweep, with commas between the names.")
        if len(rows) > 2 and not text.endswith("\n") and rows[-1][-1] != self._identity:
            rows.pop()  # a kill cut this line short
        wanted = set(map(self._key, self._grid.places))
        for number, row in enumerate(rows[1:], 2):
            if len(row) != len(self._header) or row[-1].strip() != self._identity:
                raise InputError(f"Row {number} is not from a sweep with these settings.")
            varied = zip(self._grid.axes.values(), self._header, row, strict=False)
            key = tuple(
                cell if isinstance(values[0], str) else as_text(parse_number(name, cell))
                for values, name, cell in varied
            )
            if key not in wanted:
                raise InputError(f"Row {number} is not a point of this grid.")
            parse_number(f"In row {number}, current", row[len(key)])
            self._rows[key] = row


@contextmanager
def open_sweep(path: Path, grid: Grid) -> Iterator[SweepFile]:
    """Start or resume a sweep's file. Any other file is refused and left untouched."""
    files.check_writable(path)
    lock = filelock.FileLock(path.with_name(f".{path.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"Another sweep is writing {quoted(path)}. Choose another file.") from None
    try:
        file = SweepFile(path, grid)
        file.tidy()
        try:
            yield file
        finally:
            file.tidy()
    finally:
        with suppress(OSError):  # Windows removes it on release instead
            os.unlink(lock.lock_file)
        lock.release()
