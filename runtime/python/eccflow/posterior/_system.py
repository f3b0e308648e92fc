"""What Linux offers and macOS does not."""

import ctypes
import os
import signal
import sys
import threading
import time

PR_SET_PDEATHSIG = 1  # of Linux's prctl
WATCH_SECONDS = 0.1


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))  # a scheduler may allow fewer than there are
    return os.cpu_count() or 1


def die_with(parent: int) -> None:
    """A model that hangs in compiled code reads no pipe and runs no handler, so the kernel must end it.

    Where the kernel cannot, a thread watches, which works unless that code holds the GIL.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    else:
        threading.Thread(target=_watch, args=(parent,), daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(WATCH_SECONDS)
    os._exit(1)
