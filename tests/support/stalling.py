"""A relay on loopback for one connection, which stops passing on what the client sends after so many bytes."""

import socket
import threading
from contextlib import suppress


class Stalling:
    def __init__(self, target, allowed):
        self._sockets = [socket.create_server(("127.0.0.1", 0))]
        self.address = f"127.0.0.1:{self._sockets[0].getsockname()[1]}"
        threading.Thread(target=self._relay, args=(int(target.rpartition(":")[2]), allowed), daemon=True).start()

    def _relay(self, port, allowed):
        with suppress(OSError):
            client, server = self._sockets[0].accept()[0], socket.create_connection(("127.0.0.1", port))
            self._sockets += [client, server]
            threading.Thread(target=_copy, args=(server, client, float("inf")), daemon=True).start()
            _copy(client, server, allowed)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for one in self._sockets:
            one.close()


def _copy(source, target, allowed):
    with suppress(OSError):
        while allowed > 0 and (data := source.recv(1 << 16)):
            target.sendall(data)
            allowed -= len(data)
