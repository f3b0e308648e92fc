"""The waveforms in whatever files and folders a benchmark is given."""

from __future__ import annotations

import csv
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path


def waveforms_in(program: Path, paths: Iterable[object]) -> dict[Path, dict[str, str]]:
    """Each one that `eccflow batch` finds and can measure, with its row of the catalogue table."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        subprocess.run([program, "batch", "--catalogue", *map(str, paths), "-o", table], check=True)
        rows = list(csv.DictReader(table.read_text().splitlines()))
    return {Path(row["file"]): row for row in rows if row["status"] != "failed"}
