"""Memory removal against the sxs package."""

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.oracle


def without_memory(eccflow, waveform, folder, *settings):
    with h5py.File(folder / "stored.h5", "w") as file:
        file["t"] = waveform.t
        file.attrs["memory_from"] = 40.0
        for ell, m in waveform.LM[waveform.LM[:, 0] >= 2]:
            file[f"h_l{ell}_m{m}"] = waveform.ndarray[:, waveform.index(ell, m)]
    eccflow("convert", folder / "stored.h5", "--memory", "remove", *settings, "-o", folder / "cleaned.h5")
    with h5py.File(folder / "cleaned.h5") as file:
        return {tuple(map(int, name[3:].split("_m"))): file[name][:] for name in file if name.startswith("h_l")}


def largest_difference(ours, theirs):
    return max(abs(h - theirs.ndarray[:, theirs.index(*lm)]).max() for lm, h in ours.items())


@pytest.fixture(scope="module")
def waveform():
    """Modes up to l = 5 with no symmetry, on an uneven grid."""
    import sxs

    random = np.random.default_rng(3)
    t = np.linspace(0, 1, 700)
    t = 300 * (t + 0.2 * t * (1 - t))
    size, frequency, phase = random.uniform([0, -0.15, 0], [0.5, 0.15, 6], (32, 3)).T
    data = size * np.exp(1j * (np.outer(t, frequency) + phase))
    return sxs.WaveformModes(data, time=t, modes_axis=1, ell_min=2, ell_max=5, spin_weight=-2, data_type="h")


def test_one_pass_is_the_removal_of_sxs(eccflow, waveform, tmp_path):
    from sxs.waveforms.memory import remove_memory

    ours = without_memory(eccflow, waveform, tmp_path, "--set", "memory.passes=1")
    assert len(ours) == 32
    assert largest_difference(ours, waveform) > 1e-2
    assert largest_difference(ours, remove_memory(waveform, integration_start_time=40.0)) < 2e-7


def test_iterating_undoes_what_sxs_adds(eccflow, waveform, tmp_path):
    from sxs.waveforms.memory import add_memory

    stored = add_memory(waveform, integration_start_time=40.0)
    assert largest_difference(without_memory(eccflow, stored, tmp_path, "--set", "memory.passes=1"), waveform) > 1e-5
    assert largest_difference(without_memory(eccflow, stored, tmp_path), waveform) < 2e-7
