"""Starts `sdrradar` processes quickly, by forking one that has already imported everything."""

import gc
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from sdrradar.cli.main import main
from sdrradar.errors import RadioError
from sdrradar.hardware.pluto import libiio
from sdrradar.hardware.supervisor import Supervisor

PROBE = ("--carrier", "2.4GHz", "--waveform", "spread-pulsone", "--bandwidth", "1MHz")
PATIENCE = 120  # Seconds, enough for Numba to compile. It only keeps a failure from hanging.


class Launcher:
    """The parent of the processes, which run one at a time."""

    def __init__(self):
        self._channel, theirs = socket.socketpair(type=socket.SOCK_DGRAM)
        self._channel.settimeout(PATIENCE)
        with theirs:
            self._parent = subprocess.Popen(
                [sys.executable, "-m", __name__],
                cwd=Path(__file__).parents[2],
                stdin=theirs,
                stdout=subprocess.DEVNULL,
            )

    def start(self, arguments, crash_receiver=False):
        environment = {key: os.environ[key] for key in os.environ if key.startswith("SOAPY_SDR")}
        request = json.dumps([arguments, environment, crash_receiver])
        return Process(self._channel, request.encode())

    def stop(self):
        self._parent.kill()
        self._parent.wait()
        self._channel.close()


class Process:
    """A running `sdrradar`, with pipes for its standard output and error."""

    def __init__(self, channel, request):
        self._channel, self._status = channel, None
        readers, writers = zip(os.pipe(), os.pipe(), strict=True)
        socket.send_fds(channel, [request], writers)
        for writer in writers:
            os.close(writer)
        self.output, self.errors = map(os.fdopen, readers)
        self._pid = int(channel.recv(16))

    def results(self):
        return map(json.loads, self.output)

    def send(self, number):
        os.kill(self._pid, number)

    def wait(self):
        """Return the exit status, or minus the signal that ended the process."""
        if self._status is None:
            if not self.output.closed:
                self.output.read()
            self._status = int(self._channel.recv(16))
        return self._status

    def close(self):
        if self._status is None:
            with suppress(ProcessLookupError):
                self.send(signal.SIGKILL)
        self.wait()
        self.output.close()
        self.errors.close()


def _serve():
    channel = socket.socket(fileno=0)
    channel.settimeout(10 * PATIENCE)  # It must not outlive a test run that was killed.
    main([*PROBE, "--sync", "direct-path", "--headless", "--json", "--frames", "1"])
    with suppress(RadioError):
        libiio.load()
    gc.freeze()  # Or each process would spend half a second collecting all this as it exits.
    while True:
        request, pipes, _, _ = socket.recv_fds(channel, 2**16, 2)
        if not (pid := os.fork()):
            sys.exit(_run(pipes, *json.loads(request)))
        for pipe in pipes:
            os.close(pipe)
        channel.send(b"%d" % pid)
        channel.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


def _run(pipes, arguments, environment, crash_receiver):
    for standard, pipe in enumerate(pipes, 1):
        os.dup2(pipe, standard)
        os.close(pipe)
    os.environ.update(environment)
    signal.alarm(PATIENCE)
    if crash_receiver:
        Supervisor.receive = lambda radio, out: 1 / 0
    return main(arguments)


if __name__ == "__main__":
    _serve()
