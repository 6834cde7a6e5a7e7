"""A container's health check: `python -m ratchet_lab.health PORT` fails unless the server answers.

The check cannot see the server's arguments, so the server leaves its address in a file. The image
names that file in an environment variable, which thus also says that this is a container.
"""

import json
import os
import sys
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

ADDRESS_FILE = "RATCHET_LAB_ADDRESS_FILE"
_FROM_INSIDE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def leave_address(listen: str, port: int, prefix: str) -> None:
    """Note where the server will answer, if the environment asks for it."""
    if name := os.environ.get(ADDRESS_FILE):
        address = _FROM_INSIDE.get(listen, listen), port, f"/{prefix.strip('/')}".rstrip("/")
        with suppress(OSError):  # nothing is writable; the usual address may still be right
            Path(name).write_text(json.dumps(address), encoding="utf-8")


def trouble(usual_port: int) -> str | None:
    """What is wrong with the server, if anything."""
    try:
        host, port, prefix = json.loads(Path(os.environ[ADDRESS_FILE]).read_bytes())
    except (KeyError, OSError, ValueError):
        host, port, prefix = "127.0.0.1", usual_port, ""
    try:
        (connection := HTTPConnection(host, port)).request("GET", f"{prefix}/lab/health")
        status = connection.getresponse().status
    except (OSError, HTTPException) as error:
        return f"No server answers on port {port}: {error}"
    return None if status == 200 else f"{prefix}/lab/health answers with status {status}."


if __name__ == "__main__":
    sys.exit(trouble(int(sys.argv[1])))
