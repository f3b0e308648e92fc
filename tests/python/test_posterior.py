"""eccflow posterior."""

import gzip
import importlib.util
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import eccflow as ef
import h5py
import models
import numpy as np
import pandas as pd
import pytest
from eccflow.posterior import add_eccentricity
from numpy.testing import assert_allclose

SUN = 4.925490947641267e-6
MODELS = Path(__file__).with_name("models.py")
MASSES = np.linspace(55, 65, 6)
SAMPLES = pd.DataFrame(
    {
        "row": np.arange(6),
        "chirp_mass": MASSES * (2 / 9) ** 0.6,
        "mass_ratio": 0.5,
        "eccentricity": np.linspace(0.1, 0.3, 6),
        "approximant": "Model",
    }
)
ADDED = ["e_gw", "l_gw", "e_gw_error", "l_gw_error", "e_gw_status", "e_gw_flags", "e_gw_failure"]


def expected(frequencies):
    rows = SAMPLES.to_dict("records")
    results = [ef.measure(models.binary(row), fref=f) for row, f in zip(rows, frequencies, strict=True)]
    return np.array([[result.eccentricity, result.mean_anomaly] for result in results]).T


@pytest.fixture(scope="module")
def at_25_hertz():
    return expected(25 * MASSES * SUN)


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.setenv("ECCFLOW_PYTHON", sys.executable)
    SAMPLES.to_csv(tmp_path / "samples.csv", index=False)
    return tmp_path / "samples.csv"


def convert(path, output=None, **arguments):
    return add_eccentricity(path, output, **{"generator": models.in_seconds, "fref": 25} | arguments).output


def test_the_command_adds_columns_and_keeps_every_line(eccflow, table, at_25_hertz):
    before = table.read_text()
    said = eccflow("posterior", table, "--generator", "models:in_seconds", "--fref", 25, cwd=MODELS.parent).stderr
    output = table.with_name("samples_egw.csv")
    frame = pd.read_csv(output)
    assert list(frame) == [*SAMPLES, *ADDED] and "6 samples: 6 measured" in said
    assert_allclose(frame[["e_gw", "l_gw"]].T, at_25_hertz, rtol=1e-5)
    assert all(map(str.startswith, output.read_text().splitlines(), before.splitlines()))
    assert table.read_text() == before and sorted(table.parent.iterdir()) == [table, output]


@pytest.mark.parametrize("generator", [{"generator": models.binary, "geometric": True}, {}])
def test_frequencies_and_waveforms_come_in_either_unit(table, generator, at_25_hertz):
    assert_allclose(pd.read_csv(convert(table, **generator)).e_gw, at_25_hertz[0], rtol=1e-5)
    by_mass = pd.read_csv(convert(table, **generator, fref=None, mfref=0.008))
    assert_allclose(by_mass.e_gw, expected(6 * [0.008])[0], rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "writing", "reading"),
    [
        ("a.dat", {"sep": " ", "index": False}, {"sep": r"\s+"}),
        ("a.tsv", {"sep": "\t", "lineterminator": "\r\n", "encoding": "utf-16"}, {"sep": "\t"}),
        ("a.csv", {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}, {"sep": ";", "decimal": ","}),
        ("a.csv.gz", {}, {}),
    ],
)
def test_tables_as_people_save_them(tmp_path, name, writing, reading, at_25_hertz):
    SAMPLES.to_csv(tmp_path / name, **writing)
    frame = pd.read_csv(convert(tmp_path / name), **reading)
    pd.testing.assert_frame_equal(frame[list(SAMPLES)], SAMPLES)
    assert_allclose(frame.e_gw, at_25_hertz[0], rtol=1e-5)


def test_a_header_that_is_a_comment_and_masses_at_the_source(tmp_path, at_25_hertz):
    columns = [MASSES / 1.5 * 2 / 3, MASSES / 1.5 / 3, np.full(6, 0.5), SAMPLES.eccentricity]
    np.savetxt(tmp_path / "a.txt", np.transpose(columns), header="mass_1_source mass_2_source redshift eccentricity")
    assert_allclose(np.genfromtxt(convert(tmp_path / "a.txt"), names=True)["e_gw"], at_25_hertz[0], rtol=1e-5)


def test_json_keeps_all_else_and_can_become_csv(tmp_path, at_25_hertz):
    document = {"label": "é", "posterior": {"__dataframe__": True, "content": SAMPLES.to_dict("list")}, "x": [0.1]}
    (tmp_path / "a.json.gz").write_bytes(gzip.compress(json.dumps(document).encode()))
    written = json.loads(gzip.decompress(convert(tmp_path / "a.json.gz").read_bytes()))
    added = {name: written["posterior"]["content"].pop(name) for name in ADDED}
    assert written == document
    assert_allclose(added["e_gw"], at_25_hertz[0], rtol=1e-5)
    assert_allclose(pd.read_csv(convert(tmp_path / "a.json.gz", tmp_path / "b.csv")).e_gw, added["e_gw"], rtol=1e-14)


def test_records_in_hdf5_and_a_second_frequency(tmp_path, at_25_hertz):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for label in ("first", "second"):
            file[f"{label}/posterior_samples"] = SAMPLES.drop(columns="approximant").to_records(index=False)
    with pytest.raises(ef.FileError, match="--group"):
        convert(tmp_path / "a.h5")
    once = convert(tmp_path / "a.h5", group="second/posterior_samples")
    with pytest.raises(ef.InputError, match="--suffix"):
        convert(once, group="second/posterior_samples")
    with h5py.File(convert(once, group="second/posterior_samples", fref=30, suffix="_30")) as file:
        records = file["second/posterior_samples"][:]
        assert "e_gw" not in file["first/posterior_samples"].dtype.names
    assert_allclose(records["e_gw"], at_25_hertz[0], rtol=1e-5)
    assert all(records["e_gw_30"] < records["e_gw"]) and set(records["e_gw_status"]) == {b"measured"}


def test_an_exception_a_crash_and_a_hang_cost_one_sample_each(eccflow, table, at_25_hertz):
    arguments = ("--generator", f"{MODELS}:unruly", "--fref", 25, "--timeout", 3, "-j", 3)
    said = eccflow("posterior", table, *arguments, cwd=table.parent).stderr
    frame = pd.read_csv(table.with_name("samples_egw.csv"))
    assert list(frame.e_gw_status) == ["measured", "failed", "failed", "failed", "out_of_range", "measured"]
    assert_allclose(frame.e_gw, np.where(frame.e_gw_status == "measured", at_25_hertz[0], np.nan), rtol=1e-5)
    for row, words in enumerate(["ArithmeticError: no orbit", "crashed", "over 3 s", "out of range"], 1):
        assert words in frame.e_gw_failure[row] and f"1 like sample {row}: {frame.e_gw_failure[row]}" in said


@pytest.mark.parametrize("kill", [signal.SIGKILL, signal.SIGINT])
def test_after_a_kill_the_same_command_finishes_the_rest(eccflow, table, kill, at_25_hertz):
    log, gate, journal = (table.with_name(name) for name in ("log", "gate", "samples_egw.csv.progress"))
    words = [
        "posterior",
        table,
        "-g",
        f"{MODELS}:logged",
        "--option",
        f"log={log}",
        "--option",
        f"gate={gate}",
        "-j",
        "1",
    ]
    with subprocess.Popen(
        [eccflow.path, *words, "--fref", "25"],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as first:
        while not (log.exists() and "3" in log.read_text() and journal.read_text().count("\n") == 4):
            assert first.poll() is None
            time.sleep(0.02)
        try:
            assert "another run" in eccflow(*words, "--fref", 25, status=2).stderr
        finally:
            os.killpg(first.pid, kill)
    assert first.returncode == (130 if kill == signal.SIGINT else -kill)
    gate.touch()
    with journal.open("a") as file:
        file.write("[3, [0.1")
    assert "another frequency" in eccflow(*words, "--fref", 26, status=2).stderr
    assert "3 from an earlier run" in eccflow(*words, "--fref", 25).stderr
    assert log.read_text().split() == list("0123345") and not journal.exists()
    assert_allclose(pd.read_csv(table.with_name("samples_egw.csv")).e_gw, at_25_hertz[0], rtol=1e-5)


def test_no_worker_outlives_a_killed_parent(eccflow, table):
    log = table.with_name("log")
    words = ["posterior", table, "-g", f"{MODELS}:stuck", "--option", f"log={log}", "--fref", "25", "-j", "2"]
    with subprocess.Popen([eccflow.path, *words], stderr=subprocess.PIPE) as parent:
        while not (log.exists() and log.read_text().count("\n") == 2):
            assert parent.poll() is None
            time.sleep(0.02)
        parent.kill()
        try:
            parent.communicate(timeout=30)  # the workers hold that pipe open while they live
        except subprocess.TimeoutExpired:
            for worker in log.read_text().split():
                os.kill(int(worker), signal.SIGKILL)
            raise


def test_a_time_before_the_merger_in_either_unit(table):
    shifted = {"generator_options": {"time_shift": 7.0}, "generator": models.binary, "geometric": True, "fref": None}
    wanted = [ef.measure(models.binary(row), tref=-2000).eccentricity for row in SAMPLES.to_dict("records")]
    assert_allclose(pd.read_csv(convert(table, **shifted, mtref=-2000)).e_gw, wanted, rtol=1e-4)
    assert_allclose(pd.read_csv(convert(table, **shifted, tref=-2000 * MASSES[0] * SUN)).e_gw[0], wanted[0], rtol=1e-4)
    assert_allclose(pd.read_csv(convert(table, fref=None, mtref=-2000)).e_gw, wanted, rtol=1e-4)
    inspirals = {**shifted, "generator_options": {"merger": False}}
    assert "no merger" in add_eccentricity(table, **inspirals, mtref=-2000).failures[0].first_reason


def test_it_ends_with_weighted_quantiles_and_a_figure(eccflow, table, at_25_hertz):
    SAMPLES.assign(weights=[0, 0, 1, 0, 0, 1e-9], chirp_mass=[*SAMPLES.chirp_mass[:5], "?"]).to_csv(table, index=False)
    figure = table.with_name("figure.svg")
    said = eccflow("posterior", table, "-g", f"{MODELS}:in_seconds", "--fref", 25, "--plot", figure).stderr
    medians = {line[:37].strip(): float(line.split()[-2]) for line in said.splitlines()[-4:-1]}
    wanted = {"e_gw": at_25_hertz[0][2], "the model's e": 0.18, "the model's e where e_gw is missing": 0.3}
    assert medians == pytest.approx(wanted, rel=5e-3)
    assert "chirp_mass is '?', which is not a finite number" in said
    assert "no value (1)" in figure.read_text() and "measured (5)" in figure.read_text()


def test_the_summary_unpacks_as_four(table):
    output, statuses, failures, resumed = add_eccentricity(table, generator=models.in_seconds, fref=25)
    assert (output.name, statuses, failures, resumed) == ("samples_egw.csv", {"measured": 6}, [], 0)


def test_a_terminal_shows_a_bar(eccflow, table):
    reader, terminal = os.openpty()
    subprocess.run([eccflow.path, "posterior", table, "-g", f"{MODELS}:in_seconds", "--fref", "25"], stderr=terminal)
    assert b"####] 6/6 samples" in os.read(reader, 1 << 16)
    os.close(reader)
    os.close(terminal)


def test_nothing_is_written_if_no_sample_has_a_value(eccflow, table):
    said = eccflow("posterior", table, "-g", f"{MODELS}:in_seconds", "--fref", 1, status=1).stderr
    assert "6 like sample 0" in said and list(table.parent.iterdir()) == [table]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"output": "link.csv"}, "would be overwritten"),
        ({"output": "out.json"}, "keeps the input's format"),
        ({"output": "absent/out.csv"}, "folder that exists"),
        ({"generator": "models"}, "MODULE:FUNCTION"),
        ({"generator": "absent:f"}, "cannot import absent"),
        ({"generator": "models:absent"}, "no function"),
        ({"generator_options": {"spin": 1}}, "these options"),
        ({"generator": None}, "'Model' names no generator"),
        ({"fref": -1}, "positive"),
        ({"fref": None, "mtref": 2000}, "negative time"),
        ({"definition": "e_omega"}, "another definition"),
        ({"plot": "figure.doc"}, "cannot draw"),
        ({"extrema": "amplitud"}, "did you mean"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(table, monkeypatch, arguments, words):
    monkeypatch.chdir(table.parent)
    os.link(table, "link.csv")
    with pytest.raises(ef.InputError, match=words):
        convert(table, **arguments)
    assert len(os.listdir()) == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no samples"),
        (b"a,b\n", "no samples"),
        (b"1 2\n3 4\n", "no header"),
        (b"a,b\n1,2\n3,4,5\n", "line 3"),
        (b'{"posterior": {"content": {"a": [1', "cannot read"),
        (b'{"samples": []}', "no 'posterior'"),
        (b"\x80\x04K\x01.", "pickle"),
        (b"\x89HDF\r\n\x1a\n", "cannot read"),
        (gzip.compress(b"a,b\n1,2\n")[:-9], "cannot read"),
    ],
)
def test_a_bad_file_is_named_as_such(tmp_path, content, words):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(ef.FileError, match=words):
        convert(tmp_path / "bad")


def test_the_shipped_generators_are_in_the_package():
    for module in ("lalsuite", "seobnr", "gwsignal", "synthetic"):
        assert importlib.util.find_spec(f"eccflow.generators.{module}")
