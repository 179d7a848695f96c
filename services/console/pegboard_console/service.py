"""Runs a console: one thread reads the day, and another serves the web."""

import asyncio
import gc
import logging
import socket
import threading
from typing import Final

import uvicorn

from pegboard_console.handover import Listener
from pegboard_console.history.watch import Watch
from pegboard_console.library import Library
from pegboard_console.options import ConsoleOptions
from pegboard_console.web.app import application
from pegboard_console.web.asking import Console
from pegboard_console.web.connections import Connections
from pegboard_console.web.guard import Guard
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.process import COLLECT_EVERY
from pegboard_core.runtime.threads import run_in_threads

# Seconds for which it goes on once the port has closed, so that pages hear of the day's end.
_FAREWELL: Final = 0.6
_LARGEST_MESSAGE: Final = 1024


def serve(
    options: ConsoleOptions, library: Library, getter: socket.socket, stop: threading.Event
) -> None:
    """Serve the connections that `getter` is handed, until it closes or `stop` is set."""
    gc.set_threshold(COLLECT_EVERY)
    # Its warnings are of clients' bad requests, with which anyone could fill the log.
    server_log = logging.getLogger("uvicorn")
    server_log.handlers, server_log.propagate = log.handlers, False
    server_log.setLevel(logging.ERROR)
    watch = Watch(options.day, library, options.gives_way)
    console = Console(options, library, watch)
    try:
        run_in_threads([lambda over: asyncio.run(_serve(console, getter, over))], stop, [watch.run])
    finally:
        console.entry.close()


async def _serve(console: Console, getter: socket.socket, stop: threading.Event) -> None:
    connections, loop, ended = Connections(), asyncio.get_running_loop(), asyncio.Event()
    config = uvicorn.Config(
        Guard(application(console), console.options, connections),
        http="h11",
        ws="websockets-sansio",
        ws_max_size=_LARGEST_MESSAGE,
        ws_per_message_deflate=False,
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
    )
    server = uvicorn.Server(config)

    def at_end() -> None:
        loop.remove_reader(listener)
        ended.set()

    listener = Listener(getter, connections.admit, at_end)
    serving = asyncio.create_task(server.serve([listener]))
    while not (stop.is_set() or ended.is_set() or serving.done()):
        connections.drop_overdue()
        await asyncio.wait([serving], timeout=0.1)
    if ended.is_set() and connections.any_open():
        await asyncio.sleep(_FAREWELL)
    server.should_exit = server.force_exit = True
    await serving
