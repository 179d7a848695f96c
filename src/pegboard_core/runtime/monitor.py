"""`/healthz`, `/readyz` and `/metrics`."""

import json
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CONTENT_TYPE_LATEST, Counter, Gauge, Histogram, generate_latest

from pegboard_core.model.errors import InputError
from pegboard_core.runtime.logs import log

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


class _Handler(BaseHTTPRequestHandler):
    timeout = 10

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


@contextmanager
def monitoring(address: str) -> Iterator[None]:
    """Serve on `PORT` of loopback, or on `HOST:PORT`. Port 0 is any that is free."""
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 1 << 16):
        raise InputError(f"--http: {address!r} is not PORT or HOST:PORT")

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        def handle_error(self, *_: object) -> None:
            """A client that hangs up is not worth a line in the log."""

    try:
        server = Server((host.strip("[]") or "127.0.0.1", int(port)), _Handler)
    except OSError as error:
        raise InputError(f"--http: cannot listen on {address}: {error.strerror}") from None
    threading.Thread(target=server.serve_forever, args=(0.2,), daemon=True).start()
    url = f"http://{host or '127.0.0.1'}:{server.server_port}"
    log.info("serving /healthz, /readyz and /metrics", extra={"url": url})
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
