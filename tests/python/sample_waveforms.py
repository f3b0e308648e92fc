"""Waveforms for the tests of the package, from the built-in binary."""

import functools
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import eccflow as ef
import numpy as np

TIMES = np.array([-5000.0, -4000.0, -3000.0])


@functools.cache
def binary(**options):
    return ef.synthetic(**{"chi_p": 0, "zeroecc": True} | options)


def data_dict(waveform=None):
    """With arrays of its own."""
    waveform = waveform or binary()
    data = {"t": waveform.t.copy(), "hlm": {mode: h.copy() for mode, h in waveform.modes.items()}}
    return data | {"t_zeroecc": waveform.zeroecc.t, "hlm_zeroecc": dict(waveform.zeroecc.modes)}


def true_e(t, waveform=None):
    truth = (waveform or binary()).truth
    return np.interp(t, truth.t, truth.eccentricity)


def environment():
    return os.environ | {"PYTHONPATH": str(Path(ef.__file__).parent.parent), "MPLBACKEND": "Agg"}


def python(script, *arguments):
    """Runs a script in an interpreter of its own, and returns what it printed."""
    command = [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout
