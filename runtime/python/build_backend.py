"""Builds the wheel with scikit-build-core, and lets auditwheel put every library that it needs inside.

auditwheel gives them names of their own, so our HDF5 and h5py's can live in one process.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scikit_build_core import build as plain
from scikit_build_core.build import build_sdist, get_requires_for_build_sdist, prepare_metadata_for_build_wheel

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_wheel",
]

# auditwheel is for Linux. On macOS each library is bound by its path, so two HDF5s can share a process as they are.
BUNDLES = sys.platform == "linux" and os.environ.get("ECCFLOW_BUNDLE") != "0"


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    return [*plain.get_requires_for_build_wheel(config_settings), *(["auditwheel>=6", "patchelf"] if BUNDLES else [])]


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    if not BUNDLES:
        return str(plain.build_wheel(wheel_directory, config_settings, metadata_directory))
    with tempfile.TemporaryDirectory(dir=wheel_directory) as scratch:
        bare = Path(scratch, plain.build_wheel(scratch, config_settings, metadata_directory))
        repaired = Path(scratch, "repaired")
        subprocess.run([sys.executable, "-m", "auditwheel", "repair", "-w", repaired, bare], check=True)
        (wheel,) = repaired.iterdir()
        return wheel.replace(Path(wheel_directory, wheel.name)).name
