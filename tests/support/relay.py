"""A relay on loopback between a browser and a test's server, which can lag and fail as a network does."""

import contextlib
import socket
import socketserver
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit


class Relay(socketserver.ThreadingTCPServer):
    """`url` leads to the server that `lead_to` names. The server must allow `origin` as a WebSocket's."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Connection)
        self.origin = f"localhost:{self.server_address[1]}"
        self.url = ""
        self.page_port = 0
        self.websocket_port: int | None = 0  # None refuses them
        self.is_up = True
        self.delay = 0.0  # seconds that it adds to a round trip
        self.gate = threading.Lock()  # while someone holds it, all that is sent waits
        self.connections: set[_Connection] = set()

    def lead_to(self, url: str) -> None:
        address = urlsplit(url)
        self.page_port = address.port
        self.websocket_port = address.port
        self.url = f"http://{self.origin}{address.path}"

    def cut(self) -> None:
        """Close every connection, and refuse new ones until `mend`."""
        self.is_up = False
        for connection in list(self.connections):
            connection.close()

    def go_silent(self) -> None:
        """As when Wi-Fi fails: the open connections carry nothing ever again, and neither end is told."""
        self.is_up = False
        for connection in list(self.connections):
            connection.is_silent = True

    def mend(self) -> None:
        self.is_up = True


class _Connection(socketserver.BaseRequestHandler):
    server: Relay

    def setup(self) -> None:
        self.is_silent = False
        self._is_websocket = False
        self._ends = [self.request]
        self.server.connections.add(self)

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            self._is_websocket = b"Upgrade: websocket" in self.request.recv(1 << 16, socket.MSG_PEEK)
            port = self.server.websocket_port if self._is_websocket else self.server.page_port
            if self.server.is_up and port:
                with socket.create_connection(("127.0.0.1", port)) as target:
                    self._join(target)

    def _join(self, target: socket.socket) -> None:
        self._ends.append(target)
        for end in self._ends:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        replies = threading.Thread(target=self._pass_on, args=(target, self.request), daemon=True)
        replies.start()
        self._pass_on(self.request, target)
        replies.join()

    def finish(self) -> None:
        self.server.connections.discard(self)

    def close(self) -> None:
        for end in self._ends:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _pass_on(self, source: socket.socket, sink: socket.socket) -> None:
        with contextlib.suppress(OSError), ThreadPoolExecutor(1) as line:
            while data := source.recv(1 << 16):
                if not self.is_silent:
                    line.submit(self._send_at, time.monotonic() + self.server.delay / 2, sink, data)
                elif not self._is_websocket:  # a request on an idle connection would only time out
                    break
        if not (self.is_silent and self._is_websocket and sink is self.request):
            self.close()

    def _send_at(self, moment: float, sink: socket.socket, data: bytes) -> None:
        with self.server.gate:
            wait = moment - time.monotonic()
        time.sleep(max(0, wait))
        sink.sendall(data)


@contextlib.contextmanager
def relaying() -> Iterator[Relay]:
    with Relay() as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay
        finally:
            relay.cut()
            relay.shutdown()
