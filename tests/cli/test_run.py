"""`eccflow run`: "extends", many files, Ctrl-C, provenance, and the sinks that write text."""

import json
import math
import os
import random
import re
import resource
import signal
import struct

import numpy as np
import pytest
from workshop import PIPELINE


def result(workshop, *arguments, **options):
    return json.loads(workshop.run(*arguments, "--json", **options).stdout)


def sink(path):
    return {"sink": {"stage": "write_json", "inputs": {"value": "script"}, "options": {"path": path}}}


def test_extends_merges_down_to_options_and_null_removes(workshop):
    workshop.pipeline(nodes=PIPELINE["nodes"] | sink("removed.json"))
    middle = {"extends": "../p.json", "parameters": {"scale": 3, "tref": [1, 2]}, "nodes": {"sink": None}}
    workshop.write("more/middle.json", json.dumps(middle))
    top = {"extends": "middle.json", "nodes": {"script": {"options": {"tref": [5]}}}}
    workshop.write("more/top.json", json.dumps(top))
    workshop.write("a", "value e 2")
    assert result(workshop, "run", "more/middle.json", "a")["e"] == [6, 6]
    found = result(workshop, "run", "more/top.json", "a", "--scale", "-4")
    assert (found["tref"], found["e"]) == ([5], [-8])
    assert not (workshop / "removed.json").exists()


def test_a_file_in_the_working_directory_does_not_replace_a_shipped_pipeline(workshop):
    for name in ("measure", "measure.json", "paper.json", "save.json"):
        workshop.write(name, "broken")
    assert result(workshop, "measure")["eccentricity"]


def test_a_bad_file_among_many_leaves_the_others_and_sets_the_status(workshop):
    names = workshop.inputs(30)
    workshop.write(names[4], "fail it is bad")
    assert "in/004: it is bad (node 'script')" in workshop.run("run", "p.json", *names, "-o", "t.csv", status=1).stderr
    assert workshop.column("e") == [str(i) if i != 4 else "" for i in range(30)]
    assert workshop.provenance()["files"] == names


def test_each_file_fills_in_its_own_name(workshop):
    workshop.pipeline(nodes=PIPELINE["nodes"] | sink("${input}.$$.json"), result=None)
    names = workshop.inputs(3)
    workshop.run("run", "p.json", *names)
    assert [json.loads((workshop / f"{name}.$.json").read_text())["e"] for name in names] == [[0], [1], [2]]


def test_only_the_plugins_of_the_graph_are_loaded(workshop):
    nodes = {"source": {"stage": "synthetic"}, "signal": {"stage": "gw_signal", "inputs": {"modes": "source"}}}
    workshop.pipeline(nodes=nodes, result="source.modes")
    workshop.environment["LD_DEBUG"] = "files"
    loaded = set(
        re.findall(
            r"calling init: .*/(?:plugins/\w+|scripted)/(\w+)\.so", workshop.run("run", "p.json", "--csv").stderr
        )
    )
    assert loaded == {"synthetic", "gw_signal", "write_csv"}


def test_the_trace_has_each_node_on_standard_error(workshop):
    done = workshop.run("run", "p.json", *workshop.inputs(1), "--trace", "--json")
    assert re.search(r"^script +scripted +[\d.]+ +[\d.]+ +100.0%", done.stderr, re.MULTILINE)
    assert json.loads(done.stdout)["e"] == [0]


@pytest.mark.parametrize("order", ["await never", "hang"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_stops_any_stage_and_writes_nothing(workshop, order, number):
    workshop.write("t.csv", "older")
    with workshop.start("run", "p.json", *workshop.inputs(2), workshop.write("in/slow", order), "-o", "t.csv") as run:
        workshop.await_run("in/slow")
        run.send_signal(number)
        assert run.communicate(timeout=20)[0] == ""
    assert run.returncode == 130
    assert workshop.names() == {"t.csv"}
    assert (workshop / "t.csv").read_text() == "older\n"


@pytest.mark.parametrize("name", ["t.csv", "t.json", "t.txt", "t.h5"])
def test_a_full_disk_leaves_the_old_output(workshop, name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    workshop.write(name, "older")
    assert name in workshop.run("measure", "-o", name, status=1, preexec_fn=limit).stderr
    assert workshop.names() == {name}
    assert (workshop / name).read_text() == "older\n"


def test_a_full_standard_output_is_an_error(workshop):
    with open("/dev/full", "w") as full:
        assert "standard output" in workshop.run("run", "p.json", *workshop.inputs(1), stdout=full, status=1).stderr


@pytest.mark.parametrize("sweep", [None, {"envelope": ["spline", "rational_fit"]}])
def test_the_provenance_gives_the_same_result_again(workshop, sweep):
    workshop.write("p.json", json.dumps({"extends": "measure", "sweep": sweep}))
    settings = ["--tref", "-3000.0000000000005", "--extrema", "frequency_fits", "--set", "source.eccentricity=0.25"]
    first = result(workshop, "run", "p.json", *settings)
    workshop.write("again.json", json.dumps(first.pop("provenance")["pipeline"]))
    again = result(workshop, "run", "again.json")
    assert again.pop("provenance")["versions"]["eccflow"] in workshop.run("--version").stdout
    assert again == first


def test_the_provenance_has_the_checksums_of_inputs_and_outside_plugins(workshop):
    workshop.write("empty")
    record = result(workshop, "run", "p.json", "empty")["provenance"]
    assert record["inputs"] == [{"name": "empty", "checksum": "xxh128:99aa06d3014798d86001c324468d497f"}]  # of no bytes
    assert [os.path.basename(plugin["name"]) for plugin in record["plugins"]] == ["scripted.so"]


def checksum(workshop, path):
    """From a batch, which records the inputs that it cannot read too."""
    workshop.run("batch", path, "-o", "t.csv", status=1)
    return workshop.provenance()["inputs"][0]["checksum"]


def test_the_checksum_of_a_simulation_covers_its_restarts_and_skims_its_dumps(workshop):
    with open(workshop / workshop.write("run/checkpoint"), "wb") as dump:
        dump.truncate(1 << 40)
    seen = set()
    for text in ("one", "two"):
        workshop.write("run/output-0000/data/strain_l2_m2.dat", text)
        seen.add(checksum(workshop, "run"))
    assert len(seen - {None}) == 2


def test_a_group_has_the_checksum_of_its_file(workshop):
    workshop.write("a.h5", "damaged")
    assert checksum(workshop, "a.h5/Extrapolated_N2.dir") == checksum(workshop, "a.h5") is not None


def test_doubles_come_back_exactly(workshop):
    draw = random.Random(3)
    numbers = [x for x in struct.unpack("2000d", draw.randbytes(16000)) if math.isfinite(x)]
    numbers += [0.1 + 0.2, 1 / 3, 5e-324, 1.7976931348623157e308, 1126259462.4231234, 1e22, 1e23]
    numbers += [draw.random() for _ in range(2000)]
    workshop.pipeline(parameters=PIPELINE["parameters"] | {"tref": numbers})
    found = result(workshop, "run", "p.json", *workshop.inputs(1))
    assert found["tref"] == found["provenance"]["pipeline"]["nodes"]["script"]["options"]["tref"] == numbers
    workshop.run("run", "p.json", "in/000", "-o", "t.csv")
    assert list(map(float, workshop.column("tref"))) == numbers


def test_missing_and_infinite_numbers_keep_each_format_valid(workshop):
    workshop.write("a", "value gap nan", "value far -inf")
    found = result(workshop, "run", "p.json", "a")
    assert (found["gap"], found["far"]) == ([None], [None])
    assert workshop.run("run", "p.json", "a", "--csv").stdout.splitlines()[1].startswith(",-inf,")
    np.testing.assert_equal(np.loadtxt(workshop.run("run", "p.json", "a").stdout.splitlines()), [np.nan, -np.inf])


def test_odd_file_names_stay_text_in_each_format(workshop):
    names = [os.fsdecode(b"latin\xe9"), 'a,"b"\\', "two\nlines\x1b[2J", "$input", "é 𝜔", "=1+1"]
    arguments = ["run", "p.json", *(workshop.write(name, "value e 1") for name in names)]
    found = result(workshop, *arguments)
    assert found["input"] == found["provenance"]["files"] == ["latin\ufffd", *names[1:]]
    workshop.run(*arguments, "-o", "t.csv")
    assert workshop.column("input") == ["latin\\xe9", *names[1:-1], "'=1+1"]
    shown = workshop.run(*arguments).stdout
    assert len(shown.splitlines()) == 1 + len(names)
    assert "\x1b" not in shown


def test_a_text_table_loads_in_numpy_and_keeps_gps_times_apart(workshop):
    times = [1126259462.401, 1126259462.402]
    workshop.write("a", "value e 0.25", "warn odd\rflag")
    workshop.run("run", "p.json", "a", "--tref", ",".join(map(str, times)), "-o", "t.txt")
    np.testing.assert_allclose(np.loadtxt(workshop / "t.txt"), [[t, 0.25] for t in times], rtol=0, atol=1e-6)
