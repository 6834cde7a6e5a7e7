"""One tab left running for twenty minutes: does memory stay level?"""

import psutil

from .report import show
from .rig import rates, rig

_MINUTES, _EVERY = 20, 4


def main() -> None:
    """Print both sides' memory every few minutes."""
    with rig() as lab:
        page = lab.open()
        tools = page.context.new_cdp_session(page)
        for minute in range(_EVERY, _MINUTES + 1, _EVERY):
            rate = rates(page, 60 * _EVERY).frames
            tools.send("HeapProfiler.collectGarbage")
            renderers = [
                child
                for child in psutil.Process().children(recursive=True)
                if "--type=renderer" in " ".join(child.cmdline())
            ]
            show(f"minute {minute}: painted frames/s", rate)
            show("  server, MB", lab.megabytes)
            show("  JavaScript heap, MB", tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6)
            show(
                "  browser's renderers, MB",
                sum(child.memory_info().rss for child in renderers) / 1e6,
            )


if __name__ == "__main__":
    main()
