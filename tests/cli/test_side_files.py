"""Lists, truths and file names, as people's editors, spreadsheets and disks have them."""

import csv
import gzip
import json
import os
import subprocess

import h5py
import numpy as np
import pytest
from binaries import write_binary

LISTS = {
    "trailing blanks": b"in/002  \n\tin/000\t\n  # a remark\n \nin/001 ",
    "CR": b"in/002\rin/000\r# a remark\rin/001\r",
    "quotes": b"\"in/002\"\r\n'in/000'\r\nin/001\r\n",
    **{name: "in/002\r\nin/000\r\nin/001\r\n".encode(name) for name in ("utf-16", "utf-16-be", "utf-16-le", "utf-32")},
}


@pytest.mark.parametrize("form", LISTS)
def test_a_list_is_read_as_it_was_meant(workshop, form):
    workshop.inputs(3)
    (workshop / "list").write_bytes(LISTS[form])
    workshop.batch("--list", "list")
    assert workshop.column("file") == ["in/002", "in/000", "in/001"]
    assert workshop.column("e") == ["2", "0", "1"]


def test_blanks_that_belong_to_a_name_stay(workshop):
    workshop.write("in/a", "value e 1")
    workshop.write("in/a ", "value e 2")
    workshop.batch("--list", "-", stdin_text="in/a \nin/a\nin/a  \n")
    assert workshop.column("e") == ["2", "1", "1"]


def test_a_long_list_loses_nothing(workshop):
    workshop.inputs(2)
    workshop.batch("--list", "-", stdin_text="in/000\n" + "# a remark\n" * 20000 + "in/001")
    assert workshop.column("e") == ["0", "1"]


@pytest.mark.parametrize("length", [5000, 3_000_000])
def test_an_overlong_line_refuses_the_list(workshop, length):
    workshop.inputs(2)
    (workshop / "list").write_text("in/000\n" + "x" * length + "\nin/001\n")
    assert "line 2 is longer than a path can be" in workshop.batch("--list", "list", status=2)
    assert workshop.names() == {"list"}


def test_a_line_without_an_end_is_not_read_for_ever(workshop):
    with subprocess.Popen(["sh", "-c", "yes | tr -d '\\n'"], stdout=subprocess.PIPE) as endless:
        assert "line 1 is longer" in workshop.batch("--list", "-", stdin=endless.stdout, status=2)


@pytest.fixture(scope="module")
def binary(eccflow, tmp_path_factory):
    return write_binary(eccflow, tmp_path_factory.mktemp("side") / "binary.h5")


def test_a_name_that_is_not_utf8_spoils_no_result(eccflow, binary, tmp_path):
    names = [os.fsdecode(name) for name in (b"caf\xe9.h5", b"caf\xe8.h5", "café.h5".encode())]
    shown = ["caf\\xe9.h5", "caf\\xe8.h5", "café.h5"]
    for name in names:
        (tmp_path / name).symlink_to(binary)

    def written(*call):
        eccflow(*call, *names, "--tref", -1500, cwd=tmp_path, errors="replace")
        return tmp_path / call[-1]

    for path, column in ((written("batch", "-o", "b.csv"), "file"), (written("run", "paper", "-o", "r.csv"), "input")):
        assert [row[column] for row in csv.DictReader(path.read_text("utf-8").splitlines())] == shown
        json.loads(path.with_suffix(".csv.provenance.json").read_text("utf-8"))
    lines = written("run", "paper", "-o", "r.txt").read_text("utf-8").splitlines()
    assert [line.split()[0] for line in lines if not line.startswith("#")] == shown
    with h5py.File(written("run", "paper", "-o", "r.h5")) as file:
        assert list(file["input"].asstr()) == shown


TRUTH = {
    "parameters": {"truth": None},
    "nodes": {"truth": {"stage": "known_truth", "options": {"path": "$truth"}}},
    "result": "truth",
}
ROWS = [(-300, 0.3, 1), (-200, 0.2, 21), (-100, 0.1, 41)]


@pytest.fixture
def truth(eccflow, tmp_path):
    (tmp_path / "truth.json").write_text(json.dumps(TRUTH))

    def read(content=None, status=0):
        if content is not None:
            (tmp_path / "truth").write_bytes(content if isinstance(content, bytes) else content.encode())
        done = eccflow("run", "truth.json", "--truth", "truth", "--json", cwd=tmp_path, status=status)
        return done.stderr if status else json.loads(done.stdout)

    return read


def table(header, separator):
    return header + "\n" + "".join(separator.join(map(str, row)) + "\n" for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        table("Time,Eccentricity,Unwrapped Mean Anomaly", ","),
        table("t (M);e_gw;unwrapped-mean-anomaly [rad]", ";").replace("\n-", "\n\u2212") + "0;NA;NA\n",
        table("t/M\te\tUnwrapped Mean Anomaly", "\t"),
        table("# t [M]  Eccentricity  Unwrapped Mean Anomaly (rad) ", " "),
        gzip.compress(table("T,ECC,UnwrappedMeanAnomaly", ",").encode("utf-16")),
    ],
    ids=["words", "units", "tabs", "blanks", "gzipped UTF-16"],
)
def test_a_truths_names_are_read_in_any_spelling(truth, content):
    found = truth(content)
    assert list(zip(found["t"], found["eccentricity"], found["unwrapped_mean_anomaly"], strict=True)) == ROWS
    assert found["flags"] == []


def test_so_are_those_of_its_datasets(truth, tmp_path):
    with h5py.File(tmp_path / "truth", "w") as file:
        file.update(zip(("Time", "e", "Unwrapped Mean Anomaly"), np.transpose(ROWS), strict=True))
    assert truth()["unwrapped_mean_anomaly"] == [1, 21, 41]


@pytest.mark.parametrize("name", ["mean anomaly (deg)", "true anomaly", "ecc"])
def test_a_column_that_may_be_meant_is_not_dropped_in_silence(truth, name):
    found = truth(table(f"t,e,{name}", ","))
    assert found["eccentricity"] == [0.3, 0.2, 0.1]
    assert "unwrapped_mean_anomaly" not in found
    assert found["flags"] == ["unused_column"]
    assert f"'{name}'" in found["warnings"][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,e\n1,0.3\n2,0.2\n\0\0\n3,0.1\n", "line 4 holds a zero byte"),
        ("t,e\n1,0,3\n2,0,2\n", "decimal commas"),
        ("t Orbital Phase e x\n1 5 0.3 7\n2 6 0.2 8\n", "4 cells under 5 names"),
        ("t,e\n1,0.3\n2,0.2" + " " * 2**20 + "\n", "line 3 is longer than the limit"),
    ],
    ids=["zeros", "decimal commas", "a name of two words", "a long line"],
)
def test_a_truth_that_would_be_misread_is_refused(truth, content, message):
    assert message in truth(content, status=1)


def test_a_gzipped_line_is_refused_before_it_is_inflated(eccflow, truth, tmp_path):
    """The members hold 2 GiB, and the last is damaged: a reader that went on would stop at one or the other."""
    endless = gzip.compress(b"0 1 0\n1 1 0\n") + 128 * gzip.compress(b"1" * 2**24)
    assert "line is longer than the limit" in truth(endless[:-9], status=1)
    (tmp_path / "modes").mkdir()
    (tmp_path / "modes/h_l2_m2.dat.gz").write_bytes(endless[:-9])
    for path in ("modes/h_l2_m2.dat.gz", "modes"):
        assert "line is longer than the limit" in eccflow("info", tmp_path / path, status=1).stderr
