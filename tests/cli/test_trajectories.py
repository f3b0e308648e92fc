"""Trajectories as an input: each layout, what simulations do to them, and the answers against an orbit's own."""

import csv
import gzip
import json
import re
from functools import cache

import h5py
import numpy as np
import pytest
from eob import Binary
from scipy.interpolate import CubicSpline
from scipy.signal import argrelextrema
from scipy.spatial.transform import Rotation

TREF = 1200


@cache
def orbit(slowing=0.95, separation=17, duration=1e5):
    return Binary(2, 0.3).evolve(separation, slowing * (separation + 0.9) ** -1.5, 0, duration)


def e_omega(run, t):
    """From the orbit's own frequency, by splines through its extrema about the chirp."""
    inspiral = run.t < 0.95 * run.t[-1]
    left, log_omega = np.log(run.t[-1] - run.t[inspiral]), np.log(run.omega[inspiral])
    oscillation = log_omega - np.polynomial.Polynomial.fit(left, log_omega, 2)(left)
    peaks = [argrelextrema(oscillation, test)[0] for test in (np.greater, np.less)]
    high, low = (np.sqrt(CubicSpline(run.t[at], run.omega[at])(t)) for at in peaks)
    return (high - low) / (high + low)


def columns(run):
    return np.column_stack([run.t, *run.positions()])


def restarts(rows):
    """Three pieces, of which the first two run on with numbers that the next replaces."""
    third = len(rows) // 3
    pieces = [rows[: third + 40].copy(), rows[third : 2 * third + 7].copy(), rows[2 * third :]]
    pieces[0][third:, 1] += 0.5
    pieces[1][third:, 1] += 0.5
    return enumerate(pieces)


def save(path, rows, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows, "%.15g", **options)
    return path


def save_hdf5(path, **datasets):
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file.update(datasets)
    return path


def spec(folder, rows):
    for k, piece in restarts(rows):
        centres = {
            f"Ah{b}.dir/CoordCenterInertial.dat": piece[:, [0, c, c + 1, c + 2]] for b, c in (("A", 1), ("B", 4))
        }
        save_hdf5(folder / f"Lev2_A{'ABC'[k]}/Run/ApparentHorizons/Horizons.h5", **centres)


def spectre(folder, rows):
    for k, piece in restarts(rows):
        centres = {
            f"ApparentHorizons/ControlSystemAh{b}_Centers.dat": np.c_[
                piece[:, 0], 0 * piece[:, :3] + c, piece[:, c : c + 3]
            ]
            for b, c in (("A", 1), ("B", 4))
        }
        save_hdf5(folder / f"Segment_000{k}/BbhReductions.h5", **centres)


def carpet(folder, rows):
    """With fewer columns than usual, so that only the header tells."""
    header = "column format: 1:it 2:time 3:data\ndata columns: " + " ".join(
        f"{3 + 2 * a + b}:pt_loc_{axis}[{b}]" for a, axis in enumerate("xyz") for b in (0, 1)
    )
    for k, piece in restarts(rows):
        table = np.c_[8 * piece[:, 0], piece[:, [0, 1, 4, 2, 5, 3, 6]]]
        save(folder / f"output-000{k}/run/puncturetracker::pt_loc..asc", table, header=header)


def one_file_a_body(name, first):
    def write(folder, rows):
        for k, piece in restarts(rows):
            for b in (0, 1):
                table = np.c_[8 * piece[:, 0], piece[:, 0], piece[:, 1 + 3 * b : 4 + 3 * b], piece[:, 1:4]]
                save(folder / f"output-000{k}" / name.format(first + b), table)

    return write


def grchombo(folder, rows):
    save(
        folder / "data/punctures.dat",
        np.vstack([piece for _, piece in restarts(rows)]),
        header="time x_1 y_1 z_1 x_2 y_2 z_2",
    )


@pytest.fixture(scope="module")
def expected(eccflow, tmp_path_factory):
    path = orbit().save_horizons(tmp_path_factory.mktemp("plain") / "Horizons.h5")
    return eccflow.json("measure", path, "--tref", TREF)


def assert_same(result, expected, rel=1e-6):
    assert result["definition"] == "e_Omega"
    assert result["eccentricity"] == pytest.approx(expected["eccentricity"], rel=rel)
    assert result["mean_anomaly"] == pytest.approx(expected["mean_anomaly"], abs=3 * rel)


@pytest.mark.parametrize(("slowing", "separation"), [(0.985, 17), (0.95, 17), (0.8, 23), (0.6, 50)])
@pytest.mark.parametrize("estimator", ["auto", "extrema", "orbit_fit"])
def test_the_answer_is_the_orbits_own(eccflow, tmp_path, slowing, separation, estimator):
    run = orbit(slowing, separation)
    t = 0.4 * run.t[-1]
    result = eccflow.json("measure", run.save_horizons(tmp_path / "run.h5"), "--tref", t, "--estimator", estimator)
    (e,), (error,) = result["eccentricity"], result["eccentricity_error"]
    assert abs(e - e_omega(run, t)) < 3 * error < 0.05 * e
    assert (result["definition"], result["gauge_dependent"], "is_e_gw" in result) == ("e_Omega", True, False)
    assert "gauge_dependent" in result["flags"]
    assert not result["needs_more_orbits"]


LAYOUTS = {
    "SpEC": spec,
    "SpECTRE": spectre,
    "Einstein Toolkit": carpet,
    "AHFinderDirect": one_file_a_body("BH_diagnostics.ah{}.gp", 1),
    "MAYA": one_file_a_body("ShiftTracker{}.asc", 0),
    "GRChombo": grchombo,
}


@pytest.mark.parametrize("code", LAYOUTS)
def test_layouts_with_restarts(eccflow, tmp_path, expected, code):
    LAYOUTS[code](tmp_path, columns(orbit()))
    assert_same(eccflow.json("measure", tmp_path, "--tref", TREF), expected)
    described = eccflow.json("info", tmp_path)
    assert (described["quantity"], described["precessing"]) == ("trajectories", False)
    assert code in described["format"]


def test_plain_columns_and_arrays(eccflow, tmp_path, expected):
    rows = columns(orbit())
    np.save(tmp_path / "rows.npy", rows)
    np.savez(tmp_path / "vectors.npz", t=rows[:, 0], x1=rows[:, 1:4], x2=rows[:, 4:])
    named = save(tmp_path / "named.csv", rows[:, ::-1], header="zB,yB,xB,zA,yA,xA,time", delimiter=",", comments="")
    (tmp_path / "named.gz").write_bytes(gzip.compress(named.read_bytes()))
    save(tmp_path / "bare.txt", np.c_[rows[:, 1], rows])
    save_hdf5(tmp_path / "plain.h5", **dict(zip(["t", "x1", "y1", "z1", "x2", "y2", "z2"], rows.T, strict=True)))
    eccflow("convert", named, "-o", tmp_path / "converted.h5")
    for name, *flags in (
        ["rows.npy", "--quantity", "trajectories"],
        ["vectors.npz"],
        ["named.csv"],
        ["named.gz"],
        ["bare.txt", "--columns=-,t,x1,y1,z1,x2,y2,z2"],
        ["plain.h5"],
    ):
        assert_same(eccflow.json("measure", tmp_path / name, "--tref", TREF, *flags), expected)
    assert_same(eccflow.json("measure", tmp_path / "converted.h5", "--tref", TREF), expected, 2e-3)


def test_orientation_rows_after_the_merger_and_lost_horizons(eccflow, tmp_path, expected):
    run = orbit()
    turn = Rotation.from_euler("zyz", [0.3, 2.5, 1])
    first, second = (np.c_[run.t, turn.apply(x)] for x in run.positions(drift=(3e-3, 0, -1e-3)))
    after = np.c_[run.t[-1] + np.arange(1, 4000), np.random.default_rng(0).normal(0, 1e-3, (3999, 3))]
    first, second = np.r_[first, after], np.r_[second, after * [1, -1, -1, 1]]
    first[[700, 1500], 1:] = np.nan
    centres = {"AhA.dir/CoordCenterInertial.dat": first, "AhB.dir/CoordCenterInertial.dat": np.delete(second, 900, 0)}
    assert_same(eccflow.json("measure", save_hdf5(tmp_path / "h.h5", **centres), "--tref", TREF), expected, 1e-3)


def test_bodies_on_different_times_and_a_last_line_in_the_making(eccflow, tmp_path, expected):
    rows = columns(orbit())
    save(tmp_path / "ShiftTracker0.asc", rows[::2, [0, 0, 1, 2, 3]])
    with save(tmp_path / "ShiftTracker1.asc", rows[1::3, [0, 0, 4, 5, 6]]).open("a") as file:
        file.write("123456 12")
    assert_same(eccflow.json("measure", tmp_path / "ShiftTracker1.asc", "--tref", TREF), expected, 2e-3)


@pytest.mark.parametrize("mass", [1, 2.7])
def test_junk_that_comes_back_is_left_out(eccflow, tmp_path, mass):
    run = orbit(0.999)
    clean = eccflow.json(
        "measure", run.save_horizons(tmp_path / "clean.h5"), "--tref", TREF, "--estimator", "orbit_fit"
    )
    rows = columns(run)
    rows[:, 1] += 3e-3 * np.exp(-(((run.t - 380) / 25) ** 2)) * np.sin(run.t / 2.5)
    path = save(tmp_path / "punctures.dat", mass * rows)
    result = eccflow.json("measure", path, "--tref", mass * TREF, "--estimator", "orbit_fit")
    assert 170 < clean["tmin"] < 230
    assert 420 < result["tmin"] / mass < 520
    assert_same(result, clean, 1e-2)
    assert eccflow.json("measure", path, "--junk-orbits", 0, "--estimator", "orbit_fit")["tmin"] < 5


@pytest.mark.parametrize("waveform", ["strain.h5", "strain_l2_m2.dat"])
def test_a_folder_with_both_gives_the_waveforms_answer(eccflow, tmp_path, expected, waveform):
    run = orbit()
    run.save_horizons(tmp_path / "Horizons.h5")
    if waveform.endswith(".h5"):
        run.save_strain(tmp_path / waveform)
    else:
        save(tmp_path / waveform, np.c_[run.t, run.h22.real, run.h22.imag])
        grchombo(tmp_path, columns(run))
    result = eccflow.json("measure", tmp_path, "--tref", TREF)
    assert (result["definition"], "gauge_dependent" in result) == ("e_gw", False)
    assert result["eccentricity"] == eccflow.json("measure", tmp_path / waveform, "--tref", TREF)["eccentricity"]
    assert_same(eccflow.json("measure", tmp_path, "--tref", TREF, "--quantity", "trajectories"), expected)
    assert "no trajectories" in eccflow("measure", tmp_path / waveform, "--quantity", "trajectories", status=1).stderr


@pytest.mark.parametrize("estimator", ["auto", "omega_dot"])
@pytest.mark.parametrize("slowing", [0.9975, 0.99])
def test_two_and_a_half_orbits_are_enough(eccflow, tmp_path, estimator, slowing):
    run = orbit(slowing)
    rows = columns(run)
    whole = eccflow.json("measure", save(tmp_path / "punctures.dat", rows), "--tref", 800)

    def so_far(orbits, **options):
        path = save(tmp_path / "punctures.dat", rows[run.phi < run.phi[215] + 2 * np.pi * orbits])
        return eccflow("measure", path, "--tref", 800, "--estimator", estimator, "--json", **options)

    early = json.loads(so_far(2.5).stdout)
    assert abs(early["eccentricity"][0] - whole["eccentricity"][0]) < 3 * early["eccentricity_error"][0]
    assert early["eccentricity_error"][0] < 0.05 * whole["eccentricity"][0]
    assert not early["needs_more_orbits"]
    assert "needs_more_orbits" in json.loads(so_far(2.15).stdout)["flags"]
    assert "too_short" in so_far(1.3, status=1).stderr


def test_a_kepler_ellipse_in_seconds_and_metres(eccflow, tmp_path):
    e, u = 0.4, np.linspace(0.3, 90, 4000)
    x = 1e9 * np.c_[np.cos(u) - e, np.sqrt(1 - e * e) * np.sin(u)]
    path = save(tmp_path / "pulsar.txt", np.c_[3600 * (u - e * np.sin(u)), x / 2, -x / 2], header="t x1 y1 x2 y2")
    result = eccflow.json("measure", path, "--tref", 3600 * (14 * np.pi + 1))
    assert result["eccentricity"] + result["mean_anomaly"] == pytest.approx([e, 1], rel=1e-4)
    assert "unknown_units" in result["flags"]


def test_a_batch_takes_a_folder_with_both_as_one_run(eccflow, tmp_path):
    run = orbit()
    for name in "ab":
        save(tmp_path / name / "strain_l2_m2.dat", np.c_[run.t, run.h22.real, run.h22.imag])
        run.save_horizons(tmp_path / name / "Horizons.h5")
    for flags, definition in (([], "e_gw"), (["--quantity", "trajectories"], "e_Omega")):
        output = tmp_path / f"{definition}.csv"
        eccflow("batch", tmp_path / "a", tmp_path / "b", "--tref", TREF, "-o", output, *flags)
        rows = list(csv.DictReader(output.read_text().splitlines()))
        assert [(row["file"][-1], row["definition"]) for row in rows] == [("a", definition), ("b", definition)]


def test_a_circular_orbit_gets_a_bound(eccflow):
    for estimator in ("auto", "omega_dot"):
        flags = ["--quantity", "trajectories", "--set", "source.eccentricity=0", "--set", "source.wobble=1"]
        result = eccflow.json("measure", *flags, "--tref", -5000, "--estimator", estimator)
        assert result["status"] == ["upper_bound"]
        assert result["eccentricity"][0] < 2e-4  # a tenth of what the wobble would pass for


def test_no_figure_calls_it_e_gw(eccflow, tmp_path):
    eccflow("measure", "--quantity", "trajectories", "--plot", tmp_path / "a.svg", "--set", "plot.panels=eccentricity")
    words = re.sub(r"<[^>]*>", "", (tmp_path / "a.svg").read_text())
    assert "eΩ" in words and "gw" not in words


def test_specs_fit_takes_no_late_chirp_for_an_eccentricity(eccflow):
    """The built-in binary is exactly circular."""
    flags = ["--quantity=trajectories", "--estimator=omega_dot", "--set=source.eccentricity=0", "--set=source.chi_p=0"]
    for orbits in (4, 5, 7, 12):
        assert set(eccflow.json("measure", *flags, f"--set=source.orbits={orbits}")["status"]) == {"upper_bound"}


def test_specs_fit_refuses_a_large_eccentricity(eccflow, tmp_path):
    path = orbit(0.8, 23).save_horizons(tmp_path / "run.h5")
    assert "for small eccentricities" in eccflow("measure", path, "--estimator", "omega_dot", status=1).stderr


def test_the_study_sets_the_filter_against_specs_fit(eccflow):
    table = eccflow.json("run", "studies/spec")
    rows = {key: np.array(table[key]) for key in ("input", "method", "tref", "eccentricity")}

    def at(label, method):
        own = (rows["input"] == label) & (rows["method"] == method)
        return np.interp(-6000, rows["tref"][own].astype(float), rows["eccentricity"][own].astype(float))

    assert at("e = 0.001", "filtered") == pytest.approx(at("e = 0.001", "SpEC"), rel=0.1)
    assert at("e = 0.01", "filtered") == pytest.approx(at("e = 0.01", "SpEC"), rel=0.05)
    assert at("e = 0.0003", "unfiltered") != pytest.approx(at("e = 0.0003", "SpEC"), rel=0.5)


def test_the_study_puts_both_on_the_waveforms_axis(eccflow, tmp_path):
    run = orbit(0.985)
    run.save_horizons(tmp_path / "Horizons.h5")
    run.save_strain(tmp_path / "strain.h5", delay=-run.t[-1])
    table = eccflow.json("run", "studies/spec", tmp_path, "--tref", -2000)
    spec_e, filtered, _ = table["eccentricity"]
    assert spec_e == pytest.approx(e_omega(run, run.t[-1] - 2000), rel=0.02)
    assert 1 < filtered / spec_e < 1.25


def refusals(folder):
    rows = columns(orbit())
    yield "only one body", save(folder / "a/ShiftTracker0.asc", rows[:, [0, 0, 1, 2, 3]])
    yield "one place", save(folder / "b/punctures.dat", rows[:, [0, 1, 2, 3, 1, 2, 3]])
    yield "10 positions an orbit", save(folder / "c/punctures.dat", rows[::190])
    yield "More orbits are needed", save(folder / "d/punctures.dat", rows[:300])
    yield "need more", save(folder / "f/punctures.dat", rows[:, :5])
    yield "lacks y2", save(folder / "g.txt", rows[:, :5], header="t x1 y1 z1 x2")
    spec(folder / "h", rows)
    (folder / "h/Lev2_AC").rename(folder / "h/Lev3_AA")
    yield "more than one run", folder / "h"


def test_bad_input_is_explained(eccflow, tmp_path):
    for words, path in refusals(tmp_path):
        assert words in eccflow("measure", path, status=1).stderr
    good = orbit().save_horizons(tmp_path / "good.h5")
    assert "no waveform" in eccflow("measure", good, "--quantity", "strain", status=1).stderr
    assert "these are trajectories" in eccflow("measure", good, "--definition", "e_xi", status=1).stderr
