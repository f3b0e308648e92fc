"""record.py PROGRAM FOLDER: notes what a release offers and answers, for test_releases.py to hold later ones to.

FOLDER must hold waveform.h5, calls.txt and pipelines/. Run it once, with the build of that release.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

PYTHON_NAMES = """
import eccflow, eccflow.posterior, inspect, json, pkgutil, eccflow.generators as generators
names = [f"generators.{module.name}" for module in pkgutil.iter_modules(generators.__path__)]
for module in (eccflow, eccflow.posterior):
    for name in module.__all__:
        value = getattr(module, name)
        members = dir(value) if inspect.isclass(value) else []
        if inspect.isfunction(value):
            members = inspect.signature(value).parameters
        names += [name] + [f"{name}.{member}" for member in members if member[0] != "_"]
print(json.dumps(names))
"""
WRITTEN = [
    *(f"measure waveform.h5 --tref 2000,5000 -o result.{ending}" for ending in ("json", "csv", "h5", "txt")),
    "run pipelines/sweep.json waveform.h5 -o sweep.json",
    "batch waveform.h5 calls.txt --tref 2000,5000 --shard 0/2 -o shard0.csv",
    "batch waveform.h5 calls.txt --tref 2000,5000 --shard 1/2 -o shard1.csv",
    "merge shard0.csv shard1.csv -o merged.csv",
]


def output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def names_of(program):
    """Everything that a user can name, by kind."""
    tree = program.parents[1]
    stages = []
    for family in re.findall(r"^\w+$", output(program, "stages"), re.M):
        stages += [f"{family} {name}" for name in re.findall(r"^  (\w+)", output(program, "stages", family), re.M)]
    rules = json.loads(output(program, "schema"))["definitions"]["node"]["allOf"]
    commands = re.findall(r"^  ([a-z-]+) ", output(program, "--help"), re.M)
    environment = os.environ | {"PYTHONPATH": str(tree / "lib/eccflow/python"), "ECCFLOW_PYTHON": sys.executable}
    libraries = [tree / "lib/libeccflow.so", *(tree / "lib").glob("libeccflow_*.a")]
    symbols = "".join(subprocess.run(["nm", "-g", file], capture_output=True, text=True).stdout for file in libraries)
    headers = {
        str(Path(folder, file).relative_to(tree / "include")): Path(folder, file).read_text()
        for folder, _, files in os.walk(tree / "include", followlinks=True)
        for file in files
    }
    declared = set(re.findall(r"\b(?:ecc|eccflow|ECC|ECCFLOW)_\w+(?<!_H)\b", "".join(headers.values())))
    return {
        "stages": stages,
        "ports and options": [
            f"{rule['if']['properties']['stage']['const']}.{name}"
            for rule in rules
            for section in rule["then"]["properties"].values()
            for name in section["properties"]
        ],
        "flags": [
            f"{command} {flag}"
            for command in commands
            for flag in re.findall(r"^  (-[-\w]+)", output(program, command, "--help", env=environment), re.M)
        ],
        "headers": sorted(headers),
        "declarations": sorted(declared),
        "symbols": sorted(declared & set(re.findall(r" [TDR] (\w+)", symbols))),
        "python": json.loads(output(sys.executable, "-c", PYTHON_NAMES, env=environment)),
        "pipelines": sorted(
            str(path.relative_to(tree / "share/eccflow/pipelines"))
            for path in (tree / "share/eccflow/pipelines").glob("**/*.json")
            if path.name.count(".") == 1
        ),
    }


def answer(program, folder, call):
    result = json.loads(output(program, *shlex.split(call), "--json", cwd=folder))
    return {name: value for name, value in result.items() if name not in ("provenance", "warnings", "seconds")}


def calls_of(folder):
    return [line for line in (folder / "calls.txt").read_text().splitlines() if line and line[0] != "#"]


def write_lines(path, members):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in members.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    program, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    write_lines(folder / "names.json", names_of(program))
    write_lines(folder / "answers.json", {call: answer(program, folder, call) for call in calls_of(folder)})
    for call in WRITTEN:
        output(program, *shlex.split(call), cwd=folder)
