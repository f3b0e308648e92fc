"""The table of `eccflow batch`: its inputs, rows and columns."""

import ctypes
import json
import mmap
import os
import pty
import shutil

import h5py
import numpy as np
import pytest
from workshop import PIPELINE, eventually


@pytest.fixture(scope="module")
def waveform(eccflow, tmp_path_factory):
    path = tmp_path_factory.mktemp("waveform") / "binary.h5"
    pipeline = {"nodes": {"source": {"stage": "synthetic", "options": {"chi_p": 0}}}, "result": "source.modes"}
    path.with_suffix(".json").write_text(json.dumps(pipeline))
    eccflow("run", path.with_suffix(".json"), "-o", path)
    return path


def save_mode_files(waveform, folder):
    folder.mkdir(parents=True)
    with h5py.File(waveform) as file:
        for m in (2, -2):
            h = file[f"h_l2_m{m}"][:]
            np.savetxt(folder / f"strain_l2_m{m}.dat", np.c_[file["t"][:], h.real, h.imag], header="t re im")


def save_lvcnr(waveform, path):
    with h5py.File(waveform) as source, h5py.File(path, "w") as file:
        h = source["h_l2_m2"][:]
        for part, values in (("amp", abs(h)), ("phase", np.unwrap(np.angle(h)))):
            file.create_group(f"{part}_l2_m2").update(X=source["t"][:], Y=values)


def test_rows_are_what_measure_gives_and_a_bad_file_keeps_its_place(eccflow, workshop, waveform):
    curve = eccflow.json("measure", waveform)
    points = ["--tref", f"{curve['tref'][50]},{curve['tref'][120]},1e9", "--envelope", "spline"]
    alone = eccflow.json("measure", waveform, *points)
    (workshop / "cut.h5").write_bytes(waveform.read_bytes()[:5000])
    workshop.run("batch", "cut.h5", waveform, "absent.h5", "-o", "t.csv", *points)
    rows = workshop.rows()
    assert [row["file"] for row in rows] == 3 * ["cut.h5"] + 3 * [str(waveform)] + 3 * ["absent.h5"]
    assert [float(row["tref"]) for row in rows] == 3 * alone["tref"]
    assert [row["status"] for row in rows] == 3 * ["failed"] + ["measured", "measured", "out_of_range"] + 3 * ["failed"]
    assert [float(row["eccentricity"]) for row in rows[3:5]] == alone["eccentricity"][:2]
    assert (rows[3]["estimator"], rows[3]["flags"].split()) == (alone["estimator"], alone["flags"])
    assert all(row["file"] in row["reason"] and not row["eccentricity"] for row in rows[:3] + rows[6:])
    assert [row["failure_kind"] for row in rows[:7]] == 3 * ["file"] + 3 * [""] + ["file"]
    assert workshop.provenance()["inputs"][1]["checksum"] == alone["provenance"]["inputs"][0]["checksum"]
    assert workshop.names() == {"cut.h5", "t.csv", "t.csv.provenance.json"}


def test_a_failed_file_has_a_row_for_each_frequency(workshop):
    workshop.run("batch", "absent.h5", "--fref", "0.01,0.02", "-o", "t.csv", status=1)
    assert workshop.column("fref") == ["0.01", "0.02"]


def test_readers_decide_which_folders_are_one_waveform(workshop, waveform):
    save_mode_files(waveform, workshop / "runs/b/modes")
    workshop.write("runs/b/modes/notes.txt", "a remark")
    for folder in ("runs/catalogue", "runs/empty", "runs/mixed"):
        (workshop / folder).mkdir()
    save_lvcnr(waveform, workshop / "runs/catalogue/one.h5")
    workshop.write("runs/catalogue/README", "a remark")
    save_lvcnr(waveform, workshop / "runs/mixed/one.h5")  # its reader claims this folder too
    for name in ("runs/mixed/other.h5", "runs/a.h5", "runs/.hidden.h5"):
        shutil.copy(waveform, workshop / name)
    (workshop / "runs/b/loop").symlink_to("..")
    os.mkfifo(workshop / "runs/pipe")
    workshop.run("batch", "runs/", "-o", "t.csv")
    statuses = {row["file"].removeprefix("runs/"): row["status"] for row in workshop.rows()}
    assert list(statuses) == ["a.h5", "b/modes", "catalogue", "empty", "mixed/one.h5", "mixed/other.h5"]
    assert [name for name, status in statuses.items() if status == "failed"] == ["empty"]
    assert "read as one waveform" in workshop.run("batch", "runs/b/modes", "-o", "t.csv").stderr


@pytest.mark.parametrize(
    ("names", "count"),
    [(["0001_Lev2_Strain_N2.h5", "0001_Lev3_Strain_N2.h5"], 1), (["0001_Strain_N2.h5", "0002_Strain_N2.h5"], 2)],
)
def test_several_sxs_runs_in_one_folder_are_not_taken_for_one(workshop, names, count):
    for name in names:
        workshop.write(f"in/{name}", "damaged")
    workshop.run("batch", "in", "-o", "t.csv", status=1)
    assert len(workshop.rows()) == count


@pytest.mark.shared
def test_real_simulation_folders_are_one_input_each(workshop, shared):
    folder = shared / "data/nr"
    workshop.run("batch", folder, "-o", "t.csv")
    assert workshop.provenance()["files"] == sorted(map(str, folder.iterdir()))


def test_the_table_is_the_same_for_any_number_of_workers(workshop, waveform):
    arguments = ["batch", "absent.h5", *5 * [waveform], "-o", "t.csv", "-j"]
    workshop.run(*arguments, 1)
    serial = workshop.product()
    for workers in (2, 7):
        workshop.run(*arguments, workers)
        assert workshop.product() == serial


def test_rows_and_columns_keep_the_order_of_the_inputs_when_the_last_finishes_first(workshop):
    workshop.write("in/a", "await c_done", "value x 1", "value y 2")
    workshop.write("in/b", "value z 3", "value y 4", "warn one", "warn two", "warn one")
    workshop.write("in/c", "touch c_done", "fail it is bad")
    workshop.batch("in", "-j", 2)
    assert (workshop / "t.csv").read_text().splitlines() == [
        "file,x,y,z,status,estimator,flags,reason,failure_kind",
        "in/a,1,2,,ok,script,,,",
        "in/b,,4,3,ok,script,one two,,",
        "in/c,,,,failed,,,it is bad,unmeasurable",
    ]


def test_a_list_adds_to_the_arguments(workshop):
    names = workshop.inputs(4)
    (workshop / "list").write_bytes(b"\xef\xbb\xbfin/002\r\n\r\n# a remark\r\nin/000\r\nin/002")
    workshop.batch(names[3], "--list", "list")
    assert workshop.column("e") == ["3", "2", "0", "2"]
    workshop.batch("--list", "-", stdin_text="in/001\nin\n")
    assert workshop.column("e") == ["1", "0", "1", "2", "3"]


def test_odd_names_stay_one_cell(workshop):
    names = ["a,b", 'say "x"', "two\nlines", "$input ${tref}", "é", os.fsdecode(b"latin\xe9"), "=1+1"]
    for i, name in enumerate(names):
        workshop.write(name, f"value e{i % 2} {i}")
    workshop.batch(*names)
    assert workshop.column("file") == [*names[:5], "latin\\xe9", "'=1+1"]
    assert [row["e0"] + row["e1"] for row in workshop.rows()] == list("0123456")
    assert workshop.provenance()["files"] == [*names[:5], "latin\ufffd", "=1+1"]


def test_a_sweep_labels_its_rows_and_failed_files_have_them_all(workshop):
    workshop.pipeline(sweep={"scale": [1, 10], "tref": [[1, 2], 3]})
    workshop.batch(workshop.write("a", "value e 2", "value scale 7"), workshop.write("b", "crash"))
    points = [(scale, *point) for scale in ("1", "10") for point in (("1,2", "1"), ("1,2", "2"), ("3", "3"))]
    assert [(row["scale"], row["sweep_tref"], row["tref"]) for row in workshop.rows()] == 2 * points
    assert workshop.column("e") == 3 * ["2"] + 3 * ["20"] + 6 * [""]
    assert workshop.column("result_scale")[3] == "70"


def test_a_sink_writes_a_file_for_each_input_and_its_failure_is_the_row_s(workshop):
    sink = {"stage": "write_json", "inputs": {"value": "script"}, "options": {"path": "${input}.json"}}
    workshop.pipeline(nodes=PIPELINE["nodes"] | {"sink": sink})
    names = workshop.inputs(3)
    (workshop / "in/001.json").mkdir()
    workshop.batch(*names)
    assert workshop.column("status") == ["ok", "failed", "ok"]
    assert "cannot write in/001.json" in workshop.column("reason")[1]
    assert json.loads((workshop / "in/002.json").read_text())["e"] == [2]


def test_its_own_products_are_no_inputs(workshop):
    names = workshop.inputs(2)
    for arguments in (["in"], ["in"], [*names, "in/t.csv", "in/t.csv.provenance.json", "in/t.csv.journal"]):
        workshop.batch(*arguments, output="in/t.csv")
        assert workshop.column("file", "in/t.csv") == names


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("in", 2, "-o TABLE.csv"),
        ("in -o t.h5", 2, "-o TABLE.csv"),
        ("-o t.csv", 2, "no waveform"),
        ("in -o in/wave.csv", 2, "is an input"),
        ("--list in/wave.csv -o in/wave.csv", 2, "is an input"),
        ("in --zeroecc in/wave.csv -o in/wave.csv", 2, "is an input"),
        ("in -o nowhere/t.csv", 1, "cannot write nowhere/t.csv"),
        ("--list absent -o t.csv", 2, "cannot read the list absent"),
        ("--list in/wide -o t.csv", 2, "UTF-8"),
        ("in -o t.csv --shard 4/3", 2, "I/N"),
        ("in -o t.csv --shard -1/3", 2, "I/N"),
        ("in -o t.csv --shard 0/0", 2, "I/N"),
        ("in -o t.csv --time-limit 0", 2, "positive"),
        ("in -o t.csv --extrema amplitud", 2, "did you mean 'amplitude'"),
        ("in -o t.csv --pipeline absent.json", 2, "no such file"),
        ("in -o t.csv --pipeline=series.json", 2, "needs a table"),
    ],
)
def test_a_wrong_call_is_refused_and_leaves_nothing(workshop, arguments, status, message):
    workshop.write("in/wave.csv", "1,2,3")
    workshop.write("series.json", json.dumps({"extends": "paper", "result": "signal"}))
    (workshop / "in/wide").write_bytes(b"in/wave.csv\0in/other.csv\0")
    assert message in workshop.run("batch", *arguments.split(), status=status).stderr
    assert workshop.names() == {"series.json"}
    assert sorted(os.listdir(workshop / "in")) == ["wave.csv", "wide"]
    assert (workshop / "in/wave.csv").read_text() == "1,2,3\n"


def test_the_progress_bar_is_for_terminals_only(workshop):
    workshop.inputs(4)
    assert workshop.batch("in") == "eccflow: t.csv: 4 of 4 waveforms measured\n"
    screen, terminal = pty.openpty()
    workshop.batch("in", stderr=terminal)
    shown = os.read(screen, 1 << 16).decode()
    os.close(terminal)
    os.close(screen)
    assert "\r[........................] 0/4" in shown
    assert "\r[########################] 4/4" in shown


def is_in_memory(path):
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        pages = (ctypes.c_ubyte * (len(mapped) // mmap.PAGESIZE))()
        address = np.frombuffer(mapped, np.uint8).ctypes.data
        assert ctypes.CDLL(None).mincore(ctypes.c_void_p(address), ctypes.c_size_t(len(mapped)), pages) == 0
    return all(page & 1 for page in pages)


def test_the_next_file_is_read_while_this_one_is_computed(workshop):
    with open(workshop / "next", "wb", buffering=0) as file:
        file.write(b"\n" * (4 << 20))
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    if is_in_memory(workshop / "next"):
        pytest.skip("this file system keeps its files in memory")
    with workshop.start_batch(workshop.write("first", "await never"), "next", "-j", 1):
        workshop.await_run("first")
        eventually(lambda: is_in_memory(workshop / "next"))
        assert workshop.take_runs() == ["first"]
