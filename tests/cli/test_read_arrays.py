"""NumPy's files, plain HDF5, and our own file."""

import pickle
import zipfile

import h5py
import numpy as np
import pytest
from waveform_files import rows, save, wobbling

T = np.arange(-50, 950, 0.25)
AMPLITUDE, PHASE, _ = wobbling(T)
H = AMPLITUDE * np.exp(-1j * PHASE)


def save_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def save_npz(path, **arrays):
    with open(path, "wb") as file:
        np.savez_compressed(file, **arrays)


NAMED = [
    {"t": T, "h22": H},
    {"time": T, "h_l2m2": H, "q": np.float64(2), "spins": np.zeros(3)},
    {"times": T, "hlm/(2, 2)": H},
    {"t": T, "h_2_2": np.column_stack([H.real, H.imag])},
    {"t": T, "h22_real": H.real, "h22_imag": H.imag},
    {"t": T, "hp": H.real, "hc": -H.imag},
    {"t": T, "amp_l2_m2": AMPLITUDE, "phase_l2_m2": PHASE},
    {"t": T.astype(">f8"), "strain": H.astype(">c16")},
    {"t": T[None], "wave": H[:, None]},
    {"Dataset1": rows(T, H)},
    {"arr_0": T, "arr_1": H},
]


@pytest.mark.parametrize("write", [save_hdf5, save_npz])
@pytest.mark.parametrize("arrays", NAMED, ids=" ".join)
def test_the_usual_names(read, tmp_path, write, arrays):
    write(tmp_path / "wave", **arrays)
    wave = read(tmp_path / "wave")
    assert np.array_equal(wave.t, T)
    assert np.allclose(wave.h22, H, rtol=1e-14, atol=0)


@pytest.mark.parametrize("write", [save_hdf5, save_npz])
def test_a_counterpart_and_odd_names(read, tmp_path, write):
    path = tmp_path / "wave"
    write(path, t=T, h22=H, h2m2=H.conj(), t_zeroecc=T[9:], h22_zeroecc=2 * H[9:])
    wave = read(path)
    assert np.array_equal(wave.modes[2, -2], H.conj())
    assert np.array_equal(wave.zeroecc.t, T[9:])
    assert np.array_equal(wave.zeroecc.h22, 2 * H[9:])
    write(path, tau=T, first=H, second=2 * H)
    read.refuses(path, saying="it holds")
    assert np.array_equal(read(path, "--columns", "t=tau,h22=second").h22, 2 * H)
    write(path, t=T[1:], h22=H)
    read.refuses(path, saying="h22 has 4000 samples, but there are 3999 times")


@pytest.mark.parametrize(
    "array",
    [
        rows(T, H),
        rows(T, H).T,
        np.ascontiguousarray(rows(T, H).T),
        np.asfortranarray(rows(T, H)),
        np.column_stack([T, H]),
        np.rec.fromarrays([H.astype(">c16"), T.astype("f4")], names="h22,time"),
    ],
)
def test_npy(read, tmp_path, array):
    np.save(tmp_path / "wave.npy", array)
    wave = read(tmp_path / "wave.npy")
    assert np.array_equal(wave.t, T)
    assert np.array_equal(wave.h22, H)


@pytest.mark.parametrize("kind", ["<c16", ">c16", "<c8", ">c8"])
@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"chunks": (333,)},
        {"compression": "gzip", "chunks": (333,)},
        {"compression": "gzip", "shuffle": True},
        {"compression": "gzip", "fletcher32": True},
        {"compression": "lzf", "chunks": (333,)},
        {"compression": "lzf", "shuffle": True},
        {"compression": "lzf", "fletcher32": True},
        {"compression": "lzf", "shuffle": True, "fletcher32": True},
    ],
    ids=str,
)
def test_hdf5_storage(read, tmp_path, kind, storage):
    wave = read(save(tmp_path / "wave.h5", T, {(2, 2): H.astype(kind)}, **storage))
    assert np.array_equal(wave.t, T)
    assert np.array_equal(wave.h22, H.astype(kind))


def test_hdf5_tables_groups_and_links(read, tmp_path):
    with h5py.File(tmp_path / "wave.h5", "w", userblock_size=1024, libver=("v110", "v110")) as file:
        file.create_dataset("a/table", data=rows(T, H), chunks=(700, 2), compression="gzip", shuffle=True)
        file.update({"b/t": np.arange(len(T)), "b/h22": 2 * H})
    assert np.array_equal(read(tmp_path / "wave.h5/a").h22, H)
    assert np.array_equal(read(tmp_path / "wave.h5", "--group", "b").h22, 2 * H)
    read.refuses(tmp_path / "wave.h5/c", saying="no group c")
    save_hdf5(tmp_path / "link.h5", t=T, h22=h5py.ExternalLink("wave.h5", "b/h22"))
    assert np.array_equal(read(tmp_path / "link.h5").h22, 2 * H)


def test_single_precision_times_become_even_again(read, tmp_path):
    t = np.arange(-9000, 100, 0.3)
    wave = read(save(tmp_path / "wave.h5", t.astype("f4"), {(2, 2): np.exp(-0.1j * t)}))
    assert np.abs(wave.t - t).max() < 1e-5


def test_uneven_times_stay_as_they_are(read, tmp_path):
    t = T + np.random.default_rng(1).uniform(-1e-3, 1e-3, len(T))
    assert np.array_equal(read(save(tmp_path / "wave.h5", t, {(2, 2): H})).t, t)


def test_later_data_win_in_hdf5(read, tmp_path):
    t, h = np.r_[T[:900] - 1e-12, T[850:]], np.r_[H[:850], np.zeros(50), H[850:]]
    assert np.array_equal(read(save(tmp_path / "wave.h5", t, {(2, 2): h})).h22, H)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_pickles_are_never_loaded(read, tmp_path):
    trap = {"t": T, "h22": Trap(tmp_path / "sprung")}
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "b.npz", t=T, hlm=trap)
    (tmp_path / "c.pkl").write_bytes(pickle.dumps(trap))
    for name in "a.npy", "b.npz", "c.pkl":
        read.refuses(tmp_path / name, saying="pickle")
    np.savez(tmp_path / "d.npz", t=T, h22=H, parameters=trap, note={"q": 1})
    assert np.array_equal(read(tmp_path / "d.npz").h22, H)
    assert not (tmp_path / "sprung").exists()


def test_damaged_numpy_files(read, tmp_path):
    path = tmp_path / "wave.npz"
    np.savez(path, t=T, h22=H)
    whole = path.read_bytes()
    path.write_bytes(whole[:50000])
    read.refuses(path, saying="truncated")
    path.write_bytes(whole[:50000] + b"spoilt" + whole[50006:])
    read.refuses(path, saying="h22 has the wrong checksum")
    path = tmp_path / "wave.npy"
    np.save(path, rows(T, H))
    whole = path.read_bytes()
    path.write_bytes(whole[:-8])
    read.refuses(path, saying="truncated")
    path.write_bytes(whole.replace(b"(4000, 3), }" + b" " * 9, b"(4000000000000, 3), }"))
    read.refuses(path, saying="limit")
    np.save(path, H)
    read.refuses(path, saying="too few for a time")


def test_zip_archives_of_other_kinds(read, tmp_path):
    def archive(name, method, **members):
        with zipfile.ZipFile(tmp_path / name, "w", method) as file:
            file.comment = b"a comment follows the directory"
            for member, array in members.items():
                with file.open(f"{member}.npy", "w", force_zip64=True) as entry:
                    np.save(entry, array)
        return tmp_path / name

    path = archive("deflated.npz", zipfile.ZIP_DEFLATED, t=T, h22=H, größe=np.float64(2))
    assert np.array_equal(read(path).h22, H)
    whole = path.read_bytes()
    path.write_bytes(whole[:-9000] + bytes(100) + whole[-8900:])
    read.refuses(path, saying="is damaged: h22 has the wrong")
    read.refuses(archive("bzip2.npz", zipfile.ZIP_BZIP2, t=T, h22=H), saying="NumPy does not use")
    read.refuses(archive("empty.npz", zipfile.ZIP_STORED), saying="without NumPy arrays")


@pytest.mark.parametrize(("checksum", "message"), [(False, "t does not decompress"), (True, "checksum")])
def test_a_damaged_lzf_chunk(read, tmp_path, checksum, message):
    path = tmp_path / "wave.h5"
    with h5py.File(path, "w") as file:
        file["h22"] = H
        times = file.create_dataset("t", data=T, chunks=T.shape, compression="lzf", shuffle=True, fletcher32=checksum)
        skipped, chunk = times.id.read_direct_chunk((0,))
        assert not skipped
        times.id.write_direct_chunk((0,), chunk[: len(chunk) // 2])
    read.refuses(path, saying=message)


def test_damaged_hdf5_files(read, tmp_path):
    path = save(tmp_path / "wave.h5", T, {(2, 2): H}, compression="gzip")
    whole = path.read_bytes()
    for size in 5, 20, len(whole) // 2:
        path.write_bytes(whole[:size])
        read.refuses(path, saying="truncated")
    path.write_bytes(whole[:-3000] + bytes(100) + whole[-2900:])
    read.refuses(path, saying="h_l2_m2 does not decompress")
    for shape, message in ((10**12,), "the limit is"), ((10**9,), "sizes do not add up"):
        with h5py.File(path, "w") as file:
            file.create_dataset("t", shape, "f8", chunks=(1000,), compression="gzip")[:9] = T[:9]
            file.create_dataset("h22", shape, "c16", chunks=(1000,), compression="gzip")[:9] = H[:9]
        read.refuses(path, saying=message)
    save_hdf5(path, t=T, h_l2_m2="text")
    read.refuses(path, saying="h_l2_m2 is not a list")
    save_hdf5(path)
    read.refuses(path, saying="no arrays")
    with h5py.File(save(path, T, {(2, 2): H}), "a") as file:
        file.attrs["eccflow_format"] = 2
        file.flush()
        read.refuses(path, saying="open for writing")
    read.refuses(path, saying="format version 2")
