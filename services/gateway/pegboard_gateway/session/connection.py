"""One socket: its limits, and the bytes between it and the session layer."""

import asyncio
import logging
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from pegboard_core.model.messages import FixTurnedAway
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import Framer, Garbled, TooLong, parse
from pegboard_gateway.fix.passwords import without_passwords
from pegboard_gateway.session.link import Link
from pegboard_gateway.session.logon import claimed_name, logon_refusal, wrong_version_logout
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.pace import Pace

log = logging.getLogger("pegboard.gateway")

_CHUNK: Final = 16_384
_SEND_BUFFER: Final = 131_072
# With this many messages unwritten, or entries uncommitted, it takes no more from the client.
_BACKLOG: Final = 10_000
_PAUSE: Final = 0.02
# How long a Logon waits for its session's last connection to finish closing.
_HANDOVER_SECONDS: Final = 1
_LINGER_SECONDS: Final = 1


class _TurnedAway(Exception):
    pass


class Connection:
    def __init__(
        self,
        order_entry: OrderEntry,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        changed: Callable[[], None],
        pace: Pace,
    ) -> None:
        """`changed` asks for a commit."""
        self.link: Link | None = None
        self._released = asyncio.Event()
        self.peer = "{}:{}".format(*writer.get_extra_info("peername") or "??")
        self._order_entry = order_entry
        self._limits = order_entry.settings.limits
        self._reader = reader
        self._writer = writer
        # The socket's own. That of TLS cannot be aborted once it has been closed.
        self._transport = writer.transport
        self._changed = changed
        self._framer = Framer(self._limits.message_bytes)
        self._pace = pace
        self._committed = asyncio.Event()
        # How far the outbox may be written once the batch that was last taken is durable.
        self._batched = 0
        self._first_message = ""
        self._has_spoken = False
        self._warned_of_garbled = False

    def abort(self) -> None:
        self._transport.abort()

    def batch_taken(self) -> None:
        if self.link is not None:
            self._pace.batch_taken()
            self._batched = self.link.outbox.added

    def batch_committed(self) -> None:
        if self.link is not None:
            self._pace.batch_committed()
            self._committed.set()
            if self.link.outbox or self.link.ended:
                self.link.outbox.release(self._batched)
                self._released.set()

    async def run(self, tls: ssl.SSLContext | None) -> None:
        try:
            async with asyncio.timeout(self._limits.logon_seconds):
                link = await self._log_on(tls)
        except TimeoutError:
            self.turn_away(f"it did not log on within {self._limits.logon_seconds:g} seconds")
        except (_TurnedAway, OSError) as error:
            self.turn_away(str(error) or "it closed", self._has_spoken)
            await self._tell_of_version()
        else:
            await self._run_session(link)
        finally:
            self.abort()

    def turn_away(self, cause: str, for_the_record: bool = True) -> None:
        """With no Logout, whose number would be taken from a session that may not be its own."""
        log.warning("turned away %s: %s", self.peer, cause)
        if for_the_record:  # a probe that only opens the port is no failed logon
            fields, text = parse(self._first_message)[0], without_passwords(self._first_message)
            note = FixTurnedAway(cause, self.peer, fields.get(tags.MSG_TYPE, ""), text)
            self._order_entry.store.note(claimed_name(fields), note)
            self._changed()

    async def _tell_of_version(self) -> None:
        if not self._first_message:
            return
        fields, now = parse(self._first_message)[0], self._order_entry.store.clock()
        if logout := wrong_version_logout(self._order_entry.settings, fields, now):
            with suppress(OSError):
                self._writer.write(logout)
                await self._linger()

    async def _log_on(self, tls: ssl.SSLContext | None) -> Link:
        sock = self._writer.get_extra_info("socket")
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        if tls is not None:
            await self._writer.start_tls(tls)
        first = await self._next_frame()
        if first is None:
            raise _TurnedAway("it closed before it logged on")
        if isinstance(first, Garbled):
            raise _TurnedAway(f"its first message is garbled: {first.text}")
        if isinstance(first, TooLong):
            raise _TurnedAway(f"its first message is over {self._limits.message_bytes} bytes")
        self._first_message, fields = first, parse(first)[0]
        if cause := logon_refusal(self._order_entry.settings, fields):
            raise _TurnedAway(cause)
        session = self._order_entry.store.session(fields[tags.SENDER_COMP_ID])
        deadline = time.monotonic() + _HANDOVER_SECONDS
        while session.deliver is not None:
            if time.monotonic() > deadline:
                raise _TurnedAway(f"{session.name} is already logged on")
            await asyncio.sleep(_PAUSE)
        link = self.link = Link(self._order_entry, session, time.monotonic_ns())
        link.receive(first, time.monotonic_ns())
        self._changed()
        return link

    async def _run_session(self, link: Link) -> None:
        if not link.ended:
            log.info("%s logged on from %s", link.session.name, self.peer)
        writing = asyncio.create_task(self._write(link))
        try:
            await self._read(link)
        finally:
            link.end("the connection closed")
            self._changed()
            log.info("%s left: %s", link.session.name, link.ended)
            await writing

    async def _read(self, link: Link) -> None:
        with suppress(OSError):
            while (received := await self._next_frame()) is not None:
                if isinstance(received, Garbled) and not self._warned_of_garbled:
                    self._warned_of_garbled = True
                    log.warning("ignored a message of %s: %s", link.session.name, received.text)
                link.receive(received, time.monotonic_ns())
                self._changed()
                if link.ended:
                    break
                await self._throttle(link)

    async def _next_frame(self) -> str | Garbled | TooLong | None:
        while (received := self._framer.next_frame()) is None:
            await asyncio.sleep(0)  # a read of buffered bytes would not let the others run
            data = await self._reader.read(_CHUNK)
            if not data:
                return None
            self._has_spoken = True
            self._framer.feed(data)
        return received

    async def _throttle(self, link: Link) -> None:
        """A client over its rate or its window is read more slowly, and so loses nothing."""
        if pause := self._pace.count(time.monotonic()):
            await asyncio.sleep(pause)
        session, is_alone = link.session, self._order_entry.is_alone
        while self._pace.is_full(session, is_alone(session), time.monotonic()) and not link.ended:
            self._committed.clear()
            await self._committed.wait()
        while (
            max(len(link.outbox), self._order_entry.store.uncommitted) > _BACKLOG and not link.ended
        ):
            await asyncio.sleep(_PAUSE)

    async def _write(self, link: Link) -> None:
        try:
            while link.outbox or not link.ended:
                self._released.clear()
                if data := link.outbox.take(_CHUNK):
                    self._writer.write(data)
                    async with asyncio.timeout(self._limits.stall_seconds):
                        await self._writer.drain()
                    await asyncio.sleep(0)  # so that a long resend lets other connections run
                elif link.outbox or not link.ended:
                    await self._released.wait()
            await self._linger()
        except TimeoutError:
            link.end(f"it read nothing for {self._limits.stall_seconds:g} seconds")
        except OSError:
            link.end("the connection closed")
        finally:
            self._changed()
            self.abort()

    async def _linger(self) -> None:
        """Closing with input unread resets the connection, which could cost it our Logout."""
        async with asyncio.timeout(self._limits.stall_seconds):
            while self._transport.get_write_buffer_size():
                await asyncio.sleep(_PAUSE)
        async with asyncio.timeout(_LINGER_SECONDS):
            if self._writer.can_write_eof():
                self._writer.write_eof()
                await asyncio.sleep(_LINGER_SECONDS / 4)
            self._writer.close()
            await self._writer.wait_closed()
