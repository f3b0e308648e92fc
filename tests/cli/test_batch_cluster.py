"""Shards, and MPI with real ranks on this host."""

import json
import os
import pwd
import re
import shutil
import signal
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from workshop import Workshop, eventually

POINTS = ["--tref", "1,2,3"]


def uneven_inputs(workshop):
    """Their columns, and the order of those, differ from shard to shard."""
    names = workshop.inputs(11)
    workshop.write(names[0], 'fail a "reason", in full')
    workshop.write(names[2], "value z 1", "value y 2")
    workshop.write(names[3], "value w 3", "value y 4", "value z 5", "warn odd")
    workshop.write(names[7], "crash")
    workshop.write("in/two\nlines", "value v 6")


def make_shards(workshop, numbers, count):
    for number in numbers:
        workshop.batch("in", *POINTS, "--shard", f"{number}/{count}", output=f"s{number}.csv")
    return [f"s{number}.csv" for number in numbers]


@pytest.mark.parametrize(("numbers", "count"), [([0], 1), ([2, 0, 1], 3), ([1, 2, 3, 4], 4), (range(14), 14)])
def test_merged_shards_are_the_serial_table(workshop, numbers, count):
    uneven_inputs(workshop)
    workshop.batch("in", *POINTS, output="serial.csv")
    serial_runs = Counter(entry[-1] for entry in workshop.log())
    (workshop / "log").unlink()
    shards = make_shards(workshop, numbers, count)
    assert Counter(entry[-1] for entry in workshop.log()) == serial_runs
    assert "10 of 12" in workshop.run("merge", *shards, "-o", "t.csv").stderr
    assert workshop.product() == workshop.product("serial.csv")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("in --shard 1/3 --tref 1,2,3", "both shard 1 of 3"),
        ("in --shard 2/4 --tref 1,2,3", "number of shards"),
        ("in --shard 2/3 --tref 1,2,4", "options"),
        ("in/001 in/000 in/002 --shard 2/3 --tref 1,2,3", "list of inputs"),
        ("in --tref 1,2,3", "not a shard"),
    ],
)
def test_merge_refuses_a_shard_of_another_batch(workshop, other, message):
    workshop.inputs(3)
    shards = make_shards(workshop, [0, 1], 3)
    workshop.batch(*other.split(), output="other.csv")
    assert message in workshop.run("merge", *shards, "other.csv", "-o", "t.csv", status=2).stderr
    assert not any(name.startswith("t.csv") for name in workshop.names())


def test_merge_refuses_missing_and_damaged_shards(workshop):
    def refusal(*names, output="t.csv"):
        return workshop.run("merge", *names, "-o", output, status=2).stderr

    workshop.inputs(7)
    shards = make_shards(workshop, range(4), 4)
    assert "2 of 4 shards are missing: 1/4, 3/4" in refusal(*shards[::2])
    assert "absent.csv is no finished shard" in refusal(*shards[:3], "absent.csv")
    assert "is an input" in refusal(*shards, output=shards[0])
    for rows in (2, 4, -1, None):
        record = workshop.provenance("s2.csv")
        record["inputs"][0]["rows"] = rows
        workshop.write("s2.csv.provenance.json", json.dumps({"provenance": record}))
        assert "s2.csv does not match" in refusal(*shards)
    (workshop / "s1.csv").write_text((workshop / "s1.csv").read_text().replace(",5,", ",6,"))
    assert "s1.csv does not match" in refusal(*shards)
    assert not (workshop / "t.csv").exists()


@pytest.mark.parametrize("scheduler", ["Slurm", "HTCondor"])
def test_the_manual_s_job_arrays_give_the_serial_table(workshop, scheduler):
    manual = (Path(__file__).parents[2] / "docs/batch.md").read_text().split(f"### {scheduler}")[1]
    job, submission = re.findall(r"```\w+\n(.*?)```", manual, re.DOTALL)[:2]
    if scheduler == "HTCondor":
        job = "eccflow " + re.search("arguments = (.*)", job)[1].replace("$(Process)", "${number}")
    workshop.write("binary.json", json.dumps({"nodes": {"source": {"stage": "synthetic"}}, "result": "source.modes"}))
    workshop.run("run", "binary.json", "-o", "binary.h5")
    workshop.write("files.txt", "binary.h5", *(f"absent{i}" for i in range(11)), "binary.h5")
    script = f"""set -e
        for number in $(seq 0 9); do SLURM_ARRAY_TASK_ID=$number SLURM_CPUS_PER_TASK=2\n{job}\ndone
        {re.search("eccflow merge .*? table.csv", submission)[0]}"""
    path = {"PATH": f"{workshop.program.parent}:{os.environ['PATH']}"}
    subprocess.run(["sh", "-c", script], cwd=workshop.folder, env=workshop.environment | path, check=True)
    workshop.run("batch", "--list", "files.txt", "--fref", 0.008, "-o", "t.csv")
    assert workshop.product("table.csv") == workshop.product()


SRUN = {
    "pmix": "PMIX_RANK={0} PMIX_NAMESPACE=slurm.pmix.1.0 SLURM_PROCID={0} SLURM_STEP_NUM_TASKS=3",
    "pmi2": "PMI_RANK={0} PMI_SIZE=3 SLURM_PROCID={0} SLURM_STEP_NUM_TASKS=3",
}


@pytest.mark.parametrize("interface", SRUN)
def test_each_task_of_srun_does_its_shard_alone(workshop, interface):
    uneven_inputs(workshop)
    workshop.batch("in", *POINTS, output="serial.csv")
    for task in range(3):
        workshop.environment |= dict(setting.split("=") for setting in SRUN[interface].format(task).split())
        make_shards(workshop, [task], 3)
    workshop.run("merge", "s0.csv", "s1.csv", "s2.csv", "-o", "t.csv")
    assert workshop.product() == workshop.product("serial.csv")


class Cluster(Workshop):
    """mpirun is not for root, so root runs it as `nobody`, on a copy of the build that this user can reach."""

    def __init__(self, build, folder):
        for part in ("bin", "lib", "share", "tests/scripted"):
            shutil.copytree(build / part, folder / "build" / part, ignore=shutil.ignore_patterns("*.a", "python"))
        (folder / "work").mkdir()
        super().__init__(folder / "build/bin/eccflow", folder / "work")
        self.environment |= {"LD_LIBRARY_PATH": f"{folder}/build/lib", "HOME": str(folder), "TMPDIR": str(folder)}
        self.account = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for owned in (folder, self.folder):
                os.chown(owned, nobody.pw_uid, nobody.pw_gid)

    def start(self, *arguments, ranks=0, **options):
        local = "--oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
        launcher = ["mpirun", *local.split(), "-n", str(ranks)] if ranks else []
        return super().start(*arguments, launcher=launcher, **self.account, **options)


@pytest.fixture
def cluster(eccflow):
    build = eccflow.path.parent.parent
    if not (build / "lib/eccflow/mpi_relay").exists() or not shutil.which("mpirun"):
        pytest.skip("eccflow was built without MPI, or there is no mpirun")
    with tempfile.TemporaryDirectory() as folder:
        made = Cluster(build, Path(folder))
        yield made
        made.assert_no_process_is_left()


def test_ranks_give_the_serial_table(cluster):
    uneven_inputs(cluster)
    points = ["--tref", ",".join(map(str, range(15000)))]  # answers that no socket's buffer holds
    cluster.batch("in", *points, output="serial.csv")
    assert cluster.batch("in", *points, ranks=3).count("10 of 12 waveforms measured") == 1
    assert cluster.product() == cluster.product("serial.csv")


def test_the_ranks_of_mpirun_share_a_shard(cluster):
    cluster.inputs(8)
    assert cluster.batch("in", "--shard", "1/2", ranks=2).count("4 of 4 waveforms measured") == 1
    assert cluster.column("e") == ["1", "3", "5", "7"]
    assert len({process for process, _ in cluster.log()}) == 2


def test_work_goes_to_the_ranks_that_are_free(cluster):
    """Two ranks wait until the third has reached the last file, which no fixed division of the work would allow."""
    names = cluster.inputs(30)
    for name in names[:2]:
        cluster.write(name, "await gate")
    cluster.write(names[-1], "touch gate")
    cluster.batch("in", "--time-limit", 30, ranks=3)
    assert set(cluster.column("status")) == {"ok"}
    shares = sorted(Counter(process for process, _ in cluster.log()).values())
    assert len(shares) == 3
    assert shares[-1] >= 26


def test_a_hang_on_another_rank_costs_one_waveform(cluster):
    names = cluster.inputs(6)
    cluster.write(names[1], "hang")
    cluster.batch("in", "--time-limit", 1, ranks=2)
    assert cluster.column("e") == ["0", "", "2", "3", "4", "5"]


def test_a_stopped_job_resumes_without_mpi(cluster):
    names = cluster.inputs(12)
    cluster.write(names[-1], "await gate", "value e 11")
    with cluster.start_batch("in", ranks=2) as process:
        cluster.await_run(names[-1])
        eventually(lambda: (cluster / "t.csv.journal").read_bytes().count(b"in/0") == 11)
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=60)
    cluster.assert_no_process_is_left()
    cluster.take_runs()
    cluster.write("gate")
    cluster.batch("in")
    assert cluster.take_runs() == names[-1:]
    assert cluster.column("e") == [str(i) for i in range(12)]


def test_ranks_with_different_options_are_refused(cluster):
    cluster.inputs(2)
    second = [":", "-n", 1, cluster.program, "batch", "--pipeline", "p.json", "-o", "t.csv", "in", "--scale", 2]
    assert "rank 1 has another pipeline" in cluster.batch("in", *second, ranks=1, status=2)


def test_without_mpi_a_launch_is_refused_and_not_run_twice(eccflow, workshop):
    for part in ("lib", "share"):
        ignored = shutil.ignore_patterns("*.a", "python", "mpi_relay")
        shutil.copytree(eccflow.path.parent.parent / part, workshop / part, ignore=ignored)
    workshop.environment |= {"LD_LIBRARY_PATH": str(workshop / "lib"), "OMPI_COMM_WORLD_SIZE": "2"}
    assert "built without MPI" in workshop.batch(*workshop.inputs(1), status=2)
    assert "2 of 2 waveforms measured" in workshop.batch(*workshop.inputs(3), "--shard", "0/2")  # as it advises


def test_mpi_is_not_loaded_without_a_launcher(workshop):
    workshop.environment["LD_DEBUG"] = "files"
    loaded = workshop.batch(*workshop.inputs(1)) + workshop.run("measure").stderr
    assert "scripted.so" in loaded
    assert "libmpi" not in loaded
