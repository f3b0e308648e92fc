"""The `eccflow` command of the wheel. It lies beside the package, so that it reaches the program without NumPy."""

import importlib
import os
import signal
import sys

# setup.sh installs NumPy for this one, and pyenv or conda may put another before it on the path.
SYSTEM_PYTHON = "/usr/bin/python3"
COMMANDS = {"posterior": "eccflow.posterior._command", "match": "eccflow._match.command"}


def in_python() -> None:
    """The program hands over to this, for the COMMANDS and for a Python file as a plugin."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # each core has a worker already
        os.environ.setdefault(name, "1")
    try:
        from eccflow import _native, _stages
    except ImportError as error:
        if sys.argv[0] == "-c" and not os.environ.get("ECCFLOW_PYTHON") and os.access(SYSTEM_PYTHON, os.X_OK):
            words = [SYSTEM_PYTHON, *sys.orig_argv[sys.orig_argv.index("-c") :]]
            os.execve(SYSTEM_PYTHON, words, os.environ | {"ECCFLOW_PYTHON": SYSTEM_PYTHON})
        print(
            f"eccflow: this command runs in Python, and {sys.executable} cannot import it ({error}); "
            "pip install numpy, or name another Python in ECCFLOW_PYTHON",
            file=sys.stderr,
        )
        sys.exit(2)
    if sys.argv[1] in COMMANDS:
        sys.exit(importlib.import_module(COMMANDS[sys.argv[1]]).main(sys.argv[2:]))
    _restore_signals(signal.SIGPIPE, signal.SIGINT)
    sys.stdout = sys.stderr  # what a plugin prints must not spoil the result
    sys.exit(_native.command(tuple(map(os.fsencode, sys.argv)), _stages.declarations_in))


def _restore_signals(*numbers: int) -> None:
    """Python has changed them, and the program expects the defaults."""
    for number in numbers:
        signal.signal(number, signal.SIG_DFL)


def main() -> None:
    if COMMANDS.keys() & sys.argv[1:2] or any(word.endswith(".py") for word in sys.argv[1:]):
        in_python()
    program = os.path.join(os.path.dirname(__file__), "eccflow", "tree", "bin", "eccflow")
    _restore_signals(signal.SIGPIPE, signal.SIGXFSZ)
    os.execv(program, [program, *sys.argv[1:]])
