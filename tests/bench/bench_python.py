"""What the Python layer costs: its import beside NumPy's, and its share of a call. Usage: bench_python.py [BUILD]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

IMPORT = """
from time import thread_time as now
start = now()
import numpy
middle = now()
import eccflow
print(middle - start, now() - middle)
"""


def time_imports(site: Path) -> None:
    """CPU time, in fresh interpreters with compiled bytecode, as after pip install. The least of 7."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {
            "PYTHONPATH": str(site),
            "PYTHONPYCACHEPREFIX": cache,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        runs = [subprocess.check_output([sys.executable, "-c", IMPORT], env=environment).split() for _ in range(7)]
    numpy, eccflow = (1e3 * min(map(float, column)) for column in zip(*runs, strict=True))
    print(f"import numpy {numpy:.1f} ms, then import eccflow {eccflow:.1f} ms more (target: under 50)")


def time_layer() -> None:
    """A whole call against the runtime's own run of the same job. The least of 3000 each."""
    import eccflow
    from eccflow import _native

    binary = eccflow.synthetic(chi_p=0, samples=12000)
    data = {"t": binary.t, "hlm": {(2, 2): binary[2, 2]}}
    extra = {"omega_gw_extrema_interpolation_method": "spline"}
    times = np.array([-5000.0, -4000.0])
    whole = inner = float("inf")
    for _ in range(3000):
        start = time.perf_counter()
        call = eccflow.measure_eccentricity(times, dataDict=data, extra_kwargs=extra)["gwecc_object"]._call
        whole = min(whole, time.perf_counter() - start)
        job = _native.job(call.graph().native, call.supplies, call.parameters)
        start = time.perf_counter()
        _native.run((job,), 1, False)
        inner = min(inner, time.perf_counter() - start)
        del job
    print(f"measure_eccentricity {1e6 * whole:.0f} us, of which {1e6 * (whole - inner):.0f} us lie outside the run")


if __name__ == "__main__":
    package = Path(sys.argv[1] if sys.argv[1:] else "build").resolve() / "python"
    sys.path.insert(0, str(package))
    time_imports(package)
    time_layer()
