"""Steering in closed loops with an effective-one-body orbit, its advice to stop, its refusals and its history."""

import csv
import math
import resource
from functools import cache

import eccflow as package
import numpy as np
import pytest
from eob import Binary
from steering import by_steer, circular_loop, eccentric_loop, quietly, random_binary, waveform_of

BINARY, START, DURATION = Binary(2, 0.3, (2e-3, 3e-5)), (16.0, 0.0142, 0.0), 1900


@cache
def run_from(initial, duration=DURATION):
    return BINARY.evolve(*initial, duration)


def steer(initial=START, duration=DURATION, **options):
    run = run_from(initial, duration)
    return quietly(package.steer, package.trajectories(run.t, *run.positions()), initial, **options)


def next_of(advice):
    return advice["separation"], advice["omega"], advice["adot"]


@pytest.mark.parametrize("index", range(3))
def test_three_corrections_make_an_orbit_circular(tmp_path, index):
    rng = np.random.default_rng([1, index])
    found = circular_loop(random_binary(rng), rng, by_steer(tmp_path / "history.csv"), most_runs=4)
    assert found[-1] < 1e-4 < found[0]


@pytest.mark.parametrize("index", range(2))
def test_three_corrections_reach_an_eccentric_target(tmp_path, index):
    rng = np.random.default_rng([2, index])
    misses = eccentric_loop(random_binary(rng), rng, by_steer(tmp_path / "history.csv"), most_runs=4)
    assert misses[-1] < 1 < misses[0]


def test_from_a_circular_run_to_an_e_omega_and_the_advice_to_stop(tmp_path):
    target = {"tref": 1300, "eccentricity": 0.25, "anomaly": 1.0, "frequency": 0.0031}
    initial, statuses = (22.0, 0.00915, 0.0), []
    while "target_met" not in statuses and len(statuses) < 5:
        run, advice = run_from(initial, 4000), steer(initial, 4000, history=tmp_path / "h.csv", **target)
        initial = next_of(advice)
        statuses.append(advice["status"])
    assert statuses[:-1] == ["continue"] * (len(statuses) - 1)
    assert (statuses[-1], advice["stop"], advice["definition"]) == ("target_met", True, "e_Omega")
    got = quietly(package.measure, package.trajectories(run.t, *run.positions()), tref=1300)
    assert (got.eccentricity, got.average_frequency) == pytest.approx((0.25, 0.0031), rel=0.005)
    assert got.mean_anomaly == pytest.approx(1, abs=0.05)


def test_a_delayed_waveform_in_other_units():
    t, h = waveform_of(run_from(START))
    plain = quietly(package.steer, (t, h), START)
    scaled = quietly(package.steer, (2.7 * t + 400, h), (2.7 * 16, 0.0142 / 2.7, 0), total_mass=2.7, start=400)
    assert np.multiply(next_of(scaled), [1 / 2.7, 2.7, 2.7]) == pytest.approx(next_of(plain), rel=1e-4)
    assert steer(next_of(plain))["eccentricity"] < steer()["eccentricity"] / 10


def test_a_circular_orbit_at_another_frequency(tmp_path):
    initial, target = START, {"tref": 900, "frequency": 0.0042, "history": tmp_path / "h.csv"}
    for _ in range(3):
        initial = next_of(steer(initial, **target))
    assert run_from(initial).omega[900] / math.pi == pytest.approx(0.0042, rel=0.005)
    assert steer(initial, **target)["status"] == "target_met"


def test_the_keys_of_spectre():
    advice = steer()
    assert (advice["NewD0"], advice["NewOmega0"], advice["NewAdot0"]) == next_of(advice)
    assert (advice["D0"], advice["DeltaD0"], advice["DeltaOmega0"]) == (16, 0, advice["omega"] - 0.0142)
    assert 0 < advice["EccentricityError"] < advice["Eccentricity"] / 10
    assert all(type(advice[key]) is float for key in ("NewOmega0", "Eccentricity", "Tmin", "Tmax"))


def test_noise_ends_the_loop(tmp_path):
    initial = START
    for _ in range(3):
        initial = next_of(steer(initial, history=tmp_path / "h.csv"))
    run = run_from(initial)
    first, second = run.positions()
    first += 2e-3 * np.sin(np.outer(run.t, [0.0371, 0.0523, 0.0294]))
    advice = quietly(package.steer, package.trajectories(run.t, first, second), initial, tolerance=1e-7)
    assert (advice["status"], advice["stop"]) == ("within_error", True)


def test_runs_that_do_not_improve_end_it_too(tmp_path):
    """The code's junk differs from run to run."""
    initial, statuses = START, []
    for shift in (0, 1e-3, -4e-3, 6e-3):
        run = Binary(2, 0.3, (shift, 0)).evolve(*initial, DURATION)
        advice = quietly(package.steer, waveform_of(run), initial, history=tmp_path / "h.csv")
        initial = next_of(advice)
        statuses.append(advice["status"])
    assert statuses == ["continue", "continue", "continue", "stalled"]


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("plunge", {"tref": 900, "eccentricity": 0.3, "anomaly": 0, "frequency": 0.03}),
        ("plunge", {"tref": 900, "eccentricity": 0.9, "anomaly": 0, "frequency": 0.004}),
        ("plunge", {"tref": 900, "frequency": 0.05}),
        ("needs one", {"eccentricity": 0.3}),
        ("no anomaly", {"anomaly": 1}),
        ("go together", {"frequency": 0.004}),
        ("out of range", {"tref": 9000, "eccentricity": 0.1, "anomaly": 0, "frequency": 0.004}),
    ],
)
def test_refusals_leave_no_history(tmp_path, words, options):
    with pytest.raises(package.EccflowError, match=words):
        steer(history=tmp_path / "h.csv", **options)
    assert list(tmp_path.iterdir()) == []


def test_every_proposal_is_bound_and_survives_its_first_pericenter():
    rng, proposals = np.random.default_rng(3), 0
    for _ in range(16):
        e, frequency = rng.uniform(0, 0.95), 10 ** rng.uniform(-3.6, -1.7)
        try:
            initial = next_of(steer(tref=900, eccentricity=e, anomaly=rng.uniform(0, 6), frequency=frequency))
        except package.EccflowError:
            continue
        proposals += 1
        run = BINARY.evolve(*initial, 900 + 2.5 / frequency, step=5)
        assert run.t[-1] > 850
        assert run.r.argmax() < len(run.r) - 1 or run.r.argmin() > 0
    assert 6 < proposals < 16


def test_initial_data_that_are_not_the_runs():
    t, h = waveform_of(run_from(START))
    for wrong in ((0.0142, 16, 0), (16, 2 * 0.0142, 0), (8, 0.0142, 0), (16, 0.0142, 0.01)):
        with pytest.raises(package.EccflowError, match="cannot have led"):
            quietly(package.steer, (t, h), wrong)
    with pytest.raises(package.EccflowError, match="start"):
        quietly(package.steer, (t - t[-1], h), START)


@pytest.fixture
def two_runs(tmp_path):
    path = tmp_path / "history.csv"
    second = next_of(steer(history=path))
    return path, second, steer(second, history=path)


def test_a_repeated_call_changes_nothing(two_runs):
    path, second, advice = two_runs
    before = path.read_text()
    assert steer(second, history=path) == advice
    assert next_of(steer(second)) != next_of(advice)
    steer(history=path)
    assert path.read_text() == before
    rows = list(csv.DictReader(before.splitlines()))
    assert [float(row["omega"]) for row in rows] == [START[1], second[1]]
    assert float(rows[1]["eccentricity"]) == advice["eccentricity"]


def test_a_history_that_people_have_edited(two_runs):
    path, second, advice = two_runs
    lines = path.read_text().replace(",", ";").replace(".", ",").splitlines()
    edited = [f"{note};{line}" for note, line in zip(["job", '"4711; first"', "4712"], lines, strict=True)]
    path.write_text("\r\n".join(["# q = 2", *edited, ""]), encoding="utf-16")
    assert next_of(steer(second, history=path)) == next_of(advice)
    assert path.read_text().splitlines()[:3] == ["# q = 2", *edited[:2]]
    assert path.read_text().splitlines()[3].startswith("4712;16;")


@pytest.mark.parametrize(
    ("words", "spoil"),
    [
        ("no history of runs", lambda text: "a,b\n1,2\n"),
        ("line 3", lambda text: text[:-60]),
        ("line 2", lambda text: text.replace("0.0142,", "O.0142,")),
        ("cannot be of one binary", lambda text: text.replace("0.0142,", "0.0171,")),
    ],
)
def test_a_spoiled_history_is_left_alone(two_runs, words, spoil):
    path, second, _ = two_runs
    path.write_text(spoiled := spoil(path.read_text()))
    with pytest.raises(package.EccflowError, match=words):
        steer(second, history=path)
    assert path.read_text() == spoiled


def test_the_command_line(eccflow, tmp_path):
    path, history = run_from(START).save_horizons(tmp_path / "Horizons.h5"), tmp_path / "history.csv"
    call = ["steer", path, "--initial", "16,0.0142,0"]
    assert next_of(eccflow.json(*call, "--history", history)) == pytest.approx(next_of(steer()), rel=1e-9)
    assert "omega: 0.014" in eccflow(*call).stdout
    assert "--initial" in eccflow("steer", path, status=2).stderr
    assert "--anomaly" in eccflow(*call, "--eccentricity", 0.1, status=2).stderr
    assert "is an input" in eccflow(*call, "--history", path, status=2).stderr
    assert "its own file" in eccflow(*call, "--history", history, "-o", history, status=2).stderr


def test_a_history_that_cannot_be_written_whole_stays_as_it_was(eccflow, tmp_path, two_runs):

    history, _, advice = two_runs
    before, third = history.read_text(), next_of(advice)
    path = run_from(third).save_horizons(tmp_path / "Horizons.h5")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2,) * 2)

    eccflow("steer", path, "--initial", ",".join(map(repr, third)), "--history", history, status=1, preexec_fn=limit)
    assert history.read_text() == before
