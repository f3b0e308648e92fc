"""The `eccflow` command of the wheel. It lies beside the package, so that it reaches the program without NumPy."""

import os
import signal
import sys


def posterior() -> None:
    """The program hands `eccflow posterior` over to this."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # each core has a process already
        os.environ.setdefault(name, "1")
    try:
        from eccflow.posterior._command import main as run_command
    except ImportError as error:
        print(
            f"eccflow: posterior runs in Python, and {sys.executable} cannot import it ({error}); "
            "pip install numpy, or name another Python in ECCFLOW_PYTHON",
            file=sys.stderr,
        )
        sys.exit(2)
    sys.exit(run_command(sys.argv[2:]))


def main() -> None:
    if sys.argv[1:2] == ["posterior"]:
        posterior()
    program = os.path.join(os.path.dirname(__file__), "eccflow", "tree", "bin", "eccflow")
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and the program would inherit that
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])
