"""Files as their makers wrote them."""

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.shared

# Orbits up to the merger, and whether the binary precesses, as the data's own notes give them.
WAVEFORMS = {
    "BAM_q1.2_base_96_lvcnr.h5": (6.5, True),
    "BAM_q1.2_dc1dc2_lvcnr.h5": (7.3, True),
    "CoRe_BAM_BNS_Rh_l2_m2_r00800.txt": (10.9, None),
    "ET_mp_Psi4_l2_m2_r110.69.asc": (9.9, None),
    "GT0001_lvcnr.h5": (1.7, None),
    "GT0901_lvcnr_old.h5": (None, False),
    "GT_RO3_D10_q4.00_a0.60_oth.045": (11.1, True),
    "GT_RO3_D10_q4.00_a0.60_oth.090": (8.7, True),
    "MAYA_D11_q5_psi4": (7.4, True),
    "MAYA_format_D2.33_q1.h5": (None, False),
    "NCSA_J0040_N40/extrapolated_strain_l2_m2.dat": (8.5, None),
    "NCSA_J0040_N40/mp_psi4_l2_stitched.h5": (8.7, False),
    "NCSA_J0040_N40/mp_psi4_output-0000.h5": (None, None),
    "NCSA_J0040_N40/rhOverM_Asymptotic_GeometricUnits.h5": (5.4, False),
    "SXS_BBH_0180_circular_partner.npz": (26.0, None),
    "SXS_BBH_1355.npz": (12.2, None),
    "SXS_BBH_2305_22.h5": (24.3, None),
    "SXS_BBH_2325": (27.9, False),
    "SXS_RPDMB_sample_CCE.h5": (18.6, False),
    "SXS_old_BBH0305_ringdown_rhOverM_Asymptotic_GeometricUnits_CoM.h5": (0.3, None),
}


@pytest.mark.parametrize("name", WAVEFORMS)
def test_every_waveform_converts(eccflow, read, shared, name):
    wave = read(shared / "data/nr" / name)
    assert all(np.isfinite(h).all() for h in wave.modes.values())
    about = eccflow.json("info", read.output)
    orbits, precessing = WAVEFORMS[name]
    assert about["memory"] == (name in ("SXS_BBH_2325", "SXS_RPDMB_sample_CCE.h5"))
    assert orbits is None or about["orbits"] == pytest.approx(orbits, abs=0.7)
    assert precessing is None or about["precessing"] == precessing


def test_psi4_agrees_with_the_strain_of_the_same_run(eccflow, shared):
    folder = shared / "data/nr/NCSA_J0040_N40"

    def measure(name, *flags):
        merger = eccflow.json("info", folder / name, *flags)["t_merger"]
        points = f"{merger - 1000},{merger - 720}"
        return eccflow.json("measure", folder / name, "--junk-orbits", 1, "--tref", points, *flags)["eccentricity"]

    strain = measure("extrapolated_strain_l2_m2.dat")
    for radius in 100, 214, 500:
        assert measure("mp_psi4_l2_stitched.h5", "--radius", radius) == pytest.approx(strain, rel=0.04)


@pytest.mark.oracle
@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("nr/SXS_BBH_2325/Lev2/Strain_N2.h5", 910),
        ("nr/SXS_RPDMB_sample_CCE.h5", None),
        ("cases/precessing_memory_rpdmb/Strain_N2.h5", 300),
        ("cases/precessing_memory_rpxmb/Strain_N2.h5", 300),
    ],
)
def test_sxs_files_agree_with_the_sxs_package(read, shared, name, start):
    import sxs

    path = shared / "data" / name
    stored = sxs.load(str(path))
    cleaned = sxs.waveforms.memory.remove_memory(stored, integration_start_time=start)
    for theirs, flags, tolerance in (stored, [], 1e-9), (cleaned, ["--memory=remove", "--set=memory.passes=1"], 1e-5):
        ours = read(path, *flags)
        assert len(ours.modes) == stored.data.shape[1]
        assert np.ptp(ours.t - theirs.t) < 1e-9
        error = max(np.abs(h - theirs.data[:, theirs.index(*mode)]).max() for mode, h in ours.modes.items())
        print(name, flags, error / np.abs(stored.data).max())
        assert error < tolerance * np.abs(stored.data).max()


@pytest.mark.oracle
@pytest.mark.parametrize("name", ["BAM_q1.2_dc1dc2_lvcnr.h5", "GT0001_lvcnr.h5", "GT0901_lvcnr_old.h5"])
def test_lvcnr_files_agree_with_scipy(read, shared, name):
    from scipy.interpolate import InterpolatedUnivariateSpline

    wave = read(shared / "data/nr" / name)
    with h5py.File(shared / "data/nr" / name) as file:
        x, y = ("X", "Y") if "X" in file["amp_l2_m2"] else ("knots", "data")
        t = wave.t - wave.t[0] + file["amp_l2_m2"][x][0]
        for (ell, m), h in wave.modes.items():
            groups = file[f"amp_l{ell}_m{m}"], file[f"phase_l{ell}_m{m}"]
            amplitude, phase = (InterpolatedUnivariateSpline(g[x][:], g[y][:], k=g["deg"][()])(t) for g in groups)
            assert np.abs(h - amplitude * np.exp(1j * phase)).max() < 1e-9
