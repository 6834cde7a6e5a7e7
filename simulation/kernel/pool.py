"""The one pool of threads on which all ensembles take turns."""

import functools
import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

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


POOL = ThreadPoolExecutor(core_count(), "ratchet", lambda: setattr(_thread, "in_pool", True))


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
    wait(started)
    for future in started:
        future.result()
