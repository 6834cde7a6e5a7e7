"""The one pool of threads on which all ensembles take turns."""

import functools
import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

SPELL = 0.05  # seconds of waiting at a time: on Windows, Ctrl-C cannot interrupt a wait

_thread = threading.local()


@functools.cache
def core_count() -> int:
    """The cores this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):  # no container, or no limit
        return cores or 1


_SETUP = core_count(), "ratchet", lambda: setattr(_thread, "in_pool", True)
POOL = ThreadPoolExecutor(*_SETUP)
if hasattr(os, "register_at_fork"):
    # A forked child has none of the pool's threads, and would wait for them for ever.
    os.register_at_fork(after_in_child=lambda: ThreadPoolExecutor.__init__(POOL, *_SETUP))


def run_together(tasks: Sequence[Callable[[], None]]) -> None:
    """Run tasks side by side on the pool and wait for all. A lone task runs in the caller."""
    if len(tasks) == 1:
        tasks[0]()
        return
    futures = [POOL.submit(task) for task in tasks]
    if getattr(_thread, "in_pool", False):
        # Waiting for queued work from inside the pool could deadlock it, so take that work back.
        for future, task in zip(futures, tasks, strict=True):
            if future.cancel():
                task()
    started = [future for future in futures if not future.cancelled()]
    while wait(started, SPELL).not_done:
        pass
    for future in started:
        future.result()
