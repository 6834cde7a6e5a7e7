"""The binary messages to the browser.

A message is a little-endian uint32 with the length of a JSON header, the header, and then array
data. In the header an array stands as {"$": [type, offset, shape]}, with the offset counted from
the end of the header. Everything is padded to four bytes, so the browser needs no copies.
"""

import json
import struct
from typing import Any

import numpy as np


def encode(message: dict[str, Any]) -> bytes:
    """Pack a message. Arrays travel as uint8 if they are that, and otherwise as float32."""
    data = bytearray()

    def pack(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        kind = "u1" if value.dtype == np.uint8 else "f4"
        reference = {"$": [kind, len(data), value.shape]}
        data.extend(value.astype("<" + kind, copy=False).tobytes())
        data.extend(bytes(-len(data) % 4))
        return reference

    header = json.dumps(message, default=pack, separators=(",", ":"), allow_nan=False).encode()
    header += b" " * (-len(header) % 4)
    return b"".join((struct.pack("<I", len(header)), header, data))


def header(packed: bytes) -> dict[str, Any]:
    """The JSON part of a message."""
    return json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")])
