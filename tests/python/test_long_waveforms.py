"""Long waveforms are cut into blocks for threads, and the answer shows neither."""

import os

import eccflow as ef
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore::eccflow.EccflowWarning")


def long_binary(chi_p=0):
    return ef.synthetic(chi_p=chi_p, orbits=1500, merger=False, samples=300_000)


@pytest.mark.parametrize("chi_p", [0, 0.6])
@pytest.mark.parametrize("conjugated", [False, True])
def test_every_block_is_read_in_the_same_sense_on_any_number_of_threads(chi_p, conjugated):
    binary = long_binary(chi_p)
    modes = {key: h.conj() if conjugated else h for key, h in binary.modes.items()}
    t = binary.t[-1] * np.array([0.1, 0.5, 0.9])
    one, two = (ef.measure((binary.t, modes), tref=t, threads=threads) for threads in (1, 2))
    assert set(one.flags) <= {"phase_convention"}
    assert_allclose(one.eccentricity, np.interp(t, binary.truth.t, binary.truth.eccentricity), rtol=1e-3)
    assert_array_equal(two.eccentricity, one.eccentricity)
    assert_array_equal(two["eccentricity_error"], one["eccentricity_error"])


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux")
def test_no_thread_stays_tied_to_a_processor():
    allowed, binary = os.sched_getaffinity(0), long_binary()
    for _ in range(5):
        ef.measure(binary, threads=2)
    threads = [int(name) for name in os.listdir("/proc/self/task")]
    assert len(threads) > 1
    assert all(os.sched_getaffinity(thread) == allowed for thread in threads)
