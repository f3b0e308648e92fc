"""The last orbits before a merger, measured with no option."""

import sys
from pathlib import Path

import eccflow
import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "bench"))
import short_runs

pytestmark = pytest.mark.filterwarnings("ignore::eccflow.EccflowWarning")
POINTS = [0.1, 0.25, 0.5]


def random_binaries(seed, count, eccentricities, **options):
    """Every third one precesses."""
    random = np.random.default_rng(seed)
    for k in range(count):
        spins = {"chi_p": 0.6, "wobble": 1, "asymmetry": 1} if k % 3 == 0 else {"chi_p": 0}
        waveform = eccflow.synthetic(
            orbits=12,
            eccentricity=random.uniform(*eccentricities),
            mass_ratio=random.uniform(1, 8),
            chi1=random.uniform(-0.6, 0.6),
            mean_anomaly=random.uniform(0, 2 * np.pi),
            **spins,
            **options,
        )
        yield short_runs.count_orbits(f"binary {k}", waveform)


def expect_rate(runs, orbits, rate, **spoil):
    rows = [row for run in runs for row in short_runs.measure_cut(run, orbits, POINTS, **spoil)]
    assert len(rows) >= 15
    assert [row for row in rows if row.wrong] == []
    assert np.mean([row.good for row in rows]) >= rate


@pytest.fixture(scope="module")
def eccentric():
    return list(random_binaries(1, 18, (0.06, 0.7)))


@pytest.mark.parametrize("spoil", [{}, {"noise": 1e-3}, {"junk": 0.1}], ids=str)
@pytest.mark.parametrize(("orbits", "rate"), [(5, 0.95), (4, 0.9), (3, 0.5)])
def test_the_last_orbits_give_the_answer_of_the_whole_run(eccentric, orbits, rate, spoil):
    expect_rate(eccentric, orbits, rate, **spoil)


def test_the_first_sample_of_a_short_run_is_answered(eccentric):
    for run in eccentric:
        t, modes = short_runs.cut(run, 4, 0, 0)
        assert eccflow.measure((t, modes), tref=t[0]).status == "measured"


def test_the_last_orbits_do_not_hide_a_faint_eccentricity():
    waveform = eccflow.synthetic(eccentricity=1e-3, orbits=4.6, chi_p=0)
    result = eccflow.measure(waveform, tref=waveform.t[0])
    assert result.status == "measured"
    assert result.eccentricity == pytest.approx(1e-3, rel=0.05)


@pytest.mark.shared
@pytest.mark.parametrize(
    ("files", "rates"),
    [(["sweep/*.h5"], (0.98, 0.98, 0.9)), (["nr/SXS_BBH*", "nr/NCSA*/*l2_m2.dat", "cases/nr_*"], (1, 1, 0.9))],
)
def test_the_last_orbits_of_models_and_simulations(shared, files, rates):
    runs = list(short_runs.load_runs(path for pattern in files for path in (shared / "data").glob(pattern)))
    for orbits, rate in zip((5, 4, 3), rates, strict=True):
        expect_rate(runs, orbits, rate)


@pytest.mark.parametrize("orbits", [3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5])
def test_a_short_circular_run_gets_only_a_bound(orbits):
    for run in random_binaries(2, 9, (0, 0)):
        result = eccflow.measure(short_runs.cut(run, orbits, 0, 0))
        assert set(result.status) == {"upper_bound"}
        assert result.eccentricity.max() < 0.02


@pytest.mark.parametrize("orbits", [2.6, 3, 3.5])
def test_round_off_is_no_eccentricity(orbits):
    for mass_ratio in np.linspace(1, 8, 15):
        waveform = eccflow.synthetic(eccentricity=0, orbits=orbits, merger=False, chi_p=0, mass_ratio=mass_ratio)
        assert set(eccflow.measure(waveform).status) == {"upper_bound"}


def test_round_off_does_not_set_the_bound():
    waveform = eccflow.synthetic(eccentricity=0, orbits=3, chi_p=0)
    turned = [(waveform.t, waveform.modes[2, 2] * np.exp(1j * angle)) for angle in range(8)]
    bounds = [eccflow.measure(each).eccentricity[0] for each in turned]
    assert max(bounds) < 1.05 * min(bounds)


@pytest.mark.oracle
@pytest.mark.parametrize("model", ["IMRPhenomTPHM", "SpinTaylorT4"])
def test_short_runs_of_circular_models_get_only_bounds(model):
    lal, simulation = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
    random, mass, statuses = np.random.default_rng(11), 50, []
    for k in range(12):
        masses = mass * lal.MSUN_SI * np.array([q := random.uniform(1, 8), 1]) / (1 + q)
        spins = random.uniform(-0.5, 0.5, (2, 3)) * [k % 2, k % 2, 1]
        approximant = simulation.GetApproximantFromString(model)
        mode = simulation.SimInspiralChooseTDModes(
            0, mass * lal.MTSUN_SI, *masses, *spins.ravel(), 20, 20, 1e6 * lal.PC_SI, None, 2, approximant
        )
        modes = {}
        while mode:
            modes[mode.l, mode.m] = np.array(mode.mode.data.data)
            mode = mode.next
        run = short_runs.count_orbits(model, eccflow.Waveform(np.arange(len(modes[2, 2]), dtype=float), modes))
        for orbits in np.arange(3.5, 7.5, 0.5) if run else ():
            statuses += set(eccflow.measure(short_runs.cut(run, orbits, 0, 0)).status)
    assert len(statuses) >= 40
    assert set(statuses) == {"upper_bound"}
