"""Modes at finite radii, and the integration of psi4."""

import h5py
import numpy as np
import pytest
from waveform_files import Reader, Waveform, assert_strain, differentiate_twice, rows, save, save_rpdmb


@pytest.fixture(scope="module")
def binary(eccflow, tmp_path_factory):
    wave = Reader(eccflow, tmp_path_factory.mktemp("binary")).synthetic(eccentricity=0.1, step=1, orbits=10)
    return wave.t, wave.h22, differentiate_twice(wave.t, wave.h22)


# No cutoff passes the faint harmonics near zero frequency, which grow with the eccentricity.
@pytest.mark.parametrize(("eccentricity", "tolerance"), [(0, 1e-3), (0.3, 1e-2), (0.6, 3e-2)])
@pytest.mark.parametrize("merger", [True, False])
def test_integration_recovers_the_strain(read, tmp_path, eccentricity, tolerance, merger):
    wave = read.synthetic(eccentricity=eccentricity, step=1, orbits=14)
    end = None if merger else np.searchsorted(wave.t, -300)
    psi4 = differentiate_twice(wave.t, wave.h22)[:end]
    got = read(save(tmp_path / "wave.h5", wave.t[:end], {(2, 2): psi4}), "--quantity", "psi4")
    assert_strain(got, wave.t, wave.h22, tolerance)
    omega = -np.gradient(np.unwrap(np.angle(wave.h22)))[wave.t < 0]
    assert 0.4 < float(got.attributes["origin"].split()[-1]) / omega.min() < 1
    assert got.attributes["junk_orbits"] == 2


def test_a_cutoff_above_the_apocenter_is_refused(read, tmp_path, binary):
    t, _, psi4 = binary
    np.savetxt(tmp_path / "psi4.dat", rows(t, psi4))
    read.refuses(tmp_path / "psi4.dat", "--cutoff", 0.06, saying="at apocenter")
    assert read(tmp_path / "psi4.dat", "--cutoff", 0.02).attributes["origin"].endswith("cutoff 0.02")


@pytest.mark.parametrize(
    ("name", "header", "flags"),
    [
        ("mp_Psi4_l2_m2_r100.00.asc", "", []),
        ("Rpsi4_l2_m2_r00550.txt", "u/M:0 Reh/M:1 Imh/M:2", []),
        ("a.txt", "Ylm_Decomp\n WEYLSCAL4::Psi4r l=2 m=2 r=75.000000\n1:t 2:re(y) 3:im(y)", []),
        ("b.txt", "t Re(rPsi4) Im(rPsi4)", []),
        ("c.txt", "", ["psi4_inferred"]),
    ],
)
def test_psi4_is_recognised_in_text(read, tmp_path, binary, name, header, flags):
    t, h, psi4 = binary
    uneven = np.r_[0:1000:2, 1000 : len(t)]
    np.savetxt(tmp_path / name, rows(t, psi4)[uneven], header=header)
    wave = read(tmp_path / name)
    assert_strain(wave, t, h, 3e-3)
    assert wave.flags == flags


def test_a_strain_that_mentions_psi4_is_not_integrated(read, tmp_path, binary):
    t, h, _ = binary
    for name, header in ("strain_from_psi4.txt", ""), ("wave.txt", "integrated from Psi4"), ("plain.txt", ""):
        np.savetxt(tmp_path / name, rows(t, h), header=header)
        assert np.array_equal(read(tmp_path / name).h22, h)


def test_einstein_toolkit_restarts(read, tmp_path, binary):
    t, h, psi4 = binary
    for k, part in enumerate([slice(0, 900), slice(850, None)]):
        folder = tmp_path / f"output-000{k}/run"
        folder.mkdir(parents=True)
        with h5py.File(folder / "mp_psi4.h5", "w") as file:
            for radius in 100, 500:
                file[f"l2_m2_r{radius}.00"] = rows(t, radius * psi4)[part]
                file[f"l0_m0_r{radius}.00"] = rows(t, 0 * psi4)[part]
    (tmp_path / "output-0000-active").symlink_to("output-0000")
    assert_strain(read(tmp_path), t, 500 * h, 3e-3)
    assert_strain(read(tmp_path, "--radius", 100), t, 100 * h, 3e-3)
    read.refuses(tmp_path, "--radius", 300, saying="it has 100, 500")
    read.refuses((folder / "mp_psi4.h5").rename(folder / "mp_phi2.h5"), saying="wrong quantity")


def test_maya(read, tmp_path, binary):
    t, h, psi4 = binary
    with h5py.File(tmp_path / "MAYA0001.h5", "w") as file:
        for radius in 75, 140:
            sphere = file.create_group(f"radiative/psi4/radius={radius}.00")
            sphere["time"] = t
            for m, mode in (2, radius * psi4), (-2, radius * psi4.conj()):
                sphere.update({f"modes/l=2/m={m}/real": mode.real, f"modes/l=2/m={m}/imaginary": mode.imag})
    wave = read(tmp_path)
    assert_strain(wave, t, 140 * h, 3e-3)
    assert np.allclose(wave.modes[2, -2], wave.h22.conj())
    assert_strain(read(tmp_path / "MAYA0001.h5", "--radius", 75), t, 75 * h, 3e-3)


def test_core_offers_the_strain_first(read, tmp_path, binary):
    t, h, psi4 = binary
    with h5py.File(tmp_path / "data.h5", "w") as file:
        file["energy/EJ_r00400.txt"] = np.ones((9, 6))
        file["rh_22/Rh_l2_m2_r00400.txt"] = np.column_stack([rows(t, h), t, t])
        file["rpsi4_22/Rpsi4_l2_m2_r00400.txt"] = rows(t, 3 * psi4)
    assert np.array_equal(read(tmp_path).h22, h)
    assert_strain(read(tmp_path, "--quantity", "psi4"), t, 3 * h, 3e-3)


def test_sxs_psi4_is_on_the_time_axis_of_its_strain(read, tmp_path, binary):
    t, h, psi4 = binary
    extra = tmp_path / "ExtraWaveforms.h5"
    save_rpdmb(tmp_path / "Strain_N2.h5", Waveform(t + 3000, {(2, 2): h}), sidecar={})
    save_rpdmb(extra, Waveform(t + 3020, {(2, 2): h}), group="Strain_N3.dir")
    for order, factor, delay in (2, 2, 3000), (3, 3, 3020):
        save_rpdmb(extra, Waveform(t + delay, {(2, 2): factor * psi4}), group=f"Psi4_N{order}.dir")
    strain = read(tmp_path)
    for arguments, factor in [
        ([tmp_path, "--quantity", "psi4"], 2),
        ([tmp_path / "Strain_N2.h5", "--quantity", "psi4"], 2),
        ([extra, "--quantity", "psi4"], 2),
        ([extra, "--quantity", "psi4", "--order", 3], 3),
        ([extra / "Psi4_N3.dir"], 3),
    ]:
        wave = read(*arguments)
        assert wave.t[-1] == pytest.approx(strain.t[-1], abs=1e-9)
        assert_strain(wave, strain.t, factor * strain.h22, 3e-3)
        assert not wave.flags
    read.refuses(tmp_path, "--quantity", "psi4", "--order", 4, saying="no psi4 at the extrapolation order 4")
    read.refuses(extra / "Strain_N3.dir", "--quantity", "psi4", saying="has no psi4")
    extra.unlink()
    read.refuses(tmp_path, "--quantity", "psi4", saying="has no psi4: its data type is 'h'")


def test_sxs_psi4_alone_has_the_peak_of_its_strain_at_zero(read, tmp_path, binary):
    t, h, psi4 = binary
    for name, mode in ("a/rhOverM", h), ("b/rMPsi4", psi4):
        (tmp_path / name).parent.mkdir()
        with h5py.File(tmp_path / f"{name}_Asymptotic_GeometricUnits.h5", "w") as file:
            file["Extrapolated_N2.dir/Y_l2_m2.dat"] = rows(t + 3000, mode)
    assert read(tmp_path / "b").t[-1] == pytest.approx(read(tmp_path / "a").t[-1], abs=0.2)


def write_text(folder, name, t, mode):
    np.savetxt(folder / f"{name}_l2_m2.dat", rows(t, mode))
    return folder / f"{name}_l2_m2.dat"


def write_text_folder(folder, name, t, mode):
    return write_text(folder, name, t, mode).parent


def write_numpy(folder, name, t, mode):
    np.savez(folder / "wave.npz", **{"t": t, name: mode})
    return folder / "wave.npz"


def write_hdf5(folder, name, t, mode):
    with h5py.File(folder / "wave.h5", "w") as file:
        file.update({"t": t, name: mode})
    return folder / "wave.h5"


def write_multipole(folder, name, t, mode):
    with h5py.File(folder / f"mp_{name}.h5", "w") as file:
        file["l2_m2_r100.00"] = rows(t, mode)
    return folder


def write_sxs(folder, name, t, mode):
    with h5py.File(folder / f"{'rMPsi4' if name == 'psi4' else 'rhOverM'}_Asymptotic.h5", "w") as file:
        file["Extrapolated_N2.dir/Y_l2_m2.dat"] = rows(t, mode)
    return folder


@pytest.mark.parametrize("write", [write_text, write_text_folder, write_numpy, write_hdf5, write_multipole, write_sxs])
@pytest.mark.parametrize(("named", "asked"), [("strain", "psi4"), ("psi4", "strain")])
def test_a_quantity_that_the_file_lacks(read, tmp_path, binary, write, named, asked):
    t, h, psi4 = binary
    modes = {"strain": h, "psi4": psi4}
    read.refuses(write(tmp_path, named, t, modes[named]), "--quantity", asked, saying=f"has no {asked}")
    assert not read(write(tmp_path, named, t, modes[asked]), "--quantity", asked).flags
    early = t < -600
    assert (
        "quantity_overruled" in read(write(tmp_path, named, t[early], modes[named][early]), "--quantity", asked).flags
    )


@pytest.mark.parametrize("with_strain", [write_text_folder, write_multipole, write_sxs])
@pytest.mark.parametrize("with_psi4", [write_text_folder, write_multipole, write_sxs])
def test_a_folder_goes_to_the_reader_that_has_the_quantity(read, tmp_path, binary, with_strain, with_psi4):
    t, h, psi4 = binary
    with_strain(tmp_path, "strain", t, h)
    with_psi4(tmp_path, "psi4", t, 3 * psi4)
    assert np.array_equal(read(tmp_path, "--quantity", "strain").h22, h)
    assert np.abs(read(tmp_path, "--quantity", "psi4").h22).max() == pytest.approx(3 * np.abs(h).max(), rel=1e-2)


def test_each_quantity_has_its_own_times(read, tmp_path, binary):
    t, h, psi4 = binary
    with h5py.File(tmp_path / "wave.h5", "w") as file:
        file.update({"psi4/t": t + 70, "psi4/l2_m2": 3 * psi4, "strain/t": t, "strain/l2_m2": h})
    assert np.array_equal(read(tmp_path / "wave.h5").t, t)
    assert_strain(read(tmp_path / "wave.h5", "--quantity", "psi4"), t + 70, 3 * h, 3e-3)
