"""What a batch survives: plugins that crash or hang, kills, and a full disk."""

import os
import random
import resource
import shutil
import signal
import time

import pytest
from workshop import PIPELINE, eventually

PRODUCTS = {"t.csv", "t.csv.provenance.json"}


def file_limit(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def stop_at(workshop, name, *arguments, number=signal.SIGKILL):
    """Signals a batch of one worker that waits in the file `name`, once all before it is in the journal."""
    with workshop.start_batch(*arguments, "-j", 1) as process:
        workshop.await_run(name)
        before = workshop.log()[-2][1].encode()
        eventually(lambda: before in (workshop / "t.csv.journal").read_bytes())
        process.send_signal(number)
        said = process.communicate(timeout=20)[1]
    workshop.assert_no_process_is_left()
    workshop.take_runs()
    return process.returncode, said


@pytest.fixture
def unfinished(workshop):
    """Ten inputs, of which a killed batch has done six."""
    names = workshop.inputs(10)
    workshop.write(names[6], "await gate", "value e 6")
    stop_at(workshop, names[6], "in")
    workshop.write("gate")
    assert workshop.names() == {"t.csv.journal", "gate"}
    return names


@pytest.mark.parametrize(
    ("order", "reason"),
    [("crash", "crashed (Segmentation fault)"), ("exit", "status 3"), ("kill", "killed"), ("hang", "limit of 1 s")],
)
def test_a_plugin_s_fault_costs_only_that_waveform(workshop, order, reason):
    names = workshop.inputs(8)
    for bad in (0, 5):
        workshop.write(names[bad], order)
    assert "6 of 8" in workshop.batch("in", "-j", 2, "--tref", "1,2", "--time-limit", 1)
    assert workshop.column("e")[::2] == ["", "1", "2", "3", "4", "", "6", "7"]
    assert workshop.column("tref") == 8 * ["1", "2"]
    assert all(row["status"] == "failed" and reason in row["reason"] for row in workshop.rows() if not row["e"])
    kind = "time_limit" if order == "hang" else "crash"
    assert workshop.column("failure_kind")[::2] == [kind, "", "", "", "", kind, "", ""]
    workshop.assert_no_process_is_left()


def test_a_worker_that_is_killed_once_costs_nothing(workshop):
    workshop.batch(workshop.write("a", "unless killed", "kill", "value e 1"))
    assert workshop.column("e") == ["1"]


def test_time_spent_suspended_does_not_count(workshop):
    with workshop.start_batch(workshop.write("a", "await gate"), "--time-limit", 2) as process:
        workshop.await_run("a")
        os.killpg(process.pid, signal.SIGSTOP)
        time.sleep(2.2)
        process.send_signal(signal.SIGCONT)
        time.sleep(0.1)
        workshop.write("gate")
        os.killpg(process.pid, signal.SIGCONT)
        assert process.wait(60) == 0


def test_after_a_kill_the_same_command_does_the_rest(workshop, unfinished):
    assert "resuming: 6 of 10" in workshop.batch("in", "-j", 3)
    assert sorted(workshop.take_runs()) == unfinished[6:]
    assert workshop.names() == PRODUCTS | {"gate"}
    workshop.batch("in", output="whole.csv")
    assert workshop.product() == workshop.product("whole.csv")


def test_kills_at_any_moment_lose_and_double_nothing(workshop):
    workshop.inputs(300)
    arguments = ["in", "-j", 2, "--tref", ",".join(map(str, range(100)))]
    start = time.monotonic()
    workshop.batch(*arguments, output="whole.csv")
    duration, draw = time.monotonic() - start, random.Random(1)
    for _ in range(15):
        with workshop.start_batch(*arguments):
            time.sleep(draw.uniform(0, duration / 3))
        assert not (workshop / "t.csv").exists() or workshop.product() == workshop.product("whole.csv")
    workshop.batch(*arguments)
    assert workshop.product() == workshop.product("whole.csv")
    assert workshop.names() == PRODUCTS | {"whole.csv", "whole.csv.provenance.json"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_worker_even_in_a_hanging_plugin(workshop, number):
    names = workshop.inputs(3)
    workshop.write(names[2], "hang")
    workshop.write("t.csv", "an older table")
    status, said = stop_at(workshop, names[2], "in", number=number)
    assert status == -number if number == signal.SIGKILL else status == 130 and "2 of 3 waveforms are done" in said
    assert (workshop / "t.csv").read_text() == "an older table\n"


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b[:-9] + b"X" + b[-8:], lambda b: b[:-9] + bytes(999)])
def test_a_damaged_end_of_the_journal_is_done_again(workshop, unfinished, damage):
    (workshop / "t.csv.journal").write_bytes(damage((workshop / "t.csv.journal").read_bytes()))
    workshop.batch("in")
    assert sorted(workshop.take_runs()) == unfinished[5:]
    assert workshop.column("e") == list("0123456789")


def test_a_full_disk_stops_the_batch_and_loses_nothing(workshop):
    names = workshop.inputs(60)
    said = workshop.batch("in", "-j", 1, status=1, preexec_fn=file_limit(6000))
    assert "cannot write t.csv.journal" in said
    assert "the same command finishes the rest" in said
    assert workshop.names() == {"t.csv.journal"}
    workshop.take_runs()
    workshop.batch("in")
    assert 0 < len(workshop.take_runs()) < 40
    assert [(row["file"], row["e"]) for row in workshop.rows()] == [(name, str(i)) for i, name in enumerate(names)]


def test_a_disk_that_fills_under_the_table_leaves_the_old_one(workshop):
    """Each input has a column of its own, so the table is far larger than the journal."""
    for i in range(200):
        workshop.write(f"in/{i:03}", f"value e{i} 1")
    workshop.write("t.csv", "an older table")
    assert "cannot write" in workshop.batch("in", "--tref", "1,2,3,4,5", status=1, preexec_fn=file_limit(150_000))
    assert workshop.names() == {"t.csv", "t.csv.journal"}
    assert (workshop / "t.csv").read_text() == "an older table\n"
    workshop.take_runs()
    workshop.batch("in", "--tref", "1,2,3,4,5")
    assert not workshop.take_runs()
    assert len(workshop.rows()) == 1000


def test_other_options_are_refused_until_restart(workshop, unfinished):
    journal = (workshop / "t.csv.journal").read_bytes()
    workshop.pipeline("other.json", sweep={"scale": [1, 2]})
    for change in (["--scale", 2], ["--set", "script.scale=2"], ["--pipeline", "other.json"]):
        assert "--restart" in workshop.batch("in", *change, status=2)
    assert (workshop / "t.csv.journal").read_bytes() == journal
    workshop.batch("in", "--scale", 2, "--restart")
    assert workshop.column("e") == [str(2 * i) for i in range(10)]


@pytest.mark.parametrize("changed", ["common", "plugins/scripted.so"])
def test_a_changed_plugin_or_common_file_is_refused(workshop, changed):
    shutil.copytree(workshop.environment.pop("ECCFLOW_PLUGIN_PATH"), workshop / "plugins")
    common = {"stage": "scripted", "options": {"path": workshop.write("common")}}
    workshop.pipeline(nodes=PIPELINE["nodes"] | {"common": common}, outputs=["common"])
    workshop.inputs(30)
    workshop.batch("in", "--plugins", "plugins", status=1, preexec_fn=file_limit(3000))
    with open(workshop / changed, "ab") as file:
        file.write(b"\n")
    assert "--restart" in workshop.batch("in", "--plugins", "plugins", status=2)


def test_changed_and_new_inputs_are_measured_and_gone_ones_dropped(workshop, unfinished):
    before = (workshop / "in/001").stat()
    workshop.write("in/001", "value e 7")
    os.utime(workshop / "in/001", ns=(before.st_atime_ns, before.st_mtime_ns))
    (workshop / "in/003").rename(workshop / "in/0005")
    assert "not using 2 earlier results" in workshop.batch("in")
    assert sorted(workshop.take_runs()) == ["in/0005", "in/001", *unfinished[6:]]
    assert workshop.column("e") == list("0372456789")


@pytest.mark.parametrize(("limit", "status"), [(1, "failed"), (60, "ok")])
def test_failures_are_tried_again_and_time_outs_under_a_new_limit(workshop, limit, status):
    workshop.write("in/a", "unless failed", "fail for now")
    workshop.write("in/b", "unless hung", "hang")
    stop_at(workshop, workshop.write("in/c", "await gate"), "in", "--time-limit", 1)
    workshop.write("gate")
    workshop.batch("in", "--time-limit", limit)
    assert workshop.column("status") == ["ok", status, "ok"]


def test_two_batches_cannot_share_an_output(workshop):
    with workshop.start_batch(workshop.write("a", "await gate", "value e 1")) as first:
        workshop.await_run("a")
        assert "another batch" in workshop.batch("a", "--restart", status=2)
        workshop.write("gate")
        assert first.wait(60) == 0
    assert workshop.column("e") == ["1"]
