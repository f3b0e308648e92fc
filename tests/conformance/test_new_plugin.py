"""Each template builds, passes and runs by the very commands that new-plugin prints."""

import re
import subprocess

import h5py
import numpy as np
import pytest
from plugin_tools import HERE, RUN_CHECKS, passed

FAMILIES = sorted(path.stem for path in (HERE.parents[1] / "stages/templates").glob("*.c"))


def eccentricity(table):
    return float(re.search(r"^ +-5000 +(\S+)", table, re.MULTILINE)[1])


@pytest.mark.parametrize("family", FAMILIES)
def test_the_printed_commands_work(eccflow, tmp_path, family):
    if family == "source":
        eccflow("measure", "--set", "source.chi_p=0", "--save", "source=binary.h5", cwd=tmp_path)
        with h5py.File(tmp_path / "binary.h5") as file:
            h = file["h_l2_m2"][:]
            np.column_stack([file["t"], h.real, h.imag]).tofile(tmp_path / "waveform.f64")
    steps = eccflow("new-plugin", "mine", "--family", family, cwd=tmp_path).stdout
    assert len((tmp_path / "mine.c").read_text().splitlines()) <= 46
    done = subprocess.run(["sh", "-e"], input=steps, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "mine.c" not in done.stderr, "the compiler has something to say"
    assert passed(done.stdout) >= {*RUN_CHECKS, *([] if family in ("source", "sink") else ["known answers"])}

    standard = eccflow("measure", "--tref", -5000, "--set", f"source.chi_p={0 if family == 'source' else 0.6}").stdout
    if family == "sink":
        assert f"$-5000$ & ${eccentricity(standard):.5g}$" in (tmp_path / "result.tex").read_text()
    elif family == "source":
        read = eccflow("measure", "waveform.f64", "--plugins", "mine.so", "--tref", -5000, cwd=tmp_path).stdout
        assert eccentricity(read) == pytest.approx(eccentricity(standard), rel=1e-6)
    else:
        assert eccentricity(done.stdout) == pytest.approx(eccentricity(standard), rel=0.02)
    assert ("[long_radial_period]" in done.stderr) == (family == "clean")


def test_help_lists_the_templates(eccflow):
    offered = eccflow("completion", "--line", "--", "new-plugin", "--family", "").stdout.split()
    assert sorted(offered) == FAMILIES and "extrema" in FAMILIES


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mine", "--family"),
        ("mine --family extremum", "did you mean 'extrema'"),
        ("../mine --family extrema", "cannot name a stage"),
        ("spline --family envelope", "already"),
        ("kept --family extrema", "kept.c exists"),
        ("other --family filter", "other.json exists"),
    ],
)
def test_refusals_write_nothing(eccflow, tmp_path, arguments, message):
    files = {"kept.c": "my work", "other.json": "my pipeline"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert message in eccflow("new-plugin", *arguments.split(), cwd=tmp_path, status=2).stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
