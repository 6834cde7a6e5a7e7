"""Share: the link with its QR code, and opening a room."""

from urllib.parse import urlsplit

import segno

from ..runs.rooms import room_code
from ..runs.visitor import Visitor

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Sharing:
    """The page says where it is, since behind a proxy the server cannot know."""

    def __init__(self, visitor: Visitor) -> None:
        self._visitor, self._rooms = visitor, visitor.lab.rooms
        visitor.page.commands |= {
            "share": self._share,
            "present": self._present,
            "close_room": self._close_room,
        }

    def _present(self, secret: str) -> None:
        self._rooms.present(room_code(str(secret)), self._visitor.page)

    def _close_room(self) -> None:
        self._rooms.leave(self._visitor.page)
        self._visitor.page.fill("room", "room", role="")

    def _share(self, page: str) -> None:
        address = urlsplit(str(page)[:500])
        local, shared_host = address.hostname in _LOOPBACK, self._visitor.lab.shared_host
        if local and shared_host:
            address = address._replace(netloc=f"{shared_host}:{address.port or 80}")
        code = self._rooms.code_of(self._visitor.page)
        query = f"room={code}" if code else self._visitor.store.link()
        link = address._replace(query=query, fragment="").geturl()
        try:
            picture = segno.make(link, micro=False).svg_data_uri(scale=6, light="white")
        except segno.DataOverflowError:
            picture = ""
        local_only = local and not shared_host
        self._visitor.page.fill(
            "share", "share", link=link, picture=picture, room=code, local_only=local_only
        )
