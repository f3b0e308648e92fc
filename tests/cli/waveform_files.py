"""Waveforms, and writers of other people's formats, for the tests of the readers."""

import bz2
import hashlib
import json
from dataclasses import dataclass
from itertools import pairwise

import h5py
import numpy as np

DEFAULT_WIDTHS = [16, 4, 2, 2, 2] + [1] * 22 + [4] * 4


@dataclass
class Waveform:
    t: np.ndarray
    modes: dict
    attributes: dict = None
    zeroecc: "Waveform" = None

    @property
    def h22(self):
        return self.modes[2, 2]

    @property
    def flags(self):
        return list(self.attributes["flags"])


def load(group):
    modes = {tuple(map(int, name[3:].split("_m"))): group[name][:] for name in group if name.startswith("h_l")}
    return Waveform(group["t"][:], modes, dict(group.attrs), load(group["zeroecc"]) if "zeroecc" in group else None)


def save(path, t, modes, **options):
    with h5py.File(path, "w") as file:
        file.create_dataset("t", data=t, **options)
        for (ell, m), h in modes.items():
            file.create_dataset(f"h_l{ell}_m{m}", data=h, **options)
    return path


class Reader:
    """Reads through `eccflow convert`, which writes what a reader delivered."""

    def __init__(self, eccflow, folder):
        self.eccflow, self.output = eccflow, folder / "converted.h5"

    def __call__(self, *arguments):
        self.eccflow("convert", *arguments, "-o", self.output)
        with h5py.File(self.output) as file:
            return load(file)

    def refuses(self, *arguments, saying):
        self.output.unlink(missing_ok=True)
        message = self.eccflow("convert", *arguments, "-o", self.output, status=1).stderr
        assert saying in message, message
        assert "HDF5-DIAG" not in message
        assert not self.output.exists()

    def synthetic(self, **options):
        """The built-in binary, with its counterpart."""
        source = {"stage": "synthetic", "options": {"chi_p": 0, "step": 2, "orbits": 16, **options}}
        inputs = {"value": "source.modes", "zeroecc": "source.zeroecc"}
        write = {"stage": "write_hdf5", "inputs": inputs, "options": {"path": str(self.output)}}
        pipeline = self.output.with_suffix(".json")
        pipeline.write_text(json.dumps({"nodes": {"source": source, "write": write}}))
        self.eccflow("run", pipeline)
        with h5py.File(self.output) as file:
            return load(file)


def wobbling(t):
    """The amplitude, phase and frequency of a wave whose frequency swings by 20 %."""
    return 0.1 + 0.01 * np.cos(0.03 * t), 0.1 * t + 0.02 / 0.03 * np.sin(0.03 * t), 0.1 + 0.02 * np.cos(0.03 * t)


def rotate(ell, h, log_rotors):
    """The modes h[m + ell, time], turned by exp(-2i v.J) for each v; by diagonalising, and not by Wigner's formula."""
    m = np.arange(-ell, ell + 1)
    raising = np.diag(np.sqrt(ell * (ell + 1) - m[:-1] * (m[:-1] + 1)), -1)
    generators = np.array([(raising + raising.T) / 2, (raising - raising.T) / 2j, np.diag(m)])
    values, vectors = np.linalg.eigh(np.einsum("kt,kab->tab", 2 * log_rotors, generators))
    return np.einsum("tab,tb,tcb,ct->at", vectors, np.exp(-1j * values), vectors.conj(), h)


def shuffle(words, widths):
    bits = np.unpackbits(words.ravel().astype("<u8").view(np.uint8).reshape(-1, 8), axis=1, bitorder="little")
    edges = np.cumsum([0, *widths[::-1]])
    planes = [bits[:, low:high].ravel() for low, high in pairwise(edges)]
    return np.packbits(np.concatenate(planes), bitorder="little").tobytes()


def encode(columns, xor):
    columns = np.ascontiguousarray(columns)
    words = columns.view(np.uint64)
    changes = words[:, 1:] ^ words[:, :-1] if xor else (columns[:, :-1] - columns[:, 1:]).view(np.uint64)
    return np.hstack([words[:, :1], changes])


def save_rpdmb(path, wave, *, xor=False, widths=DEFAULT_WIDTHS, group="", sidecar=None):
    """Stores the modes in a frame that tumbles, so that every Euler angle is exercised."""
    t, ell_max = wave.t, max(ell for ell, _ in wave.modes)
    log_rotors = np.array([0.7 * np.sin(t / 300), 0.9 * np.cos(t / 170), t / 50]) * (t > t[3])
    columns = []
    for ell in range(2, ell_max + 1):
        h = rotate(ell, np.array([wave.modes.get((ell, m), 0 * t) for m in range(-ell, ell + 1)]), -log_rotors)
        up, down = h[ell + 1 :], h[:ell][::-1].conj()
        for mode in [*((up - down) / np.sqrt(2))[::-1], h[ell], *((up + down) / np.sqrt(2))]:
            columns += [mode.real, mode.imag]
    blocks = [encode([t], True), encode(columns, xor), encode(log_rotors, xor)]
    name = f"rotating_paired_{'xor' if xor else 'diff'}_multishuffle_bzip2"
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "a") as file:
        home = file.require_group(group or "/")
        home.attrs.update(sxs_format=name, n_times=len(t), ell_min=2, ell_max=ell_max, shuffle_widths=np.uint8(widths))
        home["data"] = np.void(bz2.compress(b"".join(shuffle(block, widths) for block in blocks), 1))
    if sidecar is not None:
        checks = {"h5_file_size": path.stat().st_size, "md5sum": hashlib.md5(path.read_bytes()).hexdigest()}
        entry = {"data_info": {"data_type": "h", "spin_weight": -2}, "validation": checks, **sidecar}
        path.with_suffix(".json").write_text(json.dumps({f"/{group}": entry} if group else entry))
    return path


def rows(t, h):
    return np.column_stack([t, h.real, h.imag])


def differentiate_twice(t, h):
    padded = np.pad(h, 2, mode="edge")
    psi4 = np.convolve(padded, [-1, 16, -30, 16, -1], "valid") / (12 * (t[1] - t[0]) ** 2)
    psi4[:2] = psi4[-2:] = 0
    return psi4


def assert_strain(got, t, h, tolerance):
    """From 3 orbits after the start up to the merger, or the end."""
    phase = np.abs(np.unwrap(np.angle(got.h22 * np.conj(got.h22[0]))))
    sound = (phase > 12 * np.pi) & (got.t < 0)
    wanted = np.interp(got.t, t, h)
    assert sound.sum() > len(t) / 10
    assert np.abs(got.h22 / wanted - 1)[sound].max() < tolerance
