"""From a file in some form to e_gw; --zeroecc and --mass; convert, info and the HDF5 sink."""

import json
import resource
import signal

import h5py
import numpy as np
import pytest
from waveform_files import Reader, Waveform, rows, save, save_rpdmb

POINTS = ("--tref", "-3000,-2000")


@pytest.fixture(scope="module")
def binary(eccflow, tmp_path_factory):
    """An aligned binary, its file, and its eccentricity at POINTS."""
    reader = Reader(eccflow, tmp_path_factory.mktemp("binary"))
    wave = reader.synthetic(eccentricity=0.2, orbits=24, step=1)
    return wave, reader.output, eccflow.json("measure", reader.output, *POINTS)["eccentricity"]


@pytest.mark.parametrize(
    ("columns", "stride", "tolerance"),
    [("amp phase", 1, 1e-8), ("amp phase", 16, 1e-3), ("amp omega", 1, 1e-3), ("omega", 1, 2e-3), ("phase", 1, 2e-3)],
)
@pytest.mark.parametrize("extrema", ["amplitude_fits", "amplitude"])
def test_amplitude_phase_or_frequency(eccflow, tmp_path, binary, columns, stride, tolerance, extrema):
    wave, path, _ = binary
    phase = -np.unwrap(np.angle(wave.h22))
    known = {"amp": np.abs(wave.h22), "phase": phase, "omega": np.gradient(phase, wave.t)}
    table = np.column_stack([wave.t, *(known[name] for name in columns.split())])[::stride]
    np.savetxt(tmp_path / "wave.txt", table, header="t " + columns)
    result = eccflow.json("measure", tmp_path / "wave.txt", *POINTS, "--extrema", extrema)
    method = extrema if "amp" in columns else extrema.replace("amplitude", "frequency")
    wanted = eccflow.json("measure", path, *POINTS, "--extrema", method)
    assert result["eccentricity"] == pytest.approx(wanted["eccentricity"], rel=tolerance)
    assert result["tmax"] == pytest.approx(wanted["tmax"], abs=5)
    assert ("no_amplitude" in result["flags"]) == ("amp" not in columns)


def test_psi4_gives_the_strains_eccentricity(eccflow, tmp_path, binary):
    wave, _, wanted = binary
    np.savetxt(tmp_path / "psi4.txt", rows(wave.t[1:-1], np.diff(wave.h22, 2)))
    assert eccflow.json("measure", tmp_path / "psi4.txt", *POINTS)["eccentricity"] == pytest.approx(wanted, rel=5e-3)


def test_zeroecc_takes_any_format_and_comes_before_the_files_own(eccflow, tmp_path, binary):
    wave, path, _ = binary
    residual = (*POINTS, "--extrema", "residual_amplitude")
    wanted = eccflow.json("measure", path, *residual)["eccentricity"]
    with h5py.File(save(tmp_path / "wave.h5", wave.t, wave.modes), "a") as file:
        file.update({"zeroecc/t": wave.t[:50], "zeroecc/h_l2_m2": wave.h22[:50]})
    eccflow("measure", tmp_path / "wave.h5", *residual, status=1)
    circular = wave.zeroecc
    np.savez(tmp_path / "circular.npz", t=circular.t, h22=circular.h22)
    np.savetxt(tmp_path / "circular.txt", rows(circular.t, circular.h22)[:, ::-1])
    for name, *flags in ["circular.npz"], ["circular.txt", "--zeroecc-columns", "im,re,t"]:
        result = eccflow.json("measure", tmp_path / "wave.h5", *residual, "--zeroecc", tmp_path / name, *flags)
        assert result["eccentricity"] == pytest.approx(wanted, rel=1e-6)
    assert "absent.h5" in eccflow("measure", path, *residual, "--zeroecc", tmp_path / "absent.h5", status=1).stderr


def test_mass_makes_frequencies_hertz(eccflow, read, binary):
    _, path, _ = binary
    second = 50 * 4.925490947641267e-6
    geometric = eccflow.json("measure", path, "--fref", 20 * second)
    for flags in [], ["--extrema", "residual_amplitude"]:
        physical = eccflow.json("measure", path, "--mass", 50, "--fref", 20, *flags)
        assert physical["eccentricity"] == pytest.approx(geometric["eccentricity"], rel=1e-3 if flags else 1e-7)
        assert physical["tref"][0] == pytest.approx(geometric["tref"][0] * second, rel=1e-3)
    read(path, "--mass", 50)
    assert "seconds already" in eccflow("measure", read.output, "--mass", 50, status=1).stderr


def test_only_the_modes_that_are_needed_are_decoded(eccflow, tmp_path, binary):
    wave, _, wanted = binary
    with h5py.File(save(tmp_path / "wave.h5", wave.t, wave.modes), "a") as file:
        file["h_l3_m3"] = wave.h22[1:]  # which fails whenever it is read
    assert eccflow.json("measure", tmp_path / "wave.h5", *POINTS)["eccentricity"] == wanted
    assert "h_l3_m3" in eccflow("measure", tmp_path / "wave.h5", "--memory", "remove", status=1).stderr
    with h5py.File(tmp_path / "wave.h5", "a") as file:
        file.attrs["memory_from"] = wave.t[0]
    assert "h_l3_m3" in eccflow("measure", tmp_path / "wave.h5", status=1).stderr
    eccflow("measure", tmp_path / "wave.h5", "--memory", "keep")


def test_a_converted_catalogue_file_measures_as_the_original(eccflow, read, tmp_path):
    stored = read.synthetic(chi_p=0.6, memory=True, time_shift=5000)
    path = save_rpdmb(tmp_path / "Strain_N2.h5", stored)
    original = eccflow.json("measure", path)
    read(path)
    converted = eccflow.json("measure", read.output)
    assert converted["tmin"] == pytest.approx(original["tmin"], rel=1e-9)
    assert converted["eccentricity"] == pytest.approx(original["eccentricity"], rel=1e-9)

    about = eccflow.json("info", tmp_path)
    assert about["format"].startswith("SXS RPDMB")
    assert (about["precessing"], about["memory"], about["zeroecc"], about["t_merger"]) == (True, True, False, 0)
    assert about["samples"] == len(stored.t)
    assert about["orbits"] == pytest.approx(16, rel=0.15)


def test_info(eccflow, tmp_path, binary):
    wave, path, _ = binary
    about = eccflow.json("info", path)
    assert (about["precessing"], about["memory"], about["zeroecc"]) == (False, False, True)
    assert (about["t_start"], about["t_end"]) == (wave.t[0], wave.t[-1])
    short = Waveform(wave.t[:200], {(2, 2): wave.h22[:200], (3, 1): wave.h22[:200]})
    about = eccflow.json("info", save(tmp_path / "short.h5", short.t, short.modes))
    assert (about["modes"], about["precessing"], about["t_merger"]) == ("(2,2), (3,1)", None, None)
    eccflow("info", status=2)
    eccflow("info", tmp_path / "absent", status=1)


def test_convert_spares_its_input_and_an_older_output(eccflow, tmp_path, binary):
    _, path, _ = binary
    eccflow("convert", path, status=2)
    eccflow("convert", path, "-o", path, status=2)
    output = tmp_path / "out.h5"
    output.write_text("older")

    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))

    assert "cannot be written" in eccflow("convert", path, "-o", output, status=1, preexec_fn=fill_the_disk).stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.h5", "older")]


def test_results_as_hdf5(eccflow, tmp_path, binary):
    _, path, _ = binary
    arguments = ("measure", path, "--tref", "-3000,-2000,1e6")
    wanted = eccflow.json(*arguments)
    eccflow(*arguments, "-o", tmp_path / "result.h5")
    with h5py.File(tmp_path / "result.h5") as file:
        assert list(file["eccentricity"][:2]) == wanted["eccentricity"][:2]
        assert (file.attrs["tmin"], file.attrs["estimator"]) == (wanted["tmin"], wanted["estimator"])
        assert file.attrs["filtered"] is np.False_
        assert list(file.attrs["warnings"]) == wanted["warnings"] != []
        assert json.loads(file.attrs["provenance"]) == wanted["provenance"]
        assert (file.attrs["eccflow_format"], file.attrs["eccflow_type"]) == (1, "table")


def test_every_type_of_value_is_saved(eccflow, tmp_path):
    values = {"series": "signal", "extrema": "clean", "curve": "envelope.pericenter", "decision": "decision"}
    nodes = {
        f"save_{kind}": {"stage": "sink/*", "inputs": {"value": value}, "options": {"path": f"{kind}.h5"}}
        for kind, value in values.items()
    }
    (tmp_path / "save.json").write_text(json.dumps({"extends": "paper", "nodes": nodes}))
    eccflow("run", "save.json", cwd=tmp_path)
    series, extrema, curve, decision = (h5py.File(tmp_path / f"{kind}.h5") for kind in values)
    assert [file.attrs["eccflow_type"] for file in (series, extrema, curve, decision)] == list(values)
    at = extrema["kind"].asstr()[:] == "pericenter"
    for source, column in (series, "omega"), (curve, "value"):
        assert np.interp(extrema["t"][at], source["t"], source[column]) == pytest.approx(extrema["omega"][at], rel=0.02)
    assert decision.attrs["yes"] == series.attrs["filtered"]
