"""A Python stage that brings the process down is named, as a compiled one is."""

import os
import sys

WILD = 'import ctypes, eccflow\neccflow.stage(family="envelope", name="wild")(lambda t, omega: ctypes.string_at(0))\n'


def test_a_python_stage_that_crashes_is_named(eccflow, tmp_path):
    (tmp_path / "mine.py").write_text(WILD)
    environment = os.environ | {"ECCFLOW_PYTHON": sys.executable}
    said = eccflow("measure", "--plugins", tmp_path / "mine.py", "--envelope", "wild", status=1, env=environment).stderr
    assert "the stage 'wild' crashed in node" in said
