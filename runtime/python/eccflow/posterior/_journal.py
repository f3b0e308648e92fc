"""Finished samples, a line of JSON each, so that a killed run goes on where it stopped."""

from __future__ import annotations

import errno
import fcntl
import json
from pathlib import Path
from typing import Any

from .._errors import InputError


class Journal:
    """Its first line describes the run. The answers of any other run are refused."""

    def __init__(self, path: Path, description: dict[str, Any], restart: bool) -> None:
        self.path = path
        self.rows: dict[int, Any] = {}
        self.file = path.open("a+b")
        try:
            self._lock()
            self._recover(json.loads(json.dumps(description, default=repr)), restart)
        except BaseException:
            self.file.close()
            raise

    def _lock(self) -> None:
        try:
            fcntl.lockf(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):  # some cluster file systems have no locks at all
                raise InputError(f"another run is writing {self.path}; wait, or choose another output") from None

    def _recover(self, description: dict[str, Any], restart: bool) -> None:
        self.file.seek(0)
        entries, sound_bytes = [], 0
        for line in () if restart else self.file:
            try:
                entries.append(json.loads(line if line.endswith(b"\n") else b""))
            except ValueError:  # cut short by a kill or a full disk
                break
            sound_bytes += len(line)
        if len(entries) > 1 and entries[0] != description:
            changed = " and ".join(key for key, value in description.items() if entries[0].get(key) != value)
            raise InputError(f"{self.path} is from a run with another {changed}; undo that change, or use --restart")
        self.rows = dict(entries[1:])
        self.file.truncate(sound_bytes if self.rows else 0)
        if not self.rows:
            self._append(description)

    def _append(self, entry: Any) -> None:
        self.file.write(json.dumps(entry).encode() + b"\n")
        self.file.flush()

    def add(self, index: int, row: Any) -> None:
        self._append([index, row])
        self.rows[index] = row
