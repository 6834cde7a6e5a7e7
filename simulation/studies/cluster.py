"""Sweeps on a Dask cluster."""

import itertools
import logging
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from ..engine.scenario import Scenario
from ..language.errors import InputError, quoted
from .sweeps import Point, measure

_CONNECT_SECONDS = 3
_WORKER_SECONDS = 10
_QUEUED = 2000  # tasks that the scheduler holds at a time


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install Ratchet Lab with its 'cluster' extra."
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # faults are reported below
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError(address)
        client = Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError):
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}. Allowed: the address that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(
            f"The scheduler at {quoted(address)} has no workers. Start one with `dask worker`."
        ) from None
    return client


def measure_on_cluster(
    places: Sequence[dict[str, Any]], base: Scenario, address: str
) -> Generator[Point, None, None]:
    """Yield points as they finish. Dask gives the points of a lost worker to the others."""
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        waiting = (client.submit(measure, place, base, pure=False) for place in places)
        running = as_completed(itertools.islice(waiting, _QUEUED), loop=client.loop)
        try:
            for future in running:
                yield future.result()
                running.update(itertools.islice(waiting, 1))
        except (CancelledError, KilledWorker, OSError) as error:
            raise ConnectionError(
                f"The cluster at {quoted(address)} failed ({type(error).__name__}). Check that it "
                "runs, and that its workers have this version of Ratchet Lab."
            ) from None
