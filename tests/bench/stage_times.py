"""Runs bench_stages, which times a pipeline on modes in memory."""

from __future__ import annotations

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass
class StageTimes:
    samples: int
    input_bytes: int
    extra_bytes: int
    seconds: float
    floor: float
    on_one_thread: float
    nodes: dict[str, float]

    @property
    def peak_over_input(self) -> float:
        return 1 + self.extra_bytes / self.input_bytes

    def shares(self) -> str:
        shown = {name: seconds / self.seconds for name, seconds in self.nodes.items() if seconds > 0.02 * self.seconds}
        return ", ".join(f"{name} {share:.0%}" for name, share in shown.items())


def time_stages(build: Path, pipeline: str, *settings: str, threads: int = 1, patience: float = 1) -> StageTimes:
    command = [str(build / "tests/bench_stages"), pipeline, str(threads), str(patience), *settings]
    return StageTimes(**json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
