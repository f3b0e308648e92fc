"""Threads, forks, Ctrl-C and memory."""

import gc
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import eccflow as ef
import pytest
from sample_waveforms import TIMES, binary, data_dict, python


def test_many_threads_get_the_serial_answers():
    waveforms = [binary(eccentricity=e) for e in (0.1, 0.2, 0.3)]

    def measure(index):
        return list(ef.measure(waveforms[index % 3], tref=TIMES, threads=1 + index % 2).eccentricity)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(measure, range(60))) == 20 * [measure(0), measure(1), measure(2)]


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_run_during_which_other_threads_go_on(threads, tmp_path):
    script = """
        import os, signal, sys, threading, time, eccflow
        write = {"stage": "write_json", "inputs": {"value": "eccentricity"}, "options": {"path": sys.argv[2]}}
        pipeline = {"extends": "paper", "nodes": {"write": write, "source": {"options": {"orbits": 5e4}}}}
        def press_ctrl_c():
            main = threading.main_thread().ident
            while sys._current_frames()[main].f_code.co_name != "run_jobs":
                time.sleep(0.01)
            time.sleep(0.02)
            os.kill(os.getpid(), signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=press_ctrl_c).start()
        try:
            eccflow.run(pipeline, threads=int(sys.argv[1]))
        except KeyboardInterrupt:
            print("stopped", eccflow.measure(tref=-4000).status)
    """
    assert python(script, threads, tmp_path / "result.json") == "stopped measured\n"
    assert not list(tmp_path.iterdir())


def test_forked_children_measure_and_exit_cleanly_while_the_parent_is_busy():
    script = """
        import multiprocessing, os, sys, threading, eccflow
        waveform = eccflow.synthetic()
        def measure(threads):
            return eccflow.measure(waveform, tref=-4000, threads=threads)
        expected = measure(2).eccentricity
        if not os.fork():
            sys.exit(0)  # through exit(), without having used the thread pool
        print(os.wait()[1])

        done = threading.Event()
        def keep_busy():
            while not done.is_set():
                measure(2)
        threading.Thread(target=keep_busy).start()
        with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
            results = pool.map(measure, 6 * [1, 2], chunksize=1)
        done.set()
        print(all(result.eccentricity == expected for result in results))
    """
    assert python(script).split() == ["0", "True"]


def test_calls_leave_no_references_and_no_memory_behind():
    data = data_dict()
    ef.stage(family="envelope", name="straight")(lambda t, omega: lambda times: omega[0] + 1e-9 * (times - t[0]))

    def work():
        ef.measure_eccentricity(TIMES, dataDict=data)["gwecc_object"].omega_gw_pericenters_interp(TIMES)
        ef.run("paper", data, envelope="straight", tref=TIMES, keep="lowpass")
        with pytest.raises(ef.OutOfRangeError):
            ef.measure(data, tref=1e6)

    tracemalloc.start()
    usage = []
    for _ in range(3):
        for _ in range(15):
            work()
        gc.collect()
        usage.append((sys.getrefcount(data["t"]), tracemalloc.get_traced_memory()[0]))
    tracemalloc.stop()
    ef.remove_stage("straight")
    assert usage[2][0] == usage[1][0] and usage[2][1] - usage[1][1] < 15 * 200
