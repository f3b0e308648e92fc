"""Times `eccflow batch`: two cores against one, memory at 1,000 and 10,000 files, and the cost of a file.

usage: python3 tests/bench/bench_batch.py [PROGRAM]
"""

import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ECCENTRICITIES = (0.05, 0.1, 0.15, 0.2, 0.3)
POINT = ("--tref", "-2000")
REPEATS = 3


@dataclass
class BatchFigures:
    two_core_ratio: float
    seconds_a_file: float  # on one core, with measure's pipeline and one reference point
    curve_seconds_a_file: float  # the same, for the whole curve
    overhead_seconds_a_file: float  # for a file that does not exist: all but the pipeline's work
    file_bytes: float
    peak_bytes: dict[int, int]  # by the number of files; the sum over all processes

    def __str__(self) -> str:
        (few, low), (many, high) = self.peak_bytes.items()
        return (
            f"two cores against one       {self.two_core_ratio:.2f} (at least 1.7)\n"
            f"memory at {few:,} files       {low / 1e6:.1f} MB\n"
            f"memory at {many:,} files      {high / 1e6:.1f} MB ({high / low:.2f} times)\n"
            f"a file of {self.file_bytes / 1e6:.1f} MB, one point {1e3 * self.seconds_a_file:.2f} ms\n"
            f"the same, whole curve       {1e3 * self.curve_seconds_a_file:.2f} ms\n"
            f"a file that does not exist  {1e3 * self.overhead_seconds_a_file:.2f} ms"
        )


def make_waveforms(program: Path, folder: Path) -> list[Path]:
    pipeline = folder / "binary.json"
    source = {"stage": "synthetic", "options": {"chi_p": 0}}
    pipeline.write_text(json.dumps({"nodes": {"source": source}, "result": "source.modes"}))
    paths = [folder / f"e{eccentricity}.h5" for eccentricity in ECCENTRICITIES]
    for eccentricity, path in zip(ECCENTRICITIES, paths, strict=True):
        subprocess.run(
            [program, "run", pipeline, "--set", f"source.eccentricity={eccentricity}", "-o", path], check=True
        )
    return paths


def make_catalogue(folder: Path, waveforms: list[Path], count: int) -> Path:
    """Links, so that the files stay in the page cache and the work is not bound by reading."""
    folder.mkdir()
    for i in range(count):
        (folder / f"{i:05}.h5").symlink_to(waveforms[i % len(waveforms)])
    return folder


def note_peaks(pid: int, peaks: dict[int, int]) -> None:
    with contextlib.suppress(OSError):
        for member in [pid, *map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]:
            if found := re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{member}/status").read_text()):
                peaks[member] = 1024 * int(found[1])


def peak_memory(command: list[str]) -> int:
    peaks: dict[int, int] = {}
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            note_peaks(process.pid, peaks)
            time.sleep(0.02)
    if process.returncode or len(peaks) < 3:
        raise RuntimeError(f"could not follow {command}")
    return sum(peaks.values())


def seconds(command: list[str], cores: int, expected: str) -> float:
    """Confined to that many cores, so that one worker does not get a second for the batch's own work."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "-j", str(cores)],
        capture_output=True,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    elapsed = time.perf_counter() - start
    if expected not in done.stderr:
        raise RuntimeError(done.stderr)
    return elapsed


def benchmark_batch(program: Path, few: int = 1000, many: int = 10000) -> BatchFigures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        waveforms = make_waveforms(program, folder)
        batch = [str(program), "batch", "-o", str(folder / "table.csv")]
        small, large, absent = (
            [*batch, str(make_catalogue(folder / title, files, count))]
            for title, files, count in (("few", waveforms, few), ("many", waveforms, many), ("no", [folder / "x"], few))
        )
        all_measured = f": {few} of {few} "
        turns = [[seconds([*small, *POINT], cores, all_measured) for cores in (1, 2)] for _ in range(REPEATS)]
        one, two = map(min, zip(*turns, strict=True))
        return BatchFigures(
            two_core_ratio=one / two,
            seconds_a_file=one / few,
            curve_seconds_a_file=seconds(small, 1, all_measured) / few,
            overhead_seconds_a_file=seconds([*absent, *POINT], 1, f": 0 of {few} ") / few,
            file_bytes=sum(path.stat().st_size for path in waveforms) / len(waveforms),
            peak_bytes={n: peak_memory([*run, *POINT, "-j", "2"]) for n, run in ((few, small), (many, large))},
        )


if __name__ == "__main__":
    print(benchmark_batch(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "build/bin/eccflow"))
