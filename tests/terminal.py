"""Runs a program under a pseudo-terminal, as a person would."""

import os
import pty
import subprocess


def on_terminal(program, *arguments, status=0, **environment):
    """What the screen shows: standard output and standard error, in their order."""
    screen, device = pty.openpty()
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("LC_", "LANG"))}
    child = subprocess.Popen([program, *map(str, arguments)], stdout=device, stderr=device, env=plain | environment)
    os.close(device)
    shown = b""
    with open(screen, "rb", buffering=0) as reader:
        try:
            while part := reader.read(4096):
                shown += part
        except OSError:  # how Linux says that the other end has closed
            pass
    assert child.wait() == status, shown
    return shown.decode().replace("\r\n", "\n")
