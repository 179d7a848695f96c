"""`/healthz`, `/readyz` and `/metrics`."""

import json
import socket
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST, Counter, Gauge, Histogram, generate_latest

from pegboard_core.model.errors import InputError
from pegboard_core.runtime.logs import log

ROUTES = ("/healthz", "/readyz", "/metrics")

_LABELS = ("stage", "shard")
_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)
_INPUTS = Counter("pegboard_inputs", "Records read.", _LABELS)
_PUBLISHED = Counter("pegboard_published", "Records committed.", (*_LABELS, "topic"))
_REJECTS = Counter("pegboard_rejects", "Rejected orders and dead letters.", (*_LABELS, "reason"))
_REBUILDS = Counter("pegboard_rebuilds", "Times that state was rebuilt after a fault.", _LABELS)
_LAG = Gauge("pegboard_lag_records", "Offsets of input that have not been read.", _LABELS)
_LEADER = Gauge("pegboard_leader", "1 while this process is the one that publishes.", _LABELS)
_LATENCY = Histogram(
    "pegboard_latency_seconds",
    "From the stamp on a commit's oldest record to the end of that commit.",
    _LABELS,
    buckets=_BUCKETS,
)
# A service with no heartbeat for this many seconds is not ready, and then is stuck.
_STALLED_AFTER, _STUCK_AFTER = 5, 120
# Seconds for which a client may be silent.
_PATIENCE = 10
# Enough of a request to show whether its path is one of `ROUTES`.
_PEEK = 32

_watched: set["ServiceStatus"] = set()


class ServiceStatus:
    """Health and metrics of one shard of a service. The process is ready when all of them are."""

    def __init__(self, stage: str, shard: int, reachable: Callable[[], bool]) -> None:
        self.labels = (stage, str(shard))
        self.log_fields = {"stage": stage, "shard": shard}
        self.reachable = reachable
        self.ready = False
        self.heartbeat = time.monotonic()
        self.inputs = _INPUTS.labels(*self.labels)
        self.lag = _LAG.labels(*self.labels)
        self.leader = _LEADER.labels(*self.labels)
        self.latency = _LATENCY.labels(*self.labels)
        self.rebuilds = _REBUILDS.labels(*self.labels)

    def makes_progress(self) -> bool:
        is_stalled = time.monotonic() - self.heartbeat >= _STALLED_AFTER
        return self.ready and not is_stalled and self.reachable()

    def published(self, topic: str, count: int) -> None:
        _PUBLISHED.labels(*self.labels, topic).inc(count)

    def rejected(self, reason: str) -> None:
        _REJECTS.labels(*self.labels, reason).inc()

    def __enter__(self) -> "ServiceStatus":
        _watched.add(self)
        return self

    def __exit__(self, *_: object) -> None:
        _watched.discard(self)
        self.leader.set(0)


def clear_gauges() -> None:
    """For a new day, which may have fewer shards: one that is gone must not seem leaderless."""
    _LEADER.clear()
    _LAG.clear()


def _healthy() -> bool:
    return all(time.monotonic() - status.heartbeat < _STUCK_AFTER for status in _watched.copy())


def _ready() -> bool:
    watched = _watched.copy()
    return bool(watched) and all(status.makes_progress() for status in watched)


class Site(ABC):
    """What serves the other routes of the monitoring address. Ours never wait for it."""

    @abstractmethod
    def open(self, host: str, listener: socket.socket) -> bool:
        """`host` is as the user gave it. False if the site will not serve on this address."""

    @abstractmethod
    def take(self, connection: socket.socket) -> None:
        """Nothing has been read from it. The caller closes its own handle afterwards."""

    @abstractmethod
    def close(self) -> None: ...


class _Handler(BaseHTTPRequestHandler):
    timeout = _PATIENCE

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == "/metrics":
            self._answer(200, CONTENT_TYPE_LATEST, generate_latest())
        elif path in ("/healthz", "/readyz"):
            good = _healthy() if path == "/healthz" else _ready()
            body = json.dumps({"ok": good}).encode() + b"\n"
            self._answer(200 if good else 503, "application/json", body)
        else:
            self._answer(404, "text/plain", b"try /healthz, /readyz or /metrics\n")

    def _answer(self, status: int, kind: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass


class _Server(ThreadingHTTPServer):
    # A browser opens several connections at once, and the default is 5.
    request_queue_size = 128

    def __init__(self, host: str, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.site: Site | None = None
        super().__init__((host, port), _Handler)

    def finish_request(self, request: Any, client_address: Any) -> None:
        if self.site is None or _asks_for_monitoring(request):
            super().finish_request(request, client_address)
        else:
            self.site.take(request)
            # The `shutdown` that follows would end the connection for the site too.
            request.close()

    def handle_error(self, *_: object) -> None:
        """A client that hangs up is not worth a line in the log."""


def _asks_for_monitoring(connection: socket.socket) -> bool:
    """It leaves the request unread. A client that says too little raises."""
    connection.settimeout(_PATIENCE)
    deadline = time.monotonic() + _PATIENCE
    while len(start := connection.recv(_PEEK, socket.MSG_PEEK)) < _PEEK and b"\n" not in start:
        if not start or time.monotonic() > deadline:
            raise ConnectionAbortedError
        time.sleep(0.05)
    path = b"".join(start.split()[1:2]).partition(b"?")[0]
    return path.decode("latin-1") in ROUTES


@contextmanager
def monitoring(address: str, site: Site | None = None) -> Iterator[None]:
    """Serve on `PORT` of loopback, or on `HOST:PORT`. Port 0 is any that is free."""
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 1 << 16):
        raise InputError(f"--http: {address!r} is not PORT or HOST:PORT")
    host = host or "127.0.0.1"
    try:
        server = _Server(host.strip("[]"), int(port))
    except OSError as error:
        raise InputError(f"--http: cannot listen on {address}: {error.strerror}") from None
    with server, ExitStack() as cleanup:
        url = f"http://{host}:{server.server_port}"
        log.info("serving /healthz, /readyz and /metrics", extra={"url": url})
        if site is not None and site.open(host.strip("[]"), server.socket):
            server.site = site
            cleanup.callback(site.close)
        threading.Thread(target=server.serve_forever, args=(0.2,), daemon=True).start()
        cleanup.callback(server.shutdown)
        yield
