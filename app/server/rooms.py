"""Rooms: one presenter's ensemble, simulated once and shown to every follower."""

import base64
import hashlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simulation import InputError

from .channel import Channel
from .guest import Guest

if TYPE_CHECKING:
    from .hub import Hub
    from .visitor import Visitor


def room_code(secret: str) -> str:
    """The public code of a room. It follows from the secret, so both links outlive a restart."""
    if not 16 <= len(secret) <= 200:
        raise InputError("This presenter's link is incomplete. Open a new room under Share.")
    digest = hashlib.sha256(secret.encode(errors="replace")).digest()
    return base64.b32encode(digest).decode()[:12].lower()


@dataclass
class Room:
    """Those who have gathered under one code."""

    presenter: "Visitor | None" = None
    followers: "set[Follower]" = field(default_factory=set)

    def refresh(self, code: str) -> None:
        """Point the followers at the presenter's stream, and tell everyone who is here."""
        stream = self.presenter.stream if self.presenter else None
        for follower in self.followers:
            if follower.stream is not stream or stream is None:
                follower.watch(stream)
                follower.fill("room", "room", role="following" if stream else "waiting", code=code)
        if self.presenter:
            self.presenter.fill(
                "room", "room", role="presenting", code=code, count=len(self.followers)
            )


class Rooms:
    """The rooms that have anyone in them."""

    def __init__(self) -> None:
        self._rooms: dict[str, Room] = {}

    def presenter(self, code: str) -> "Visitor | None":
        """Who presents in a room."""
        return self._rooms[code].presenter if code in self._rooms else None

    def present(self, code: str, visitor: "Visitor") -> None:
        """Open a room, or take it over from another window that has the secret."""
        self.leave(visitor)
        room = self._rooms.setdefault(code, Room())
        if room.presenter:
            room.presenter.fill("room", "room", role="")
            room.presenter.tell("Another window with the presenter's link has taken the room over.")
        room.presenter = visitor
        room.refresh(code)

    def join(self, follower: "Follower") -> None:
        """Add a follower, who waits if the presenter is not there yet."""
        room = self._rooms.setdefault(follower.code, Room())
        room.followers.add(follower)
        room.refresh(follower.code)

    def code_of(self, presenter: Guest) -> str | None:
        """The room in which someone presents."""
        return next(
            (code for code, room in self._rooms.items() if room.presenter is presenter), None
        )

    def leave(self, guest: Guest) -> None:
        """Take someone out of their room."""
        code = guest.code if isinstance(guest, Follower) else self.code_of(guest)
        if code is None or (room := self._rooms.get(code)) is None:
            return
        if isinstance(guest, Follower):
            room.followers.discard(guest)
        else:
            room.presenter = None
        room.refresh(code)
        if not room.presenter and not room.followers:
            del self._rooms[code]


class Follower(Guest):
    """Someone who watches a room. None of their commands steers."""

    def __init__(self, hub: "Hub", token: str, code: str) -> None:
        super().__init__(hub, token)
        self.code = code

    def connect(self, channel: Channel) -> None:
        """Join the room."""
        super().connect(channel)
        self.hub.rooms.join(self)
