"""The orbit fit near a separatrix, where it must be within its bars or refuse."""

import eccflow
import numpy as np
import pytest
from geodesics import zoom_whirl

pytestmark = pytest.mark.filterwarnings("ignore::eccflow.EccflowWarning")


def expect_truth(orbit):
    result = eccflow.measure((orbit.t, orbit.h22), estimator="orbit_fit")
    e, anomaly = orbit.truth(result.tref)
    assert set(result.status) == {"measured"}
    assert np.all(abs(result.eccentricity - e) < 4 * result.eccentricity_error)
    assert np.all(abs(np.angle(np.exp(1j * (result.mean_anomaly - anomaly)))) < 4 * result.mean_anomaly_error)
    return np.median(result.eccentricity_error / e)


@pytest.mark.parametrize(
    ("a", "e", "gap", "periods", "shrink", "bar"),
    [
        (0.5, 0.7, 1.8, 6, 0, 3e-4),  # 1.7 turns a period
        (0, 0.82, 0.594, 6.8, 0, 0.003),  # omega_gw is flat at the pericenter
        (0.5, 0.83, 0.3, 10, 0, 0.01),
        (-0.6, 0.7, 0.06, 7, 0, 0.01),
        (0.9, 0.06, 0.37, 10, 0, 0.01),
        (0.5, 0.73, 0.25, 3.6, 0.3, 0.01),
        (0.9, 0.52, 0.9, 5, 0.7, 0.01),
        (0, 0.35, 0.1, 2.7, 0, 0.1),  # 3.7 turns
    ],
)
def test_the_bars_hold_on_a_zoom_whirl_orbit(a, e, gap, periods, shrink, bar):
    assert expect_truth(zoom_whirl(a, e, gap, periods, shrink=shrink)) < bar


@pytest.mark.parametrize(("a", "e", "gap"), [(0.9, 0.06, 0.37), (-0.6, 0.63, 0.19), (0.5, 0.14, 0.31)])
def test_noise_does_not_hide_a_misfit(a, e, gap):
    orbit = zoom_whirl(a, e, gap, 10)
    orbit.h22 += 1e-3 * abs(orbit.h22).min() * (np.random.default_rng(0).normal(size=(len(orbit.t), 2)) @ [1, 1j])
    assert expect_truth(orbit) < 0.005


@pytest.mark.parametrize(("a", "e", "gap"), [(0, 0.34, 0.006), (0.9, 0.85, 0.02), (-0.6, 0.07, 0.005)])
def test_too_many_whirls_are_refused_and_left_to_the_extrema(a, e, gap):
    orbit = zoom_whirl(a, e, gap, 6)
    with pytest.raises(eccflow.MeasurementError, match="zoom-whirl"):
        eccflow.measure((orbit.t, orbit.h22), estimator="orbit_fit")
    result = eccflow.measure((orbit.t, orbit.h22), extrema="frequency")
    assert result.eccentricity == pytest.approx(orbit.e_gw[0], rel=1e-3)


@pytest.mark.shared
@pytest.mark.parametrize("excluded", [0, 2])
def test_one_whirl_and_a_plunge_are_refused(shared, excluded):
    path = shared / "data/nr/Teukolsky_hm02_ecc_p09_e09_a00_q_1000.dat"
    t, real, imaginary = np.loadtxt(path, usecols=(0, 1, 2), unpack=True)
    with pytest.raises(eccflow.MeasurementError, match=r"too short|zoom-whirl"):
        eccflow.measure(
            (t, real + 1j * imaginary),
            estimator="orbit_fit",
            exclude_orbits=excluded,
            options={"inspiral.trim": False},
        )


@pytest.mark.parametrize(
    ("a", "e", "gap", "periods"), [(0.9, 0.12, 0.008, 7), (0.5, 0.79, 0.01, 9), (0, 0.32, 0.012, 6)]
)
def test_the_bar_of_l_allows_for_flat_pericenters(a, e, gap, periods):
    orbit = zoom_whirl(a, e, gap, periods)
    result = eccflow.measure((orbit.t, orbit.h22))
    _, anomaly = orbit.truth(result.tref)
    assert np.all(abs(np.angle(np.exp(1j * (result.mean_anomaly - anomaly)))) < 4 * result.mean_anomaly_error)
