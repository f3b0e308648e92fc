"""What release 1.0 offered, answered and wrote still works. Nothing in 1.0/ may ever be edited."""

import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import record

HERE = Path(__file__).resolve().parent
RELEASE, COMMIT = HERE / "1.0", "b4910fc"
NAMES = json.loads((RELEASE / "names.json").read_text())
ANSWERS = json.loads((RELEASE / "answers.json").read_text())
# The instruction sets round differently, and the fits carry that to about 1e-9.
CLOSE = {"rel": 1e-6, "abs": 1e-7}


@pytest.fixture(scope="module")
def names(eccflow):
    return record.names_of(eccflow.path)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASE, tmp_path / "release")


@pytest.mark.parametrize("kind", ["ports and options", "flags", "headers", "declarations", "symbols", "python"])
def test_every_name_is_still_there(names, kind):
    assert NAMES[kind]
    assert sorted(set(NAMES[kind]) - set(names[kind])) == []


def test_every_stage_is_still_in_its_family(eccflow):
    for family in {entry.split()[0] for entry in NAMES["stages"]}:
        listed = {f"{family} {name}" for name in re.findall(r"^  (\w+)", eccflow("stages", family).stdout, re.M)}
        assert listed >= {entry for entry in NAMES["stages"] if entry.startswith(f"{family} ")}


@pytest.mark.parametrize("name", NAMES["pipelines"])
def test_every_shipped_pipeline_can_be_extended(eccflow, name):
    eccflow("run", "/dev/stdin", "--help", input=json.dumps({"extends": name}))


@pytest.mark.parametrize("name", ["paper", "measure", "compare", "convert", "info", "plot", "truncate"])
def test_every_node_and_option_can_be_named(eccflow, name):
    required = {"convert": ["--set=output=out.h5"], "plot": ["--plot=out.svg"], "truncate": ["--flow=1"]}.get(name, [])
    pipeline = json.loads((RELEASE / f"pipelines/{name}.json").read_text())
    nodes = list(pipeline["nodes"])
    while "extends" in pipeline:
        pipeline = json.loads((RELEASE / f"pipelines/{pipeline['extends']}.json").read_text())
        nodes += pipeline["nodes"]
    outputs = [node for node in nodes if node not in ("write", "plot")]
    extension = {"extends": name, "nodes": {node: {"description": "mine"} for node in nodes}, "outputs": outputs}
    eccflow("validate", "/dev/stdin", "--input=waveform.h5", *required, input=json.dumps(extension))


def close_to(value):
    if isinstance(value, list):
        return [close_to(item) for item in value]
    return pytest.approx(value, **CLOSE) if isinstance(value, float) else value


def assert_same(now, then):
    """1.0 left the error of the time out of the bars at a frequency, and jumped where the estimators hand over."""
    has_seam = "extrema" in then.get("measured_by", []) and "orbit_fit" in then["measured_by"]
    if "eccentricity_error" in then and (has_seam or "fref" in then):
        then = dict(then)
        for name in ("eccentricity", "mean_anomaly"):
            bars = then.pop(f"{name}_error")
            assert all(0.999 < new / old < 2 for new, old in zip(now[f"{name}_error"], bars, strict=True))
            for column in [name, "unwrapped_anomaly"][: 1 + (name == "mean_anomaly")] if has_seam else []:
                allowed = [
                    bar / 2 if by == "orbit_fit" else 1e-7 for bar, by in zip(bars, then["measured_by"], strict=True)
                ]
                assert all(np.abs(np.subtract(now[column], then.pop(column))) < allowed), column
    assert {name: now[name] for name in then} == {name: close_to(value) for name, value in then.items()}


@pytest.mark.parametrize("call", ANSWERS)
def test_a_call_gives_the_same_answer(eccflow, call):
    assert_same(record.answer(eccflow.path, RELEASE, call), ANSWERS[call])


@pytest.mark.parametrize(
    "nodes",
    [
        {"frame": None, **{node: {"inputs": {"modes": "inspiral"}} for node in ("paper_signal", "signal")}},
        {"smoothing": None, "answer": {"inputs": {"result": "choice"}}},
    ],
    ids=["frame", "smoothing"],
)
def test_an_extension_may_remove_a_node_that_newer_ones_need(eccflow, nodes):
    pipeline = json.dumps({"extends": "measure", "nodes": nodes})
    result = eccflow.json("run", "/dev/stdin", RELEASE / "waveform.h5", "--tref=2000", input=pipeline)
    then = ANSWERS["measure waveform.h5 --tref 300,2000,5000"]["eccentricity"][1]
    assert result["eccentricity"] == pytest.approx([then], rel=1e-5)


def test_nodes_are_saved_and_supplied_by_their_old_names(eccflow, folder):
    saves = ["--save=counterpart_units.modes=circular.h5", "--save=second_envelope.apocenter=second.csv"]
    eccflow("measure", "waveform.h5", *saves, cwd=folder)
    with h5py.File(folder / "circular.h5") as saved, h5py.File(folder / "waveform.h5") as stored:
        assert (saved["h_l2_m2"][:] == stored["zeroecc/h_l2_m2"][:]).all()
    assert len((folder / "second.csv").read_text().splitlines()) > 100


@pytest.mark.parametrize("name", ["result.json", "result.csv", "result.h5", "result.txt", "sweep.json"])
def test_a_stored_result_runs_again(eccflow, folder, name):
    stored = json.loads((folder / name).with_suffix(".json").read_text())
    again = eccflow.json("rerun", name, cwd=folder)
    assert_same(again, {key: value for key, value in stored.items() if key not in ("provenance", "warnings")})


def test_a_stored_waveform_is_read_whole(eccflow, folder):
    eccflow("convert", "waveform.h5", "-o", "shipped.h5", cwd=folder)
    eccflow("run", "pipelines/convert.json", "waveform.h5", "--set=output=copied.h5", cwd=folder)
    with h5py.File(folder / "waveform.h5") as stored:
        for name in ("shipped.h5", "copied.h5"):
            with h5py.File(folder / name) as again:
                for dataset in ("t", "h_l2_m2", "h_l2_m-2", "zeroecc/t", "zeroecc/h_l2_m2"):
                    assert (again[dataset][:] == stored[dataset][:]).all()


def test_stored_shards_merge(eccflow, folder):
    eccflow("merge", "shard0.csv", "shard1.csv", "-o", "again.csv", cwd=folder)
    again, stored = (
        list(csv.DictReader((folder / name).read_text().splitlines())) for name in ("again.csv", "merged.csv")
    )
    assert len(stored) == 4
    assert [{name: row[name] for name in stored[0]} for row in again] == stored


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """The release's own sources, with its kit built."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=HERE.parents[1], capture_output=True)
    if archive.returncode and not os.environ.get("CI"):
        pytest.skip("this copy lacks the history that holds the release")
    tree = tmp_path_factory.mktemp("sources")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tree, check=True)
    kit = sorted(tree.glob("stages/kit/*.c"))
    subprocess.run(["cc", "-c", "-fPIC", "-D_GNU_SOURCE", "-Istages/include", *kit], cwd=tree, check=True)
    subprocess.run(["ar", "rcs", "kit.a", *(f"{path.stem}.o" for path in kit)], cwd=tree, check=True)
    return tree


def build_plugin(eccflow, sources, against, path, folder):
    """From the release's source, as the stage `mine`."""
    tree = eccflow.path.parents[1]
    headers, kit = (
        (sources / "stages/include", sources / "kit.a")
        if against == "then"
        else (tree / "include", tree / "lib/libeccflow_kit.a")
    )
    text = re.sub(r'ECC_STAGE\(\.name = "\w+"', 'ECC_STAGE(.name = "mine"', (sources / path).read_text())
    command = [
        "cc",
        "-shared",
        "-fPIC",
        "-Wall",
        "-Werror",
        "-Wno-missing-braces",
        f"-I{headers}",
        "-xc",
        "-",
        "-xnone",
        kit,
        "-lm",
    ]
    subprocess.run([*command, "-o", folder / "mine.so"], input=text, text=True, check=True)


@pytest.mark.parametrize("against", ["then", "now"])
@pytest.mark.parametrize(
    ("path", "theirs", "ours"),
    [
        ("plugins/extrema/amplitude_fits.c", "--extrema=mine", "--extrema=amplitude_fits"),
        ("plugins/envelope/akima.c", "--envelope=mine", "--envelope=akima"),
        ("plugins/measure/e_gw.c", "--definition=mine", "--definition=e_gw"),
        ("plugins/measure/e_omega.c", "--set=eccentricity.stage=mine", "--definition=e_omega"),
        ("plugins/measure/average_zeroecc.c", "--averaging=mine", "--averaging=zeroecc"),
        ("plugins/signal/boyle_signal.c", "--omega=mine", "--omega=boyle"),
        ("plugins/check/clean_extrema.c", "--set=clean.stage=mine", "--set=clean.stage=clean_extrema"),
    ],
)
def test_a_plugin_of_the_release(eccflow, sources, folder, against, path, theirs, ours):
    build_plugin(eccflow, sources, against, path, folder)
    eccflow("check-plugin", "mine.so", cwd=folder)
    measure = ["measure", "waveform.h5", "--tref=300,2000", "--estimator=auto", "--plugins=mine.so"]
    mine, shipped = (eccflow.json(*measure, flag, cwd=folder) for flag in (theirs, ours))
    assert mine["measured_by"] == ["orbit_fit", "extrema"]
    columns = ("eccentricity", "eccentricity_error", "mean_anomaly", "average_frequency", "pn_eccentricity")
    assert [mine[name] for name in columns] == [close_to(shipped[name]) for name in columns]


@pytest.mark.parametrize("family", ["measure", "check"])
def test_a_template_is_found_by_its_old_family(eccflow, tmp_path, family):
    steps = eccflow("new-plugin", "mine", "--family", family, cwd=tmp_path).stdout
    subprocess.run(["sh", "-e"], input=steps, text=True, cwd=tmp_path, capture_output=True, check=True)


@pytest.mark.parametrize("test", ["pipeline/test_c_call.c", "unit/test_graph.c", "unit/test_scheduler.c"])
def test_a_c_program_of_the_release(eccflow, sources, tmp_path, test):
    """Its own tests of the C interface, compiled with its headers, and run with today's library."""
    library = eccflow.path.parents[1] / "lib"
    includes = [f"-I{sources}/{path}" for path in ("stages/include", "runtime/include", "tests/support")]
    files = [sources / "tests" / name for name in (test, "support/harness.c", "support/step.c")]
    links = [sources / "kit.a", f"-L{library}", f"-Wl,-rpath,{library}", "-leccflow", "-lcmocka", "-lm"]
    subprocess.run(["cc", "-D_GNU_SOURCE", *includes, *files, *links, "-o", tmp_path / "program"], check=True)
    done = subprocess.run([tmp_path / "program"], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
