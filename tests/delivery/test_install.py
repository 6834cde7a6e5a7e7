"""A wheel and a git URL, installed outside the checkout. Dependencies come from this Python."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT, served

PIP = [sys.executable, "-m", "pip", "--quiet"]
SHIPPED = {"app": "ratchet_lab", "simulation": "simulation", "assets": "simulation/data"}


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in SHIPPED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(source):
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", source, source], check=True)
    return next(source.glob("*.whl"))


def git_url(source):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], [*author, "commit", "--message", "All"]):
        subprocess.run(["git", *words], cwd=source, check=True, capture_output=True)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_it_installs_whole_and_serves_beside_someones_own_app(package, source, tmp_path, visit):
    venv.create(home := tmp_path / "venv", symlinks=True)
    install = [*PIP, "--python", home, "install", "--no-deps", "--ignore-installed"]
    subprocess.run([*install, package(source)], check=True)
    shutil.rmtree(source)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    for name, installed in SHIPPED.items():
        for file in (ROOT / name).rglob("*.*"):
            if "__pycache__" not in file.parts:
                assert (site / installed / file.relative_to(ROOT / name)).is_file()

    (own := tmp_path / "own").mkdir()
    (own / "assets").mkdir()
    (own / "app.py").write_text("raise SystemExit('the wrong app')")
    place = {"cwd": own, "env": os.environ | {"PYTHONPATH": str(own)}}
    command = [home / "bin" / "ratchet-lab"]
    with served(command=command, **place) as server:
        lab = visit("?preset=one-way", server.url)
        lab.type("d2", "5")
        lab.wait("parameters.d2 == 5")
        lab.page.close()
    printed = subprocess.check_output([*command, "run", "--t-end", "10", "--json"], **place)
    assert json.loads(printed)["current_error"] > 0
