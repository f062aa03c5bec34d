"""A server on 127.0.0.1 that speaks iiod's text protocol on behalf of a simulated device."""

import errno
import socket
import socketserver
import threading
from contextlib import suppress

_PIECE = 50_000  # Bytes. A buffer is sent in several parts, as iiod may.

_DTD = """<!DOCTYPE context [
<!ELEMENT context (device)*> <!ATTLIST context name CDATA #REQUIRED>
<!ELEMENT device (channel | attribute | debug-attribute)*>
<!ATTLIST device id CDATA #REQUIRED name CDATA #REQUIRED>
<!ELEMENT channel (scan-element?, attribute*)>
<!ATTLIST channel id CDATA #REQUIRED type CDATA #REQUIRED>
<!ELEMENT scan-element EMPTY> <!ATTLIST scan-element index CDATA #REQUIRED format CDATA #REQUIRED>
<!ELEMENT attribute EMPTY> <!ATTLIST attribute name CDATA #REQUIRED>
<!ELEMENT debug-attribute EMPTY> <!ATTLIST debug-attribute name CDATA #REQUIRED>
]>"""


class Server(socketserver.ThreadingTCPServer):
    """Passes each command to `device`, which raises `OSError` to answer with an error number."""

    daemon_threads = True

    def __init__(self, device):
        super().__init__(("127.0.0.1", 0), _Client)
        self.device = device
        self.clients = set()
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def drop_clients(self):
        for client in list(self.clients):
            if buffer := client.buffer:
                buffer.close()
            with suppress(OSError):
                client.request.shutdown(socket.SHUT_RDWR)

    def stop(self):
        self.shutdown()
        self.drop_clients()
        self.server_close()


class _Client(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        self.device, self.buffer = self.server.device, None
        self.server.clients.add(self)
        try:
            with suppress(ConnectionError):
                self.serve()
        finally:
            self.do_close()
            self.server.clients.discard(self)

    def serve(self):
        for words in filter(None, (line.decode().split() for line in self.rfile)):
            if words == ["EXIT"] or not self.device.reachable():
                return
            try:
                command = getattr(self, f"do_{words[0].lower()}", self.unknown)
                reply = command(*words[1:]) or b"0\n"
            except ConnectionError:
                raise
            except OSError as error:
                reply = b"%d\n" % -error.errno
            self.wfile.write(reply)

    def unknown(self, *_):
        raise OSError(errno.EINVAL, "unknown command")

    def do_version(self):
        return b"0.24.simulate\n"

    def do_timeout(self, milliseconds):
        pass

    def do_print(self):
        devices = "".join(self.device.describe())
        return _text(f'<?xml version="1.0"?>{_DTD}<context name="local">{devices}</context>')

    def do_read(self, *path):
        return _text(self.device.read(" ".join(path)))

    def do_write(self, *words):
        *path, length = words
        self.device.write(" ".join(path), self.take(length).decode().rstrip("\0"))
        return b"%d\n" % int(length)

    def do_set(self, name, setting, count):
        self.device.set_queue_length(name, int(count))

    def do_open(self, name, samples, mask, cyclic=None):
        self.buffer = self.device.open(name, int(samples), int(mask, 16), bool(cyclic))
        self.mask = mask

    def do_close(self, name=None):
        buffer, self.buffer = self.buffer, None
        if buffer:
            buffer.close()

    def do_writebuf(self, name, length):
        self.wfile.write(b"0\n")
        self.buffer.push(self.take(length))
        return b"%d\n" % int(length)

    def do_readbuf(self, name, length):
        data, parts = self.buffer.pull(int(length)), []
        for start in range(0, len(data), _PIECE):
            piece = data[start : start + _PIECE]
            parts += [b"%d\n" % len(piece), b"" if start else f"{self.mask}\n".encode(), piece]
        return b"".join(parts)

    def take(self, length):
        data = self.rfile.read(int(length))
        if len(data) < int(length):
            raise ConnectionError
        return data


def _text(value):
    return f"{len(value)}\n{value}\n".encode()
