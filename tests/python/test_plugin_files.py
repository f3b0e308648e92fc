"""A Python file as a plugin, on the command line and in a script."""

import csv
import json
import os
import signal
import subprocess
import sys

import eccflow as ef
import pytest
from sample_waveforms import binary

SOUND = """import eccflow as ef
import numpy as np


@ef.stage(family="envelope")
def polynomial(t, omega, degree=5):
    "A polynomial in omega^(-8/3)"
    fit = np.polynomial.Polynomial.fit(t, omega ** (-8 / 3), degree)
    return lambda times: fit(times) ** (-3 / 8)
"""
MEASURE = ["measure", "a.h5", "--tref", -4000, "--envelope", "polynomial"]


def doing(statement):
    """The plugin with a statement of its own in line 8."""
    return SOUND.replace("    fit =", f"    {statement}\n    fit =")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ECCFLOW_PYTHON", sys.executable)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "mine.py").write_text(SOUND)
    ef.save(binary(), "a.h5")
    ef.save(binary(eccentricity=0.2), "b.h5")
    yield tmp_path
    if "polynomial" in [stage.name for stage in ef.stages("envelope")]:
        ef.remove_stage("polynomial")


@pytest.mark.parametrize("words", [["--plugins", "mine.py"], ["--plugins=mine.py", "-j", 2, "--plugins", "./mine.py"]])
def test_the_program_and_a_script_give_the_same_answer_and_name_the_file(eccflow, folder, words):
    ef.add_plugins("mine.py")
    expected = ef.measure("a.h5", tref=-4000, envelope="polynomial")
    found = eccflow.json(*MEASURE, *words)
    assert found["eccentricity"] == [expected.eccentricity] != [ef.measure("a.h5", tref=-4000).eccentricity]
    (plugin,) = found["provenance"]["plugins"]
    assert plugin["name"] == str(folder / "mine.py") and plugin["checksum"]
    assert expected.provenance["plugins"] == [plugin]


def test_the_other_commands_know_its_stages(eccflow):
    plugin = ["--plugins", "mine.py"]
    assert "A polynomial in" in eccflow("stages", "envelope", *plugin).stdout
    assert "is valid" in eccflow("validate", "paper", "--envelope", "polynomial", *plugin).stdout
    eccflow("run", "paper", "a.h5", "b.h5", "--envelope", "polynomial", "--set", "envelope.degree=4", "-j", 2, *plugin)
    eccflow("compare", "a.h5", "-o", "all.csv", "-j", 2, *plugin)
    with open("all.csv") as table:
        rows = csv.DictReader(line for line in table if line[0] != "#")
        assert any(row["envelope"] == "polynomial" and row["eccentricity"] for row in rows)


def test_check_plugin_examines_its_stages(eccflow, folder):
    plugin = ["--plugins", "mine.py"]
    assert "FAILED known answers" in eccflow("check-plugin", "polynomial", *plugin, status=1).stdout  # at a GPS time
    (folder / "mine.py").write_text(SOUND.replace("fit(t,", "fit(t - t[0],").replace("(times)", "(times - t[0])"))
    assert "polynomial passes" in eccflow("check-plugin", "polynomial", *plugin).stdout


def test_a_batch_s_workers_run_it_beside_a_thread_of_its_own(eccflow, folder):
    busy = "import threading\nthreading.Thread(target=lambda: exec('while True: pass'), daemon=True).start()\n"
    expected = [eccflow.json("measure", name, *MEASURE[2:], "--plugins", "mine.py") for name in ("a.h5", "b.h5")]
    (folder / "mine.py").write_text(SOUND + busy)
    eccflow("batch", "b.h5", *MEASURE[1:], "--plugins", "mine.py", "-j", 2, "-o", "t.csv", "--time-limit", 30)
    with open("t.csv") as table:
        found = [[float(row["eccentricity"])] for row in csv.DictReader(table)]
    assert found == [result["eccentricity"] for result in reversed(expected)]
    assert "mine.py" in (folder / "t.csv.provenance.json").read_text()


def test_a_batch_holds_no_array_of_a_finished_waveform(eccflow, folder):
    keeper = "import weakref\nalive = weakref.WeakSet()\nclass Mark: pass\n"
    tracked = doing("assert not alive or len(alive) < 20; alive.add(mark := Mark())")
    (folder / "mine.py").write_text(keeper + tracked.replace("lambda times:", "lambda times, mark=mark:"))
    said = eccflow("batch", *15 * ["b.h5"], *MEASURE[1:], "--plugins", "mine.py", "-j", 1, "-o", "t.csv").stderr
    assert "16 of 16" in said


def test_rerun_asks_for_the_file_and_notices_a_change(eccflow, folder):
    eccflow(*MEASURE, "--plugins", "mine.py", "-o", "result.json")
    assert f"needs the plugin {folder}/mine.py" in eccflow("rerun", "result.json", status=2).stderr
    again = eccflow("rerun", "result.json", "--plugins", "mine.py", "--json")
    assert json.loads(again.stdout)["eccentricity"] == json.loads((folder / "result.json").read_text())["eccentricity"]
    assert "changed" not in again.stderr
    (folder / "mine.py").write_text(SOUND + "# edited\n")
    assert "[plugin_changed]" in eccflow("rerun", "result.json", "--plugins", "mine.py").stderr


def test_it_replaces_a_built_in_stage_and_what_it_prints_spoils_no_result(eccflow, folder):
    (folder / "mine.py").write_text(doing("print('hello')").replace("def polynomial", "def rational_fit"))
    done = eccflow(*MEASURE[:4], "--plugins", "mine.py", "--json")
    assert "hello" in done.stderr and json.loads(done.stdout)["provenance"]["plugins"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (None, "mine.py: FileNotFoundError"),
        ("x = 1\n", "mine.py: it declares no stage"),
        ("x = 1\ndef (\n", "mine.py, line 2: SyntaxError"),
        (SOUND + "import absent\n", "mine.py, line 10: ModuleNotFoundError: No module named 'absent'"),
        (SOUND + "raise SystemExit(0)\n", "mine.py, line 10: SystemExit"),
        (SOUND.replace("degree=5", "degree"), "mine.py, line 5: InputError: cannot tell"),
    ],
)
def test_a_file_that_cannot_be_loaded_says_where(eccflow, folder, source, words):
    (folder / "mine.py").write_text(source) if source else (folder / "mine.py").unlink()
    said = eccflow(*MEASURE, "--plugins", "mine.py", status=2).stderr
    assert words in said and "Traceback" not in said
    with pytest.raises(ef.InputError, match=words):
        ef.add_plugins("mine.py")
    assert "polynomial" not in [stage.name for stage in ef.stages()]


def test_two_files_cannot_declare_one_name(eccflow, folder):
    (folder / "other.py").write_text(SOUND)
    said = eccflow("stages", "--plugins", "mine.py", "--plugins", "other.py", status=2).stderr
    assert f"'polynomial' is already taken by {folder}/mine.py" in said


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (doing("1 / 0"), "mine.py, line 8: ZeroDivisionError"),
        (doing("return 3"), "mine.py, line 5: TypeError: it returned int"),
        (SOUND.replace("fit(times)", "fit(tmes)"), "mine.py, line 9: NameError"),
        (SOUND.replace("fit(times)", "fit(times if len(times) != 1 else tmes)"), "mine.py, line 9: NameError"),
    ],
)
def test_a_stage_that_raises_says_where(eccflow, folder, source, words):
    (folder / "mine.py").write_text(source)
    assert words in eccflow(*MEASURE, "--plugins", "mine.py", status=1).stderr


def test_in_a_batch_its_rows_say_where(eccflow, folder):
    (folder / "mine.py").write_text(doing("1 / 0"))
    eccflow("batch", *MEASURE[1:], "--pipeline", "paper", "--plugins", "mine.py", "-o", "t.csv", status=1)
    assert 'line 8: ZeroDivisionError: division by zero",faulty_stage' in (folder / "t.csv").read_text()


@pytest.mark.parametrize("words", [MEASURE, ["batch", *MEASURE[1:], "-o", "t.csv"]])
def test_ctrl_c_stops_a_stage_that_hangs(eccflow, folder, words):
    (folder / "mine.py").write_text(doing("print('started'); exec('while True: pass')"))
    command = [eccflow.path, *map(str, words), "--plugins", "mine.py"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert process.stderr.readline() == "started\n"
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 130
        assert "Traceback" not in process.stderr.read()


def test_no_other_call_starts_python(eccflow, monkeypatch):
    monkeypatch.setenv("ECCFLOW_PYTHON", "/absent")
    eccflow("batch", "a.h5", "mine.py", "--tref", -4000, "-o", "t.csv")
    assert "name one in ECCFLOW_PYTHON" in eccflow(*MEASURE, "--plugins", "mine.py", status=2).stderr


def test_a_python_without_numpy_gives_way_to_the_system_s(eccflow, folder, monkeypatch):
    (folder / "python3").write_text(f'#!/bin/sh\nexec "{sys.executable}" -S -E "$@"\n')
    (folder / "python3").chmod(0o755)
    monkeypatch.setenv("ECCFLOW_PYTHON", str(folder / "python3"))
    assert "pip install numpy" in eccflow(*MEASURE, "--plugins", "mine.py", status=2).stderr
    monkeypatch.delenv("ECCFLOW_PYTHON")
    monkeypatch.setenv("PATH", str(folder))
    assert eccflow.json(*MEASURE, "--plugins", "mine.py")["eccentricity"]
