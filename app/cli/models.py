"""Check the model files in a folder, or copy the examples there to start from."""

import argparse
import shutil
from pathlib import Path

from simulation.formats.model_file import EXAMPLES, load_models, model_files


def add_options(parser: argparse.ArgumentParser) -> None:
    """Declare this command's options."""
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--copy", action="store_true", help="first copy in those that it lacks")


def execute(options: argparse.Namespace) -> None:
    """Carry the command out."""
    folder = options.folder
    if options.copy:
        folder.mkdir(parents=True, exist_ok=True)
        for path in model_files(EXAMPLES):
            if not (folder / path.name).exists():
                shutil.copyfile(path, folder / path.name)
    for path, model in load_models(folder).items():
        print(f"{path.name}: {model.name}, {model.title} ({', '.join(('x', *model.fields))})")
