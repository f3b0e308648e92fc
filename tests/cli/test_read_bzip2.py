"""The bzip2 stream of an SXS file: its blocks are decoded apart, unless only the whole can tell what it holds."""

import bz2
import re

import h5py
import numpy as np
import pytest
from waveform_files import Reader, Waveform, load, save_rpdmb

BLOCK_MARK, END_MARK = 0x314159265359, 0x177245385090


@pytest.fixture(scope="module")
def stored(eccflow, tmp_path_factory):
    """A binary, its file, and what the stream holds. The lowest byte of each number lies apart from the others."""
    folder = tmp_path_factory.mktemp("bzip2")
    wave = Reader(eccflow, folder).synthetic(chi_p=0.5, orbits=12)
    wave = Waveform(wave.t, wave.modes | {(ell, 2): wave.h22 / 50 for ell in range(3, 9)})
    path = save_rpdmb(folder / "Strain_N2.h5", wave, xor=True, widths=[56, 8])
    with h5py.File(path) as file:
        return wave, path, bz2.decompress(file["data"][()].tobytes())


def with_stream(path, stream):
    with h5py.File(path, "a") as file:
        del file["data"]
        file["data"] = np.void(stream)
    return path


def places_of(mark, stream):
    bits = f"{int.from_bytes(stream, 'big'):0{8 * len(stream)}b}"
    return [found.start() for found in re.finditer(f"{mark:048b}", bits)]


def blocks_decoded_apart(eccflow, wave, path):
    output = path.with_name("converted.h5")
    log = eccflow("convert", path, "-o", output, "--verbose").stderr
    with h5py.File(output) as file:
        modes = load(file).modes
    assert max(np.abs(modes[mode] - h).max() for mode, h in wave.modes.items()) < 1e-11
    count = re.search(r"(\d+) bzip2 blocks", log)
    return int(count[1]) if count else 0


@pytest.mark.parametrize(("level", "trailer"), [(1, b""), (3, b"BZh9 and more")])
def test_blocks_are_decoded_apart(eccflow, stored, level, trailer):
    wave, path, plain = stored
    stream = bz2.compress(plain, level)
    blocks = len(places_of(BLOCK_MARK, stream))
    assert blocks > 1
    assert blocks_decoded_apart(eccflow, wave, with_stream(path, stream + trailer)) == blocks


@pytest.mark.parametrize("mark", [BLOCK_MARK, END_MARK])
def test_a_mark_inside_a_block_is_none(eccflow, stored, mark):
    """A block lists the bytes that it uses, one bit each, so the choice of bytes can spell a mark."""
    wave, path, plain = stored
    used = np.flatnonzero([bit == "1" for bit in f"{mark:048b}"]).astype(np.uint8)
    start, count = 8 * len(wave.t), 2 * 77 * len(wave.t)
    lowest = used[np.cumsum(np.random.default_rng(1).integers(1, len(used), count)) % len(used)]  # without runs
    stream = bz2.compress(plain[:start] + lowest.tobytes() + plain[start + count :], 1)
    assert any(place + 121 in places_of(mark, stream) for place in places_of(BLOCK_MARK, stream))
    assert blocks_decoded_apart(eccflow, wave, with_stream(path, stream)) == 0


def test_damage_to_any_part_is_named(read, stored):
    _, path, plain = stored
    stream = bz2.compress(plain, 1)
    second, end = places_of(BLOCK_MARK, stream)[1], places_of(END_MARK, stream)[0]
    for bit in 0, 40, second + 5, second + 60, second + 9000, end - 900, end + 5, end + 60:
        damaged = bytearray(stream)
        damaged[bit // 8] ^= 0x80 >> bit % 8
        read.refuses(with_stream(path, bytes(damaged)), saying="is damaged")
    for length in 3, second // 8, second // 8 + 8, end // 8, len(stream) - 1:
        read.refuses(with_stream(path, stream[:length]), saying="is truncated")
    for other, saying in (plain[:-1], "hold fewer"), (plain + b"!", "hold more"), (plain + bytes(10**7), "hold more"):
        read.refuses(with_stream(path, bz2.compress(other, 1)), saying=saying)
