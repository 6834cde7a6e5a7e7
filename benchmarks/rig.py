"""A server on loopback, and a headless Chromium without a graphics card."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser, Page, sync_playwright


class Rig(NamedTuple):
    """The two, running."""

    server: psutil.Process
    port: int
    browser: Browser

    def open(self, query: str = "") -> Page:
        """A page with an empty cache, once it moves."""
        page = self.browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        page.goto(f"http://127.0.0.1:{self.port}/{query}", wait_until="commit")
        page.wait_for_function("window.ratchetLab?.time > 0")
        return page

    @property
    def megabytes(self) -> float:
        """The server's resident memory."""
        return self.server.memory_info().rss / 1e6

    def settle(self) -> None:
        """Wait for the server to fall idle, as it does once it is warm."""
        for _ in range(120):
            if self.server.cpu_percent(interval=1) < 3:
                return


def frame_rate(page: Page, seconds: float) -> float:
    """Frames painted in a second."""
    count = "[ratchetLab.frames, performance.now() / 1000]"
    frames, began = page.evaluate(count)
    page.wait_for_timeout(seconds * 1000)
    later, ended = page.evaluate(count)
    return (later - frames) / (ended - began)


@contextmanager
def rig() -> Iterator[Rig]:
    """Start both, with the server warm."""
    command = [
        sys.executable,
        "-c",
        "from app.cli import main; main()",
        "--no-browser",
        "--port",
        "0",
    ]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout
            port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
            path = os.environ.get("CHROMIUM") or shutil.which("chromium")
            browser = playwright.chromium.launch(
                executable_path=path, args=["--disable-gpu", "--disable-quic"]
            )
            running = Rig(psutil.Process(server.pid), port, browser)
            running.open().close()
            running.settle()
            yield running
        finally:
            server.terminate()
