"""load, measure, run, compare and save."""

import gc
import json
import os
import pickle
import re
import sys
from pathlib import Path

import eccflow as ef
import h5py
import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_waveforms import TIMES, binary, data_dict, environment, python, true_e

pytestmark = pytest.mark.filterwarnings("error::eccflow.EccflowWarning")
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "a $binary é.h5"
    ef.save(binary(), path)
    return path


def test_every_kind_of_source_gives_the_programs_answer(file, eccflow):
    expected = eccflow.json("measure", file, "--tref", "-5000,-4000,-3000")
    by_text = {f"{ell},{m}": h for (ell, m), h in binary().modes.items()}
    for source in (file, str(file), ef.load(file), binary(), data_dict(), (binary().t, by_text)):
        result = ef.measure(source, tref=TIMES)
        assert_array_equal(result.eccentricity, expected["eccentricity"])
        assert_array_equal(result["eccentricity_error"], expected["eccentricity_error"])
    assert_allclose(ef.measure().eccentricity, eccflow.json("measure")["eccentricity"], rtol=1e-14)


def test_loading_gives_the_files_arrays_which_outlive_all_else(file):
    with h5py.File(file) as stored:
        loaded = ef.load(file)
        h, counterpart = loaded[2, 2], loaded.zeroecc.t
        del loaded
        gc.collect()
        ef.synthetic(eccentricity=0.1)
        assert_array_equal(h, stored["h_l2_m2"][:])
        assert_array_equal(counterpart, stored["zeroecc/t"][:])
    assert not h.flags.writeable


def test_arrays_pass_through_the_graph_without_a_copy():
    assert np.shares_memory(ef.run("paper", binary(), keep="units").outputs["units"][2, 2], binary()[2, 2])


def test_a_result_reads_as_scalars_arrays_and_a_frame():
    one = ef.measure(binary(), tref=-4000)
    assert isinstance(one.eccentricity, float) and one.status == "measured" and one.estimator == "extrema"
    with pytest.warns(ef.EccflowWarning, match="outside"):
        result = pickle.loads(pickle.dumps(ef.measure(binary(), tref=[-4000, 1e6])))
    frame = result.to_pandas()
    assert list(frame.status) == ["measured", "out_of_range"] and result.flags == ["out_of_range"]
    assert frame.eccentricity[0] == one.eccentricity and frame.attrs["tmin"] == result.details.tmin
    assert f"{one.eccentricity:.7g}" in repr(result) and "<td>measured</td>" in result._repr_html_()
    assert result.provenance["versions"]["eccflow"] == ef.__version__


def test_parameters_options_and_a_counterpart_reach_the_graph(file):
    bare = (binary().t, binary()[2, 2])
    expected = ef.measure(file, tref=TIMES, extrema="residual_amplitude").eccentricity
    result = ef.measure(bare, tref=TIMES, extrema="residual_amplitude", zeroecc=binary().zeroecc, precessing=False)
    assert_allclose(result.eccentricity, expected, rtol=1e-4)
    assert_array_equal(
        ef.measure(file, tref=TIMES, extrema="residual_amplitude", zeroecc=binary().zeroecc)["eccentricity"], expected
    )
    in_hertz = ef.measure(bare, fref=20, mass=60)
    assert_allclose(in_hertz.eccentricity, ef.measure(bare, fref=20 * 60 * 4.925490947641267e-6).eccentricity, 1e-6)
    assert len(ef.measure(bare, options={"eccentricity.points": 7})) == 7


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: ef.measure("absent.h5"), ef.FileError, "absent.h5"),
        (lambda: ef.load(__file__), ef.FileError, "test_interface"),
        (lambda: ef.measure(binary(), extremma="frequency"), ef.InputError, "did you mean"),
        (lambda: ef.measure(binary(), order=2), ef.InputError, "only applies to a file"),
        (lambda: ef.measure(binary(), tref=1, fref=1), ef.InputError, "choose one"),
        (lambda: ef.measure(binary(), threads=-1), ef.InputError, "threads"),
        (lambda: ef.measure(binary().t), ef.InputError, "pair"),
        (lambda: ef.synthetic(eccentricity=2), ef.InputError, "from 0 to"),
        (lambda: ef.run({"nodes": {"a": {"stage": "splin"}}, "result": "a"}), ef.InputError, "spline"),
        (lambda: ef.run({"nodes": object()}), ef.InputError, "JSON"),
        (lambda: ef.run("paper", []), ef.InputError, "no waveforms"),
        (lambda: ef.measure(binary()).save("/absent/result.json"), ef.FileError, "absent"),
    ],
)
def test_faults(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_counterpart_that_cannot_be_read_is_an_error(file):
    with pytest.raises(ef.FileError, match="absent"):
        ef.load(file, zeroecc="absent.h5")


def test_a_result_is_saved_with_its_provenance_and_never_over_its_input(file, tmp_path):
    result = ef.measure(file, tref=TIMES)
    result.save(tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert_array_equal(saved["eccentricity"], result.eccentricity)
    assert_array_equal(ef.run(result.provenance["pipeline"]).eccentricity, result.eccentricity)
    with pytest.raises(ef.InputError, match="overwritten"):
        result.save(file)


def test_a_study_from_a_dict_is_one_tidy_table_and_a_failure_one_row(file):
    study = {"extends": "paper", "sweep": {"envelope": ["spline", "rational_fit"], "exclude_orbits": np.array([1, 2])}}
    short = (binary().t[:5], binary()[2, 2][:5])
    result = ef.run(study, {"file": file, "short": short}, tref=TIMES, keep="clean")
    frame = result.to_pandas()
    assert list(frame.input) == 12 * ["file"] + 4 * ["short"] and "too short" in frame.failure[12]
    assert_allclose(frame.eccentricity[:12], true_e(frame.tref[:12]), rtol=3e-3)
    assert [extrema is None for extrema in result.outputs["clean"]] == 4 * [False] + 4 * [True]
    assert [line.get_label() for line in result.plot().lines][:2] == ["file, spline, 1", "file, spline, 2"]
    plt.close("all")
    with pytest.raises(ef.MeasurementError, match="too short"):
        ef.run(study, short)


def test_a_pipeline_file_is_read_anew_each_time(tmp_path):
    path = tmp_path / "mine.json"
    for points in (3, 5):
        path.write_text(json.dumps({"extends": "paper", "nodes": {"eccentricity": {"options": {"points": points}}}}))
        assert len(ef.run(path, binary())) == points


def test_kept_outputs_are_values(tmp_path):
    kept = ef.run("paper", binary(), keep=["lowpass", "decision", "clean", "envelope.pericenter"]).outputs
    signal, peaks, curve = kept["lowpass"], kept["clean"].pericenters, kept["envelope.pericenter"]
    assert not kept["decision"] and abs(signal.t_merger) < 1
    assert_allclose(np.interp(peaks.t, signal.t, signal.phase), peaks.phase, atol=1e-2)
    assert_allclose(curve(peaks.t), peaks.omega, rtol=1e-3)
    assert_allclose(curve.slope(-4000), (curve(-3999) - curve(-4001)) / 2, rtol=1e-5)
    assert np.isnan(curve(1e6))
    for name, value in kept.items():
        ef.save(value, tmp_path / f"{name}.h5")
    with h5py.File(tmp_path / "envelope.pericenter.h5") as saved:
        assert_array_equal(saved["value"], curve(saved["t"][:]))


def test_measuring_arrays_loads_neither_hdf5_nor_any_package_but_numpy():
    script = """
        import sys, numpy
        before = set(sys.modules)
        import eccflow
        waveform = eccflow.synthetic()
        eccflow.measure(waveform), eccflow.measure_eccentricity(-4000, dataDict=waveform, precessing=True)
        print({name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names - {"numpy"})
        print("hdf5" in open("/proc/self/maps").read())
    """
    assert python(script).split() == ["{'eccflow'}", "False"]


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(DOCS / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    shown = [kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())]
    assert shown.count("image/png") == 2 and "text/html" in shown


def test_the_manuals_examples_run(file):
    examples = re.findall(r"```python\n(.*?)```", (DOCS / "reference/python.md").read_text(), re.DOTALL)
    script = "\n".join(examples).replace('"SXS_BBH_2325"', repr(str(file)))
    assert python(script + "print(result.status, len(frame) > 20, 'polynomial' in str(eccflow.stages()))").split() == [
        "measured",
        "True",
        "True",
    ]


def test_the_end_of_the_junk_survives_a_file(tmp_path):
    waveform = ef.synthetic(orbits=8)
    waveform.t_relaxed = float(waveform.t[100])
    ef.save(waveform, tmp_path / "relaxed.h5")
    assert ef.load(tmp_path / "relaxed.h5").t_relaxed == waveform.t_relaxed


def test_what_cannot_be_known_is_none(tmp_path):
    lone = ef.synthetic(chi_p=0)
    ef.save(ef.Waveform(lone.t, {(2, 2): lone[2, 2]}), tmp_path / "a.h5")
    info = ef.run("info", tmp_path / "a.h5")
    assert info["precessing"] is None
    info.save(tmp_path / "info.json")
    assert '"precessing": null' in (tmp_path / "info.json").read_text()
