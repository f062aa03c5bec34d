"""With this folder on PYTHONPATH, Python on Linux lacks what it would lack on Windows.

The POSIX-only calls and signals are gone, processes are spawned, and a file that this process has
open can be neither renamed, replaced nor removed. Child processes inherit all of it.
"""

import errno
import multiprocessing
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

CALLS = """fork forkpty pread preadv pwrite pwritev readv writev fdatasync posix_fadvise
posix_fallocate mkfifo sched_getaffinity sched_setaffinity nice statvfs killpg setsid getloadavg"""
SIGNALS = "SIGHUP SIGQUIT SIGUSR1 SIGUSR2 SIGALRM alarm setitimer pause"

for module, names in ((os, CALLS), (signal, SIGNALS)):
    for name in names.split():
        delattr(module, name)
multiprocessing.set_start_method("spawn")


def refuse_open_files(event, arguments):
    paths = {"os.rename": arguments[:2], "os.remove": arguments[:1]}.get(event)
    # An anonymous temporary file is made in another way on Windows.
    if paths and sys._getframe(1).f_globals["__name__"] != "tempfile":
        wanted = {os.path.realpath(path) for path in paths}
        for descriptor in Path("/proc/self/fd").iterdir():
            with suppress(FileNotFoundError):
                if (held := str(descriptor.readlink())) in wanted:
                    raise PermissionError(errno.EACCES, "The file is in use", held)


sys.addaudithook(refuse_open_files)
