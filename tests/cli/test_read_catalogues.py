"""SXS and LVCNR."""

import json

import h5py
import numpy as np
import pytest
from waveform_files import Reader, Waveform, rows, save_rpdmb


@pytest.fixture(scope="module")
def binaries(eccflow, tmp_path_factory):
    """A precessing binary without memory and with it, with the merger near t = 1000."""
    make = Reader(eccflow, tmp_path_factory.mktemp("binary")).synthetic
    return [make(chi_p=0.5, orbits=8, eccentricity=0.1, time_shift=1000, memory=memory) for memory in (False, True)]


@pytest.fixture
def binary(binaries):
    return binaries[0]


def scaled(wave, factor):
    return Waveform(wave.t, {mode: factor * h for mode, h in wave.modes.items()})


def assert_same(got, wanted, tolerance=1e-11):
    assert np.ptp(got.t - wanted.t) < 1e-9
    assert max(np.abs(got.modes[mode] - h).max() for mode, h in wanted.modes.items()) < tolerance


@pytest.mark.parametrize(
    "encoding",
    [{}, {"xor": True}, {"widths": [8, 8, 4, 4, 4, 2] + [1] * 34}, {"widths": [64]}, {"widths": [3, 50, 11]}],
)
def test_packed_modes_are_decoded(read, tmp_path, binary, encoding):
    random = np.random.default_rng(2)
    higher = {(ell, m): random.normal() * binary.h22 / 50 for ell in (3, 4, 5) for m in range(-ell, ell + 1)}
    stored = Waveform(binary.t, binary.modes | higher)
    wave = read(save_rpdmb(tmp_path / "any name", stored, **encoding))
    assert_same(wave, stored)
    assert abs(wave.t[np.argmax(sum(abs(wave.modes[2, m]) ** 2 for m in range(-2, 3)))]) <= 1
    assert wave.attributes["junk_orbits"] == 2
    assert "memory_from" not in wave.attributes
    assert not wave.flags


def test_folders_orders_and_groups(read, tmp_path, binary):
    save_rpdmb(tmp_path / "Lev2/Strain_N2.h5", scaled(binary, 0.5))
    save_rpdmb(tmp_path / "Lev3/Strain_N2.h5", binary, sidecar={})
    save_rpdmb(tmp_path / "Lev3/Strain_N4.h5", scaled(binary, 1.04))
    extra = tmp_path / "Lev3/ExtraWaveforms.h5"
    for group, factor in ("Psi4_N3.dir", 9), ("Strain_N3.dir", 1.03), ("Strain_Outer.dir", 1.01):
        save_rpdmb(extra, scaled(binary, factor), group=group)
    for arguments, factor in [
        ([tmp_path], 1),
        ([tmp_path, "--order", 3], 1.03),
        ([tmp_path, "--order", 4], 1.04),
        ([tmp_path, "--order", 0], 1.01),
        ([tmp_path, "--group", "Strain_N3.dir"], 1.03),
        ([tmp_path / "Lev2"], 0.5),
        ([extra], 1.03),
        ([extra / "Strain_Outer.dir"], 1.01),
        ([extra, "--group", "/Strain_Outer.dir"], 1.01),
    ]:
        assert_same(read(*arguments), scaled(binary, factor))
    own = save_rpdmb(tmp_path / "own.h5", binary, group="mine")
    assert_same(read(own), binary)
    assert_same(read(save_rpdmb(own, scaled(binary, 1.02), group="other"), "--group", "other"), scaled(binary, 1.02))
    read.refuses(tmp_path, "--order", 5, saying="Strain_N3.dir")
    read.refuses(extra / "Strain_N9.dir", saying="/Strain_N3.dir")


def test_where_the_memory_starts(read, tmp_path, binaries):
    held = binaries[1]
    path = save_rpdmb(tmp_path / "Lev4:Strain_N2.h5", held)

    def start():
        wave = read(tmp_path)
        return wave.attributes["memory_from"] - wave.t[0] + held.t[0], wave.flags

    assert start() == (pytest.approx(held.t[0]), ["memory_start_assumed"])
    (tmp_path / "metadata.txt").write_text("# relaxation-time = 1\nrelaxation-time = -1.5e+02\n")
    assert start() == (pytest.approx(-150), [])
    metadata = json.dumps({"eccentricity": float("nan"), "relaxation_time": -120}, indent=1)
    (tmp_path / "Lev4:metadata.json").write_bytes(metadata.encode("utf-16"))
    assert start() == (pytest.approx(-120), [])
    path.with_suffix(".json").write_text('{"modifications": {"add_memory": {"integration_start_time": -90}}}')
    assert start() == (pytest.approx(-90), [])


def test_memory_is_removed_only_where_it_is_held(read, tmp_path, binaries):
    for k, stored in enumerate(binaries):
        path = save_rpdmb(tmp_path / f"{k}/Strain_N2.h5", stored)
        path.with_name("metadata.json").write_text(json.dumps({"relaxation_time": stored.t[0]}))
        assert_same(read(path, "--memory", "auto"), binaries[0], tolerance=1e-4 if k else 1e-11)
    assert np.abs(binaries[1].modes[2, 0] - binaries[0].modes[2, 0]).max() > 1e-2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n_times": 100}, "the data hold more"),
        ({"n_times": 10**5}, "the data hold fewer"),
        ({"n_times": 10**9}, "sizes do not add up"),
        ({"n_times": 10**15}, "limits are"),
        ({"ell_max": 900}, "the limit is 32"),
        ({"shuffle_widths": [32, 31]}, "sum to 64"),
        ({"spin_weight": 2}, "wrong quantity"),
        ({"data_type": "news"}, "wrong quantity"),
        ({"sxs_format": "corotating_paired_xor"}, "not read"),
    ],
)
def test_attributes_that_do_not_fit(read, tmp_path, binary, change, message):
    with h5py.File(save_rpdmb(tmp_path / "Strain_N2.h5", binary), "a") as file:
        file.attrs.update(change)
    read.refuses(tmp_path, saying=message)


def test_damaged_downloads(read, tmp_path, binary):
    path = save_rpdmb(tmp_path / "Strain_N2.h5", binary, sidecar={})
    whole = path.read_bytes()
    path.write_bytes(whole[:-5000] + bytes(9) + whole[-4991:])
    read.refuses(tmp_path, saying="wrong checksum")
    read.refuses(tmp_path, "--set", "source.verify=false", saying="is damaged")
    path.write_bytes(whole + bytes(9))
    read.refuses(tmp_path, saying="wrong size")
    assert_same(read(tmp_path, "--set", "source.verify=false"), binary)
    path.write_bytes(whole[:9000])
    read.refuses(tmp_path, saying="truncated")
    path.write_text("version https://git-lfs.github.com/spec/v1\n")
    read.refuses(tmp_path, saying="Git LFS pointer")
    path.write_bytes(whole)
    path.with_suffix(".json").write_text('{\n"validation": {')
    read.refuses(tmp_path, saying="Strain_N2.json is truncated or not valid JSON, at line 2")


def test_the_older_layout(read, tmp_path, binary):
    with h5py.File(tmp_path / "rhOverM_Asymptotic_GeometricUnits_CoM.h5", "w") as file:
        for group, factor in ("Extrapolated_N2", 1), ("Extrapolated_N3", 1.03), ("OutermostExtraction", 1.01):
            for (ell, m), h in binary.modes.items():
                file[f"{group}.dir/Y_l{ell}_m{m}.dat"] = rows(binary.t, factor * h)
    wave = read(tmp_path)
    assert_same(wave, binary)
    assert wave.t[0] == pytest.approx(binary.t[0] - 1000, abs=2)
    assert_same(read(tmp_path, "--order", 3), scaled(binary, 1.03))
    assert_same(read(tmp_path, "--order", 0), scaled(binary, 1.01))


@pytest.mark.parametrize(("x", "y"), [("X", "Y"), ("knots", "data")])
@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
def test_lvcnr_splines_reproduce_polynomials_of_their_degree(read, tmp_path, x, y, degree):
    def amplitude(t):
        return 0.1 + (t / 500) ** degree

    def phase(t):
        return -0.1 * t - 30 * (t / 500) ** degree

    random = np.random.default_rng(degree)
    with h5py.File(tmp_path / "wave.h5", "w") as file:
        for name, function in ("amp_l2_m2", amplitude), ("phase_l2_m2", phase):
            knots = np.r_[0, np.sort(random.uniform(0, 500, 12)), 500]
            file.update({f"{name}/{x}": knots, f"{name}/{y}": function(knots), f"{name}/deg": degree})
    wave = read(tmp_path)
    assert wave.flags == ["time_not_shifted"]
    assert np.array_equal(wave.t, np.arange(0, 500.1, 0.5))
    assert np.allclose(wave.h22, amplitude(wave.t) * np.exp(1j * phase(wave.t)), rtol=1e-8, atol=0)
    assert "unused_option" in read(tmp_path, "--radius", 100).flags
    with h5py.File(tmp_path / "wave.h5", "a") as file:
        file[f"phase_l2_m2/{x}"][3] = -1
    read.refuses(tmp_path, saying="point 3 of phase_l2_m2")
    with h5py.File(tmp_path / "wave.h5", "a") as file:
        del file["phase_l2_m2"]
    read.refuses(tmp_path, saying="lacks the dataset phase_l2_m2")


def test_when_the_junk_of_an_sxs_run_ends(read, tmp_path, binary):
    path = save_rpdmb(tmp_path / "Strain_N2.h5", binary)
    early, late = binary.t[[40, 60]]

    def sample(name, text):
        (tmp_path / name).write_text(text)
        wave = read(path)
        return np.interp(wave.attributes.get("t_relaxed", np.nan), wave.t, np.arange(len(wave.t)))

    assert sample("metadata.txt", f"relaxed-measurement-time = {early}\n") == pytest.approx(40)
    assert sample("metadata.txt", f"reference-time = {late}\n") == pytest.approx(60)
    assert sample("metadata.json", json.dumps({"relaxation_time": early, "reference_time": late})) == pytest.approx(40)
    converted = read.output.rename(tmp_path / "converted.hdf5")
    wave = read(converted, "--mass", 10)
    assert wave.attributes["t_relaxed"] == pytest.approx(wave.t[40])
    assert np.isnan(sample("metadata.json", '{"relaxation_time": 5000}')), "that is after the merger"
    assert np.isnan(sample("metadata.json", '{"relaxation_time": '))
    assert read(path).flags == ["metadata_unread"]


def test_when_the_junk_of_an_lvcnr_file_ends(read, tmp_path, binary):
    path = tmp_path / "ExtrapStrain_RIT-eBBH-1282-n100.h5"
    t = binary.t - 1000
    with h5py.File(path, "w") as file:
        for name, values in ("amp", np.abs(binary.h22)), ("phase", np.unwrap(np.angle(binary.h22))):
            file.update({f"{name}_l2_m2/X": t, f"{name}_l2_m2/Y": values})

    def after_start():
        wave = read(path)
        return wave.attributes.get("t_relaxed", np.nan) - wave.t[0]

    (tmp_path / "RIT:eBBH:1281-n100-ecc_Metadata.txt").write_text("relaxed-time = 10\n")
    assert np.isnan(after_start())
    (tmp_path / "RIT:eBBH:1282-n100-ecc_Metadata.txt").write_text("# a run\nrelaxed-time  = 200\n")
    assert after_start() == pytest.approx(200)
    with h5py.File(path, "a") as file:
        file.attrs.update(NR_peak_time=4000, NR_reference_time=4000 + t[0] + 30)
    assert after_start() == pytest.approx(30)
