"""Check the lessons in a folder, or copy the built-in ones there to start from."""

import argparse
import shutil
from pathlib import Path

from simulation import InputError
from simulation.language.errors import quoted

from ..lessons import BUILT_IN, lesson_files, load_lesson


def add_options(parser: argparse.ArgumentParser) -> None:
    """Declare this command's options."""
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--copy", action="store_true", help="first copy in those that it lacks")


def execute(options: argparse.Namespace) -> None:
    """Carry the command out."""
    folder = options.folder
    if options.copy:
        folder.mkdir(parents=True, exist_ok=True)
        for path in lesson_files(BUILT_IN):
            if not (folder / path.name).exists():
                shutil.copyfile(path, folder / path.name)
    if not (paths := lesson_files(folder)):
        raise InputError(f"{quoted(folder)} holds no .toml lessons. Add --copy to get some.")
    for path in paths:
        lesson = load_lesson(path)
        print(f"{path.name}: {lesson.title} ({len(lesson.steps)} steps)")
