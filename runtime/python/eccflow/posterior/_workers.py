"""Worker processes. A waveform model that crashes or hangs costs one sample, which multiprocessing.Pool cannot say."""

from __future__ import annotations

import math
import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from ._system import die_with

Task = Callable[[int], Any]


class Lost(NamedTuple):
    """In place of an answer."""

    reason: str


def _serve(task: Task, connection: Connection, inherited: list[Connection], parent: int) -> None:
    die_with(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    os.dup2(2, 1)  # what a model prints must not spoil a result
    for other in inherited:  # or else no worker would notice that the parent has died
        other.close()
    with suppress(EOFError, OSError):
        while True:
            connection.send(task(connection.recv()))


class _Worker:
    def __init__(self, task: Task, others: Iterable[Connection]) -> None:
        context = multiprocessing.get_context("fork")  # models take seconds to import, and tasks need not pickle
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(task, theirs, [self.connection, *others], os.getpid()))
        self.process.start()
        theirs.close()
        self.index, self.deadline = -1, math.inf

    def give(self, index: int, timeout: float) -> None:
        self.index, self.deadline = index, time.monotonic() + timeout
        with suppress(OSError):  # if it has died, reading will show that
            self.connection.send(index)

    def stop(self) -> str:
        """Returns how it ended."""
        self.process.kill()
        self.process.join()
        self.connection.close()
        code = self.process.exitcode or 0
        return str(signal.strsignal(-code)) if code < 0 else f"exit status {code}"


def answers(task: Task, indices: Iterable[int], processes: int, timeout: float) -> Generator[tuple[int, Any]]:
    """Yields (index, task(index)) as they come. A crash is tried twice, since its cause may have lain outside."""
    waiting, crashed = deque(indices), set()
    busy: dict[Connection, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                worker = _Worker(task, busy)
                busy[worker.connection] = worker
                worker.give(waiting.popleft(), timeout)
            soonest = min(worker.deadline for worker in busy.values()) - time.monotonic()
            ready = wait(list(busy), min(max(soonest, 0), 60))
            for connection, worker in list(busy.items()):
                index = worker.index
                if connection not in ready:
                    if time.monotonic() > worker.deadline and not connection.poll():
                        busy.pop(connection).stop()
                        yield index, Lost(f"it took over {timeout:g} s; raise --timeout if the model is that slow")
                    continue
                try:
                    answer = connection.recv()
                except (EOFError, OSError):
                    answer = Lost(f"the process crashed ({busy.pop(connection).stop()})")
                    if index not in crashed:
                        crashed.add(index)
                        waiting.append(index)
                        continue
                else:
                    if waiting:
                        worker.give(waiting.popleft(), timeout)
                    else:
                        busy.pop(connection).stop()
                yield index, answer
    finally:
        for worker in busy.values():
            worker.stop()
