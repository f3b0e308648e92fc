"""A sound HDF5 file is never called damaged, and every file that shapes a result is in its checksum."""

import ctypes
import errno
import gzip
import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from waveform_files import Reader, load, save, save_rpdmb

LUSTRE_ENOTSUPP = 524


@pytest.fixture(scope="module")
def binary(eccflow, tmp_path_factory):
    return Reader(eccflow, tmp_path_factory.mktemp("binary")).synthetic(eccentricity=0.1, orbits=12)


@pytest.fixture
def inputs(tmp_path, binary):
    """A plain file, an SXS folder, a folder that is claimed by its file's contents, and a file that links on."""
    save(tmp_path / "plain.h5", binary.t, binary.modes)
    save_rpdmb(tmp_path / "sxs/Strain_N2.h5", binary, sidecar={})
    save_rpdmb(tmp_path / "other/mine.h5", binary)
    with h5py.File(tmp_path / "link.h5", "w") as file:
        file.update(t=binary.t, h22=h5py.ExternalLink("plain.h5", "h_l2_m2"))
    return {
        tmp_path / "plain.h5": tmp_path / "plain.h5",
        tmp_path / "sxs": tmp_path / "sxs/Strain_N2.h5",
        tmp_path / "other": tmp_path / "other/mine.h5",
        tmp_path / "link.h5": tmp_path / "plain.h5",
    }


@pytest.fixture(scope="module")
def without_locks(tmp_path_factory):
    library = tmp_path_factory.mktemp("locks") / "failing_locks.so"
    subprocess.run(
        [
            "cc",
            "-D_GNU_SOURCE",
            "-shared",
            "-fPIC",
            Path(__file__).parents[1] / "support/failing_locks.c",
            "-o",
            library,
        ],
        check=True,
    )
    environment = {name: value for name, value in os.environ.items() if name != "HDF5_USE_FILE_LOCKING"}
    sanitizer = environment.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return environment | {"LD_PRELOAD": f"{environment.get('LD_PRELOAD', '')} {library}", "ASAN_OPTIONS": sanitizer}


def complaint(eccflow, *arguments, **options):
    message = eccflow("measure", *arguments, status=1, **options).stderr
    assert "damaged" not in message and "truncated" not in message, message
    return message


@pytest.mark.parametrize(
    "error", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL, errno.EIO, LUSTRE_ENOTSUPP]
)
def test_a_file_system_without_locks(eccflow, tmp_path, binary, inputs, without_locks, error):
    environment = without_locks | {"LOCK_ERRNO": str(error)}
    for path in inputs:
        eccflow("convert", path, "-o", tmp_path / "out.h5", env=environment)
        with h5py.File(tmp_path / "out.h5") as file:
            assert np.allclose(load(file).h22, binary.h22, rtol=0, atol=1e-11)
    eccflow("rerun", tmp_path / "out.h5", "-o", tmp_path / "again.h5", env=environment)
    eccflow("batch", *inputs, "-o", tmp_path / "table.csv", env=environment)


def test_locks_that_are_insisted_on(eccflow, tmp_path, inputs, without_locks):
    environment = without_locks | {"HDF5_USE_FILE_LOCKING": "TRUE"}
    assert "HDF5_USE_FILE_LOCKING=FALSE" in complaint(eccflow, tmp_path / "plain.h5", env=environment)


def test_a_file_that_another_process_holds(eccflow, inputs):
    for path, held in inputs.items():
        with h5py.File(held, "r"):
            eccflow("measure", path)
        with h5py.File(held, "r+"):
            assert "open for writing" in complaint(eccflow, path)


def test_a_held_source_of_a_virtual_dataset_is_not_read_as_zeros(eccflow, tmp_path, binary, inputs):
    layout = h5py.VirtualLayout(binary.t.shape, complex)
    layout[:] = h5py.VirtualSource("plain.h5", "h_l2_m2", binary.t.shape)
    with h5py.File(tmp_path / "virtual.h5", "w") as file:
        file["t"] = binary.t
        file.create_virtual_dataset("h22", layout)
    with h5py.File(tmp_path / "plain.h5", "r+"):
        assert "plain.h5, which does not open" in complaint(eccflow, tmp_path / "virtual.h5")


def obey_permissions():
    """Root ignores them, unless it gives up two capabilities before it starts the program."""
    drop_from_bounding_set, override, read_and_search = 24, 1, 2
    for capability in (override, read_and_search) if os.geteuid() == 0 else ():
        if ctypes.CDLL(None).prctl(drop_from_bounding_set, capability, 0, 0, 0):
            raise PermissionError("root cannot give up its capabilities here")


def test_a_file_without_permission(eccflow, inputs):
    for path, locked in inputs.items():
        locked.chmod(0)
        message = complaint(eccflow, path, preexec_fn=obey_permissions)
        assert ("readable" if path.name == "link.h5" else "Permission denied") in message
        locked.chmod(0o644)


def test_a_file_in_the_wrong_hands(eccflow, tmp_path, inputs):
    assert "not one simulation" in complaint(eccflow, tmp_path)
    for reader in "read_text", "read_numpy", "unrecognised":
        assert "is an HDF5 file" in complaint(eccflow, tmp_path / "plain.h5", "--source", reader)
    assert "lacks the dataset" in complaint(eccflow, tmp_path / "plain.h5", "--source", "read_lvcnr")
    (tmp_path / "plain.h5.gz").write_bytes(gzip.compress((tmp_path / "plain.h5").read_bytes()))
    assert "gunzip" in complaint(eccflow, tmp_path / "plain.h5.gz")
    (tmp_path / "plain.h5").write_bytes((tmp_path / "plain.h5").read_bytes()[:9000])
    assert "plain.h5 is a truncated" in eccflow("measure", tmp_path, status=1).stderr


def has_changed(eccflow, result, *moved):
    return "has changed" in eccflow("rerun", result, *moved).stderr


@pytest.mark.parametrize("name", ["Strain_N2.json", "metadata.json", "metadata.txt"])
def test_a_file_beside_the_input_is_in_its_checksum(eccflow, tmp_path, inputs, name):
    result, beside = tmp_path / "result.json", tmp_path / "sxs" / name
    eccflow("measure", tmp_path / "sxs/Strain_N2.h5", "-o", result)
    assert name in json.loads(result.read_text())["provenance"]["inputs"][0]["beside"]
    (tmp_path / "sxs/notes.txt").write_text("no reader looks at this")
    assert not has_changed(eccflow, result)
    beside.write_text("{}")
    assert has_changed(eccflow, result)


def test_a_sidecar_moves_and_is_renamed_with_its_file(eccflow, tmp_path, inputs):
    result = tmp_path / "result.json"
    eccflow("measure", "Strain_N2.h5", "-o", result, cwd=tmp_path / "sxs")
    moved = (tmp_path / "sxs/Strain_N2.h5").rename(tmp_path / "other/run.h5")
    assert has_changed(eccflow, result, moved)
    (tmp_path / "sxs/Strain_N2.json").rename(tmp_path / "other/run.json")
    assert not has_changed(eccflow, result, moved)


def test_a_record_without_files_beside_is_compared_without_them(eccflow, tmp_path, inputs):
    """Release 1.0 stored the checksum of the named file alone, which is what it has while nothing lies beside it."""
    result, sidecar = tmp_path / "result.json", tmp_path / "sxs/Strain_N2.json"
    hidden = sidecar.rename(tmp_path / "hidden")
    eccflow("measure", tmp_path / "sxs/Strain_N2.h5", "-o", result)
    record = json.loads(result.read_text())
    del record["provenance"]["inputs"][0]["beside"]
    result.write_text(json.dumps(record))
    hidden.rename(sidecar)
    assert not has_changed(eccflow, result)


@pytest.mark.parametrize("way", ["order", "group", "link", "virtual"])
def test_data_from_another_file_are_in_the_checksum(eccflow, tmp_path, binary, inputs, way):
    result, other, arguments = tmp_path / "result.json", tmp_path / "plain.h5", [tmp_path / "link.h5"]
    if way == "order":
        other = save_rpdmb(tmp_path / "sxs/ExtraWaveforms.h5", binary, group="Strain_N3.dir")
        arguments = [tmp_path / "sxs/Strain_N2.h5", "--order", 3]
    if way == "group":
        other = save_rpdmb(tmp_path / "sxs/ExtraWaveforms.h5", binary, group="Strain_N3.dir")
        arguments = [other / "Strain_N3.dir"]
    if way == "virtual":
        layout = h5py.VirtualLayout(binary.t.shape, float)
        layout[:] = h5py.VirtualSource("plain.h5", "t", binary.t.shape)
        with h5py.File(tmp_path / "link.h5", "w") as file:
            file.create_virtual_dataset("t", layout)
            file["h22"] = binary.h22
    eccflow("measure", *arguments, "-o", result)
    assert not has_changed(eccflow, result)
    with h5py.File(other, "a") as file:
        file.attrs["note"] = 1
    assert has_changed(eccflow, result)


def test_a_batch_keeps_the_files_beside_through_a_merge(eccflow, tmp_path, inputs):
    files, shards = [tmp_path / "plain.h5", tmp_path / "sxs/Strain_N2.h5"], [tmp_path / f"{k}.csv" for k in range(2)]
    for k, shard in enumerate(shards):
        eccflow("batch", *files, "--shard", f"{k}/2", "-o", shard)
    eccflow("merge", *shards, "-o", tmp_path / "all.csv")
    assert not has_changed(eccflow, tmp_path / "all.csv")
    (tmp_path / "sxs/Strain_N2.json").write_text("{}")
    assert has_changed(eccflow, tmp_path / "all.csv")
