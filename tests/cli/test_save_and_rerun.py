"""--save, and running a saved result again from its provenance."""

import csv
import json

import h5py
import numpy as np
import pytest

SHORT = ["--set", "source.orbits=14", "--set", "source.chi_p=0"]
TREF = "-1234.5678901234567"


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def numbers(result):
    return {key: value for key, value in result.items() if key != "provenance"}


@pytest.fixture
def folder(eccflow, tmp_path, monkeypatch):
    """The working directory, with two waveforms whose names need escaping."""
    monkeypatch.chdir(tmp_path)
    for name, e in (("a$x.h5", 0.3), ("b.h5", 0.2)):
        eccflow("measure", *SHORT, "--set", f"source.eccentricity={e}", "--save", f"source.modes={name}")
    return tmp_path


def write_pipeline(folder, **members):
    (folder / "study.json").write_text(json.dumps({"extends": "paper", **members}))
    return "study.json"


def test_each_type_of_value_is_saved(eccflow, folder):
    saves = ["lowpass=signal.h5", "clean=clean.csv", "envelope.apocenter=curve.json", "decision=decision.json"]
    result = eccflow.json("measure", "b.h5", *(f"--save={save}" for save in saves))
    pericenters = [float(row["t"]) for row in rows("clean.csv") if row["kind"] == "pericenter"]
    assert pericenters == result["pericenter_times"]
    assert json.loads((folder / "curve.json").read_text())["t"][0] == result["apocenter_times"][0]
    assert json.loads((folder / "decision.json").read_text())["yes"] == result["filtered"]
    with h5py.File("signal.h5") as file:
        assert file["t"][0] < pericenters[0] and (file["omega"][:] > 0).all()
    assert numbers(result) == numbers(eccflow.json("measure", "b.h5"))


def test_saving_outlives_a_failure_further_down(eccflow, folder):
    done = eccflow(
        "run", "paper", "b.h5", "--tref", 1e6, "--save", "clean=kept.csv", "--save=eccentricity=e.csv", status=1
    )
    assert len(rows("kept.csv")) > 8
    assert "e.csv was not written" in done.stderr and not (folder / "e.csv").exists()


def test_files_and_sweeps_get_names_of_their_own(eccflow, folder):
    study = write_pipeline(folder, sweep={"envelope": ["spline", "akima"]})
    eccflow("run", study, "a$x.h5", "b.h5", "--save=clean={input}.txt", "--save=envelope={input}-{envelope}.txt")
    written = {path.stem for path in folder.glob("*.txt")}
    assert written == {"a$x", "b", "a$x-spline", "a$x-akima", "b-spline", "b-akima"}
    eccflow("rerun", "b-akima.txt", "-o", "again.txt")
    assert (folder / "again.txt").read_text() == (folder / "b-akima.txt").read_text()
    assert "{envelope}" in eccflow("run", study, "b.h5", "--save", "envelope=one.csv", status=2).stderr
    assert not (folder / "one.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--save extrema", "NODE=FILE"),
        ("--save extremum=x.csv", "did you mean 'extrema'"),
        ("--save envelope.top=x.csv", "pericenter"),
        ("--save source=b.h5", "is an input"),
        ("--save clean=x.csv -o x.csv", "both go to"),
        ("a$x.h5 --save clean=x.csv", "{input}"),
    ],
)
def test_a_wrong_save_is_refused_before_running(eccflow, folder, arguments, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert message in eccflow("run", "paper", "b.h5", *arguments.split(), status=2).stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("extension", ["json", "h5", "txt", "csv"])
def test_rerun_gives_the_same_file(eccflow, folder, extension):
    first, second = folder / f"first.{extension}", folder / f"second.{extension}"
    eccflow("measure", "a$x.h5", "--tref", TREF, "--envelope", "akima", "--zeroecc", "b.h5", "-o", first)
    assert "changed" not in eccflow("rerun", first, "-o", second).stderr
    assert second.read_bytes() == first.read_bytes()


def test_rerun_takes_json_that_was_reformatted_and_new_settings(eccflow, folder):
    result = eccflow.json("measure", *SHORT, "--tref", TREF)
    (folder / "r.json").write_text(json.dumps({"note": '"provenance": {', **result}, indent=1, sort_keys=True))
    assert numbers(eccflow.json("rerun", "r.json")) == numbers(result)
    (folder / "wide.json").write_text(json.dumps(result), encoding="utf-16")
    assert numbers(eccflow.json("rerun", "wide.json")) == numbers(result)
    changed = eccflow.json("rerun", "r.json", "--set", "source.eccentricity=0.15")
    assert changed["eccentricity"][0] == pytest.approx(result["eccentricity"][0] / 2, rel=0.2)


@pytest.mark.parametrize("sweep", [None, {"extrema": ["amplitude", "frequency_fits"]}])
def test_rerun_of_many_files_in_mixed_formats(eccflow, folder, sweep):
    with h5py.File("b.h5") as file:
        np.savez("c.npz", t=file["t"][:], h22=file["h_l2_m2"][:])
    eccflow("run", write_pipeline(folder, sweep=sweep), "a$x.h5", "c.npz", "b.h5", "--tref", TREF, "-o", "first.csv")
    (folder / "study.json").unlink()
    assert eccflow("rerun", "first.csv", "-o", "second.csv").stderr == ""
    assert rows("second.csv") == rows("first.csv") and len(rows("first.csv")) == (6 if sweep else 3)


def test_rerun_of_a_batch(eccflow, folder):
    eccflow("batch", "a$x.h5", "b.h5", "--tref", TREF, "-o", "first.csv")
    assert "changed" not in eccflow("rerun", "first.csv", "-o", "second.csv").stderr
    first, second = ([float(row["eccentricity"]) for row in rows(name)] for name in ("first.csv", "second.csv"))
    assert first == second and len(first) == 2


def test_a_changed_input_is_warned_of(eccflow, folder):
    eccflow("measure", "b.h5", "--tref", TREF, "-o", "r.json")
    (folder / "a$x.h5").replace(folder / "b.h5")
    done = eccflow("rerun", "r.json", "--json")
    assert "b.h5 has changed" in done.stderr and "[input_changed]" in done.stderr
    assert numbers(json.loads(done.stdout)) == numbers(eccflow.json("measure", "b.h5", "--tref", TREF))


def test_inputs_that_have_moved(eccflow, folder):
    result = eccflow.json("measure", "a$x.h5", "--tref", TREF)
    (folder / "r.json").write_text(json.dumps(result))
    assert numbers(eccflow.json("rerun", folder / "r.json", cwd="/")) == numbers(result)
    (folder / "a$x.h5").rename(folder / "${moved}.h5")
    assert "a$x.h5 is not there" in eccflow("rerun", "r.json", status=1).stderr
    done = eccflow("rerun", "r.json", "${moved}.h5", "--json")
    assert done.stderr == "" and numbers(json.loads(done.stdout)) == numbers(result)


def test_rerun_overwrites_nothing(eccflow, folder):
    sink = {"stage": "write_text", "inputs": {"value": "clean"}, "options": {"path": "side.txt"}}
    study = write_pipeline(folder, sweep={"envelope": ["spline", "akima"]}, nodes={"side": sink, "twin": sink})
    eccflow("run", study, "b.h5", "-o", "r.h5")
    (folder / "side.txt").write_text("mine")
    eccflow("rerun", "r.h5")
    assert (folder / "side.txt").read_text() == "mine"
    eccflow("measure", "b.h5", "-o", "single.json")
    for output in ("b.h5", "single.json"):
        assert "is an input" in eccflow("rerun", "single.json", "-o", output, status=2).stderr


def test_what_cannot_be_run_again(eccflow, folder):
    result = eccflow.json("measure", "b.h5", "--tref", TREF)
    record = result["provenance"]
    supplied = {**record, "pipeline": {"nodes": {"source": {"stage": "(supplied)"}}}}
    cases = [
        ("plain.csv", "t,e\n1,2\n", "plain.csv.provenance.json", 1),
        ("pipeline.json", '{"extends": "paper"}', "holds no provenance", 1),
        ("cut.json", json.dumps(result)[:-200], "holds no provenance", 1),
        ("empty.txt", "", "holds no provenance", 1),
        ("newer.json", json.dumps({"provenance": {**record, "format": 2}}), "newer", 2),
        ("arrays.json", json.dumps({"provenance": supplied}), "arrays in memory", 2),
        ("odd.json", json.dumps({"provenance": {"pipeline": 3}}), "records no pipeline", 2),
    ]
    for name, text, message, status in cases:
        (folder / name).write_text(text)
        assert message in eccflow("rerun", name, status=status).stderr
    assert "there is no file" in eccflow("rerun", "absent.json", status=1).stderr
