"""A link on loopback to a Kafka node. Its answers may come late, and it can be cut."""

import socket
import threading
import time
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

# A request's size, key, version and number come before the size of its client's id, and the id.
_ID_SIZE_AT = 12


class Link(ThreadingTCPServer):
    """Its `port` leads to `far_port`."""

    daemon_threads = True
    request_queue_size = 128

    def __init__(self, far_port, delay=0):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.port, self.far_port, self.delay = self.server_address[1], far_port, delay
        # The ids of the clients that are cut off. As in a network that drops packets, their
        # connections stay open, and what they have sent arrives when the link is mended.
        self.cut_off = set()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut_off.clear()
        self.shutdown()
        self.server_close()


class _Connection(BaseRequestHandler):
    def handle(self):
        link, near = self.server, self.request
        with suppress(OSError), socket.create_connection(("127.0.0.1", link.far_port)) as far:
            head = near.recv(_ID_SIZE_AT + 2, socket.MSG_WAITALL)
            client = near.recv(int.from_bytes(head[_ID_SIZE_AT:]), socket.MSG_WAITALL)
            self.client = client.decode()
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            far.sendall(head + client)
            threading.Thread(target=self.pump, args=(near, far, 0), daemon=True).start()
            self.pump(far, near, link.delay)

    def pump(self, source, sink, delay):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if delay:
                    time.sleep(delay)
                self.await_link()
                sink.sendall(data)
        self.await_link()
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def await_link(self):
        while self.client in self.server.cut_off:
            time.sleep(0.1)
