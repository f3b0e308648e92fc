"""The layouts of GR-Athena++, GRChombo and AMSS-NCKU, and tables of records."""

import tarfile

import h5py
import numpy as np
import pytest
from waveform_files import Reader, Waveform, assert_strain, differentiate_twice, rows, save_rpdmb


@pytest.fixture(scope="module")
def binary(eccflow, tmp_path_factory):
    wave = Reader(eccflow, tmp_path_factory.mktemp("binary")).synthetic(eccentricity=0.1, step=1, orbits=10)
    return wave.t, wave.h22, differentiate_twice(wave.t, wave.h22)


def pack(folder, archive, mode="w", **options):
    with tarfile.open(archive, mode, **options) as tar:
        tar.add(folder, "long" * 30 + "/" + folder.name)
    return archive


@pytest.fixture
def gr_athena(tmp_path, binary):
    """Each kind of file and each radius has a factor of its own."""
    t, h, psi4 = binary
    (tmp_path / "384").mkdir()
    for kind, factor in ("CCE", 1), ("Asymptotic", 2), ("FiniteRadii", 3):
        for stem, mode in ("rh", h), ("rPsi4", 7 * psi4):
            with h5py.File(tmp_path / f"384/{stem}_{kind}_GeometricUnits.h5", "w") as file:
                for radius in 50, 100, 140:
                    file[f"{radius}.00/Y_l2_m2.dat"] = rows(t + 5000 + radius, factor * radius * mode)
    return tmp_path / "384"


@pytest.mark.parametrize("form", ["folder", "ustar", "gnu", "pax"])
def test_gr_athena(read, tmp_path, binary, gr_athena, form):
    _, h, _ = binary
    layouts = {"ustar": tarfile.USTAR_FORMAT, "gnu": tarfile.GNU_FORMAT, "pax": tarfile.PAX_FORMAT}
    mode = "w:gz" if form == "pax" else "w"
    path = gr_athena if form == "folder" else pack(gr_athena, tmp_path / "download", mode, format=layouts[form])
    strain = read(path)
    assert np.array_equal(strain.h22, 140 * h)
    assert np.array_equal(read(path, "--radius", 50).h22, 50 * h)
    assert np.array_equal(read(path, "--group", "100.00").h22, 100 * h)
    assert np.array_equal(read(path / "rh_Asymptotic_GeometricUnits.h5").h22, 280 * h)
    psi4 = read(path, "--quantity", "psi4")
    assert psi4.t[-1] == strain.t[-1]
    assert_strain(psi4, strain.t, 7 * strain.h22, 3e-3)
    read.refuses(path, "--radius", 75, saying="it has 50, 100, 140")


def test_an_archive_of_several_runs_is_not_guessed_at(read, tmp_path, binary, gr_athena):
    archive = tmp_path / "both.tar"
    with tarfile.open(archive, "w") as tar:
        tar.add(gr_athena, "run/256")
        tar.add(gr_athena, "run/384")
    read.refuses(archive, saying="waveform files of one simulation")
    read.refuses(archive, "--group", "rh_CCE_GeometricUnits.h5", saying="holds 2 files")
    assert np.array_equal(read(archive, "--group", "256/rh_CCE_GeometricUnits.h5/50.00").h22, 50 * binary[1])
    archive.write_bytes(archive.read_bytes()[:200_000])
    read.refuses(archive, saying="truncated")


def test_an_sxs_archive_brings_its_sidecar_and_metadata(read, tmp_path, binary):
    t, h, _ = binary
    memory = {"modifications": {"add_memory": {"integration_start_time": t[50]}}}
    save_rpdmb(tmp_path / "run/Lev2/Strain_N2.h5", Waveform(t, {(2, 2): 2 * h}))
    save_rpdmb(tmp_path / "run/Lev3/Strain_N2.h5", Waveform(t, {(2, 2): h}), sidecar=memory)
    (tmp_path / "run/Lev3/metadata.txt").write_text(f"relaxation-time = {t[70]}")
    wave = read(pack(tmp_path / "run", tmp_path / "run.tar"))
    assert np.allclose(wave.h22, h, rtol=0, atol=1e-11)
    assert [wave.attributes["memory_from"], wave.attributes["t_relaxed"]] == pytest.approx(wave.t[[50, 70]])


@pytest.mark.parametrize("stem", ["Weyl4_mode_", "Weyl_integral_"])
def test_grchombo(read, tmp_path, binary, stem):
    t, h, psi4 = binary
    radii = [50, 110, 80]
    header = "      time" + "         integral Re         integral Im" * 3
    header += "\n      r = " + "".join(f"{radius:20.6f}" * 2 for radius in radii)
    (tmp_path / "data").mkdir()
    for m, mode in (2, psi4), (-2, psi4.conj()), (0, 0 * psi4):
        parts = [radius * part for radius in radii for part in (mode.real, mode.imag)]
        np.savetxt(tmp_path / f"data/{stem}2{m}.dat", np.column_stack([t, *parts]), header=header)
    for path in tmp_path / f"data/{stem}22.dat", tmp_path:
        assert_strain(read(path, "--radius", 50), t, 50 * h, 3e-3)
        read.refuses(path, "--radius", 60, saying="it has 50, 80, 110")
        wave = read(path)
        assert_strain(wave, t, 110 * h, 3e-3)
        assert not wave.flags
    assert np.allclose(wave.modes[2, -2], wave.h22.conj())


@pytest.mark.parametrize("spheres", [1, 2, 5])
def test_amss_ncku(read, tmp_path, binary, spheres):
    t, h, psi4 = binary
    modes = [(ell, m) for ell in (2, 3) for m in range(-ell, ell + 1)]
    factors = {(ell, m): 1 if (ell, m) == (2, 2) else (10 * ell + m) / 1000 for ell, m in modes}
    names = "".join(f"{part}{ell:02}m{m:03}".ljust(16) for ell, m in modes for part in "RI")
    outermost = np.column_stack([factors[mode] * part for mode in modes for part in (psi4.real, psi4.imag)])
    table = np.stack([np.column_stack([t, outermost * (1 + k)]) for k in range(spheres)], axis=1)
    np.savetxt(tmp_path / "bssn_psi4.dat", np.vstack(table), header=f"File created today\n\ntime         {names}")
    wave = read(tmp_path / "bssn_psi4.dat")
    assert_strain(wave, t, h, 3e-3)
    assert all(np.allclose(wave.modes[mode], factors[mode] * wave.h22) for mode in modes)
    assert not wave.flags
    read.refuses((tmp_path / "bssn_psi4.dat").rename(tmp_path / "null_news.dat"), saying="wrong quantity")


def test_polarisations_of_one_mode_with_errors(read, tmp_path, binary):
    t, h, _ = binary
    for m, mode in (2, h), (-2, h.conj()):
        table = np.column_stack([t, mode.real, -mode.imag, 0 * t, 0 * t])
        np.savetxt(tmp_path / f"Strain_Lframe_l2_m{m}_r75.asc", table, header="t_sim\t h_+\t h_x\t AmpErr\t PhsErr ")
    wave = read(tmp_path)
    assert np.array_equal(wave.h22, h) and np.array_equal(wave.modes[2, -2], h.conj())


def test_a_dash_between_l_and_m_is_no_sign(read, tmp_path, binary):
    t, h, _ = binary
    names = "1:time 2:l=2-m=-2-Re 3:l=2-m=-2-Im 4:l=2-m=2-Re 5:l=2-m=2-Im"
    np.savetxt(tmp_path / "wave.txt", np.column_stack([rows(t, h.conj()), h.real, h.imag]), header=names)
    assert np.array_equal(read(tmp_path / "wave.txt").h22, h)


def records(**fields):
    return np.rec.fromarrays(list(fields.values()), names=list(fields))


def test_records(read, tmp_path, binary):
    t, h, psi4 = binary
    words = np.full(len(t), b"note")

    def stored(*flags, **datasets):
        with h5py.File(tmp_path / "wave.h5", "w") as file:
            for name, data in datasets.items():
                file.create_dataset(name, data=data, compression="gzip")
        return tmp_path / "wave.h5", *flags

    assert np.array_equal(read(*stored(wave=records(t=t, re=h.real, im=h.imag))).h22, h)
    assert np.array_equal(read(*stored(a=records(note=words, h22=h, time=t.astype(">f8")), b=np.ones(3))).h22, h)
    assert np.array_equal(read(*stored("--columns", "t=x,h22=y", a=records(y=h, x=t), b=np.ones(3))).h22, h)
    assert np.array_equal(read(*stored("--columns", "t,im,re", a=records(x=t, y=h.imag, z=h.real))).h22, h)
    assert np.array_equal(read(*stored(t=t, h22=h, orbit=records(t=t[:9], phi=t[:9]))).h22, h)
    assert_strain(read(*stored(psi4=records(t=t, re=psi4.real, im=psi4.imag))), t, h, 3e-3)
    wave = read(
        *stored(h_l2_m2=records(t=t, h=h), h_l2_m1=records(t=t, h=h / 9), zeroecc=records(t=t[9:], h=2 * h[9:]))
    )
    assert np.array_equal(wave.modes[2, 1], h / 9) and np.array_equal(wave.zeroecc.h22, 2 * h[9:])
    tables = {"h_l2_m2": records(t=t, h=h), "h_l2_m1": records(t=t + 1, h=h)}
    read.refuses(*stored(**tables), saying="other times")
    assert np.array_equal(read(*stored("--group", "h_l2_m2", **tables)).t, t)
