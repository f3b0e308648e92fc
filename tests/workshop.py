"""Runs the program on the test plugin tests/support/scripted.c, whose input files say how it behaves."""

import contextlib
import csv
import json
import os
import signal
import subprocess
import time
from pathlib import Path

PIPELINE = {
    "parameters": {"input": None, "tref": None, "scale": None},
    "nodes": {"script": {"stage": "scripted", "options": {"path": "$input", "tref": "$tref", "scale": "$scale"}}},
    "result": "script",
}


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def processes_in(folder):
    """The live processes that work in a folder, which are those that a test has started there."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (entry / "cwd").readlink() == folder:
                found.append(int(entry.name))
    return found


class Workshop:
    """A folder with the pipeline p.json, in which the program runs."""

    def __init__(self, program, folder):
        self.program, self.folder = program, folder.resolve()
        self.environment = os.environ | {
            "ECCFLOW_PLUGIN_PATH": str(program.parent.parent / "tests/scripted"),
            "SCRIPTED_LOG": "log",
        }
        self.pipeline()

    def __truediv__(self, name):
        return self.folder / name

    def pipeline(self, name="p.json", **changes):
        (self / name).write_text(json.dumps(PIPELINE | changes))

    def write(self, name, *orders):
        (self / name).parent.mkdir(parents=True, exist_ok=True)
        (self / name).write_text("".join(f"{order}\n" for order in orders))
        return name

    def inputs(self, count):
        return [self.write(f"in/{i:03}", f"value e {i}") for i in range(count)]

    @contextlib.contextmanager
    def start(self, *arguments, launcher=(), **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(
            [*launcher, self.program, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            errors="surrogateescape",
            start_new_session=True,
            **pipes | options,
        ) as process:
            try:
                yield process
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)

    def run(self, *arguments, status=0, stdin_text=None, **options):
        with self.start(*arguments, **options) as process:
            out, err = process.communicate(stdin_text, timeout=120)
        assert process.returncode == status, err
        return subprocess.CompletedProcess(arguments, status, out, err)

    def batch(self, *arguments, output="t.csv", **options):
        """Returns what it said."""
        return self.run("batch", "--pipeline", "p.json", "-o", output, *arguments, **options).stderr

    def start_batch(self, *arguments, **options):
        return self.start("batch", "--pipeline", "p.json", "-o", "t.csv", *arguments, **options)

    def rows(self, name="t.csv"):
        with open(self / name, newline="", errors="surrogateescape") as file:
            return list(csv.DictReader(file, strict=True))

    def column(self, column, name="t.csv"):
        return [row[column] for row in self.rows(name)]

    def product(self, name="t.csv"):
        return (self / name).read_bytes(), (self / f"{name}.provenance.json").read_bytes()

    def provenance(self, name="t.csv"):
        return json.loads(self.product(name)[1])["provenance"]

    def log(self):
        """(process, file) for each run of the plugin so far."""
        text = (self / "log").read_text(errors="surrogateescape") if (self / "log").exists() else ""
        return [tuple(line.split(" ", 1)) for line in text.splitlines()]

    def take_runs(self):
        files = [name for _, name in self.log()]
        (self / "log").unlink(missing_ok=True)
        return files

    def await_run(self, name):
        eventually(lambda: any(entry[-1] == name for entry in self.log()))

    def names(self):
        return {entry.name for entry in self.folder.iterdir()} - {"p.json", "in", "log"}

    def assert_no_process_is_left(self):
        eventually(lambda: not processes_in(self.folder), seconds=20)
