"""`eccflow measure` on waveform files that are awkward or unusable."""

import h5py
import numpy as np
import pytest

POINTS = "-7000,-5000,-3000"


def save(path, t, modes):
    with h5py.File(path, "w") as file:
        file["t"] = t
        for name, h in modes.items():
            file[name] = h
    return path


def synthetic(eccflow, folder, *settings):
    pipeline = folder / "source.json"
    pipeline.write_text('{"nodes": {"source": {"stage": "synthetic"}}, "result": "source.modes"}')
    eccflow("run", pipeline, "-o", folder / "made.h5", *(f"--set=source.{item}" for item in ("step=1", *settings)))
    with h5py.File(folder / "made.h5") as file:
        return file["t"][:], {name: file[name][:] for name in file if name.startswith("h_")}


@pytest.fixture(scope="module")
def precessing(eccflow, tmp_path_factory):
    return synthetic(eccflow, tmp_path_factory.mktemp("precessing"))


@pytest.fixture(scope="module", params=[0.3, 0.005])
def aligned(request, eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("aligned")
    t, modes = synthetic(eccflow, folder, "chi_p=0", f"eccentricity={request.param}")
    h = modes["h_l2_m2"]
    return t, h, eccflow.json("measure", save(folder / "clean.h5", t, {"h_l2_m2": h}), "--tref", POINTS)


def ramp(t, start, width):
    return np.sin(np.pi / 2 * np.clip((t - start) / width, 0, 1)) ** 2


def padded(t, h):
    return np.r_[t[0] - np.arange(900, 0, -1), t, t[-1] + np.arange(1, 900)], np.r_[np.zeros(900), h, np.zeros(899)]


CHANGES = {
    "conjugated": (lambda t, h: (t, h.conj()), "phase_convention"),
    "zero padded": (padded, None),
    "short taper": (lambda t, h: (t, h * ramp(t, t[0], 200)), "tapered"),
    "long taper": (lambda t, h: (t, h * ramp(t, t[0], 1500)), "tapered"),
    "padded and tapered": (lambda t, h: padded(t, h * ramp(t, t[0], 600)), "tapered"),
    "no merger": (lambda t, h: (t[t < -900], h[t < -900]), None),
    "tapered end": (lambda t, h: (t, h * ramp(-t, 900, 500)), "tapered"),
    "stops short of the peak": (lambda t, h: (t[t < -3], h[t < -3]), None),
    "single precision": (lambda t, h: (t.astype("f4"), h.astype("c8")), None),
    "gaps in the grid": (lambda t, h: (t[np.arange(t.size) % 7 < 4], h[np.arange(t.size) % 7 < 4]), None),
}


@pytest.mark.parametrize("name", CHANGES)
def test_awkward_input_gives_the_clean_answer(eccflow, aligned, tmp_path, name):
    t, h, clean = aligned
    change, flag = CHANGES[name]
    t, h = change(t, h)
    result = eccflow.json("measure", save(tmp_path / "changed.h5", t, {"h_l2_m2": h}), "--tref", POINTS)
    assert result["eccentricity"] == pytest.approx(clean["eccentricity"], rel=2e-3)
    assert result["mean_anomaly"] == pytest.approx(clean["mean_anomaly"], abs=0.02)
    assert result["estimator"] == "extrema"
    assert flag in result["flags"] if flag else "tapered" not in result["flags"]


def test_the_opposite_mode_alone_serves(eccflow, aligned, tmp_path):
    t, h, clean = aligned
    result = eccflow.json("measure", save(tmp_path / "opposite.h5", t, {"h_l2_m-2": h.conj()}), "--tref", POINTS)
    assert result["eccentricity"] == pytest.approx(clean["eccentricity"], rel=1e-9)
    assert "phase_convention" not in result["flags"]


def without(modes, *names):
    return {name: h for name, h in modes.items() if name not in names}


def cut(t, modes, keep):
    return t[keep], {name: h[keep] for name, h in modes.items()}


FAULTS = {
    "too short": (lambda t, m: cut(t, m, t > -130), ["orbits", "longer"]),
    "only a ringdown": (lambda t, m: cut(t, m, t > -20), ["short"]),
    "five samples": (lambda t, m: cut(t, m, slice(5)), ["5 samples"]),
    "NaN": (lambda t, m: (t, m | {"h_l2_m1": np.where(t > t[-9], m["h_l2_m1"], np.nan)}), ["(2,1)", "NaN"]),
    "no (2,2) mode": (lambda t, m: (t, without(m, "h_l2_m2", "h_l2_m-2")), ["lacks the (2,2)", "(2,1)"]),
    "precessing without (2,0)": (lambda t, m: (t, without(m, "h_l2_m0")), ["all five", "--frame"]),
    "zeros": (lambda t, m: (t, {name: 0 * h for name, h in m.items()}), ["zero throughout"]),
    "holes throughout": (lambda t, m: cut(t, m, t % 200 < 120), ["between its holes"]),
}


@pytest.mark.parametrize("name", FAULTS)
def test_an_unusable_waveform_says_why(eccflow, precessing, tmp_path, name):
    spoil, words = FAULTS[name]
    done = eccflow("measure", save(tmp_path / "bad.h5", *spoil(*precessing)), status=1)
    assert done.stdout == ""
    for word in words:
        assert word in done.stderr


@pytest.mark.parametrize(("flag", "value"), [("--tref", "-1e6"), ("--fref", "5")])
def test_a_point_out_of_range_names_the_range(eccflow, flag, value):
    whole = eccflow.json("measure", "--estimator", "extrema")
    message = eccflow("measure", flag, value, "--estimator", "extrema", status=1).stderr
    low, high = (float(word) for word in message.split(" = ")[1].split()[0:3:2])
    assert (low, high) == pytest.approx((whole[f"{flag[2]}min"], whole[f"{flag[2]}max"]), rel=1e-6)


def test_a_residual_method_needs_a_counterpart(eccflow, precessing, tmp_path):
    done = eccflow("measure", save(tmp_path / "alone.h5", *precessing), "--extrema", "residual_amplitude", status=1)
    assert "--zeroecc" in done.stderr


def test_the_whole_curve_has_the_promised_keys(eccflow):
    result = eccflow.json("measure")
    assert len(result["tref"]) == len(result["eccentricity"]) == len(result["mean_anomaly"]) >= 100
    assert (result["tref"][0], result["tref"][-1]) == (result["tmin"], result["tmax"])
    assert all(np.diff(result["eccentricity"]) < 0)
    assert (result["filtered"], result["estimator"], result["warnings"]) == (False, "extrema", [])
    assert "fref" not in result
    assert eccflow.json("measure", "--fref", "0.005")["fref"] == [0.005]


@pytest.mark.parametrize("vectors", ["portable", "avx2"])
def test_every_instruction_set_gives_the_same_answer(eccflow, monkeypatch, vectors):
    arguments = ["measure", "--tref", POINTS, "--filter=on", "--denoise=on", "--set=source.eccentricity=0.01"]
    best = eccflow.json(*arguments)
    monkeypatch.setenv("ECCFLOW_VECTORS", vectors)
    result = eccflow.json(*arguments)
    assert result["provenance"]["versions"]["vectors"] in (vectors, "portable", "neon")
    assert result["eccentricity"] == pytest.approx(best["eccentricity"], rel=1e-6)


def test_a_named_method_is_kept_and_auto_names_none(eccflow):
    short = ["measure", "--set=source.orbits=5", "--set=source.eccentricity=0.05"]
    assert eccflow.json(*short, "--filter=auto")["eccentricity"] == eccflow.json(*short)["eccentricity"]
    assert eccflow.json(*short)["estimator"] == "orbit_fit"
    assert eccflow.json(*short, "--extrema=amplitude")["estimator"] == "extrema"
