"""The `eccflow` command of the wheel. It lies beside the package, so that it reaches the program without NumPy."""

import os
import signal
import sys


def main() -> None:
    if sys.argv[1:2] == ["posterior"]:
        from eccflow.__main__ import main as run_in_python

        sys.exit(run_in_python(sys.argv[1:]))
    program = os.path.join(os.path.dirname(__file__), "eccflow", "tree", "bin", "eccflow")
    os.environ.setdefault("ECCFLOW_PYTHON", sys.executable)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and the program would inherit that
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
