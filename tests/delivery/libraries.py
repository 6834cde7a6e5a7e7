"""Lends this environment's libraries to a fresh one, with their bytecode.

Unpacking and compiling them anew would take most of a test's time. Only what the project declares
is lent, so a missing declaration still shows, and the installer still checks every version.
"""

import os
import shutil
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from tests.support import ROOT


def _needed(lines):
    found, waiting = {}, [(line, "") for line in lines]
    while waiting:
        line, extra = waiting.pop()
        wanted = Requirement(line)
        if not wanted.marker or wanted.marker.evaluate({"extra": extra}):
            library = metadata.distribution(wanted.name)
            for option in ("", *wanted.extras):
                if (library.name, option) not in found:
                    found[library.name, option] = library
                    waiting += [(line, option) for line in library.requires or ()]
    return [library for (_, option), library in found.items() if not option]


def _link(source, target):
    try:
        os.link(source, target)
    except OSError:  # another file system
        shutil.copy2(source, target)


def lend_libraries(home):
    """Do nothing for an environment of another Python, which must install its own."""
    site = home / "lib" / "python{}.{}".format(*sys.version_info) / "site-packages"
    if not site.is_dir():
        return
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    tops = {
        line.split(",")[0].split("/")[0]
        for library in _needed(project["dependencies"])
        for line in library.read_text("RECORD").splitlines()
    }
    for top in tops - {"..", "__pycache__"}:
        source = Path(sysconfig.get_path("purelib"), top)
        if source.is_dir():
            shutil.copytree(source, site / top, copy_function=_link, dirs_exist_ok=True)
        elif not (site / top).exists():
            _link(source, site / top)
