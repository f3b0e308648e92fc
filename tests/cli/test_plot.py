"""`eccflow measure --plot`."""

import os
import re
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from binaries import SHORT

WOBBLING = ("--set", "source.eccentricity=0.002", "--set", "source.wobble=1", "--set", "source.asymmetry=1")


def draw(eccflow, folder, *arguments, status=0):
    done = eccflow("measure", *arguments, "--plot", folder / "plot.svg", status=status)
    return done, ElementTree.parse(folder / "plot.svg").getroot()


def texts_of(figure):
    return ["".join(element.itertext()) for element in figure.findall("{*}text")]


def titles_of(figure):
    return [text[4:] for text in texts_of(figure) if re.match(r"\([a-p]\) ", text)]


def points_of(path):
    steps = re.findall(r"-?\d+", path.get("d").replace("h.001", ""))
    return np.cumsum(np.reshape(steps, (-1, 2)).astype(float), axis=0)


def test_a_filtered_measurement_has_every_panel_and_the_same_result(eccflow, tmp_path):
    done, figure = draw(eccflow, tmp_path, *WOBBLING)
    assert done.stdout == eccflow("measure", *WOBBLING).stdout
    assert titles_of(figure) == [
        "Eccentricity",
        "Its rate of change",
        "Mean anomaly",
        "Frequency and envelopes",
        "Mean frequency",
        "Amplitude",
        "Phase between like extrema",
        "Extrema against their envelopes",
        "Frequency less the circular binary's",
        "Amplitude less the circular binary's",
        "The series searched",
        "Spectrum of each filtered segment",
        "The filter's frequencies",
    ]
    assert {"t [M]", "ωgw [rad/M]", "pericenters", "unfiltered", "fecc", "fcutoff", "fspin"} <= set(texts_of(figure))
    assert "not computed" not in texts_of(figure)


def test_the_points_stand_where_the_axes_say(eccflow, tmp_path):
    """Reads the reported points off the first panel, by its tick labels and grid lines."""
    points = ("--tref", "-1500,-1100,-700")
    elements = list(draw(eccflow, tmp_path, *SHORT, *points)[1])
    grids = [i for i, element in enumerate(elements) if element.get("stroke") == "#e9e9e9"][:2]
    dots = next(points_of(path) for path in elements[grids[1] :] if path.get("stroke-linecap") == "round")
    result = eccflow.json("measure", *SHORT, *points)
    for axis, name in enumerate(("tref", "eccentricity")):
        places = points_of(elements[grids[axis]])[::2, axis]
        labels = [
            float(label.text.replace("\u2212", "-")) for label in elements[grids[axis] - len(places) : grids[axis]]
        ]
        np.testing.assert_allclose(np.polyval(np.polyfit(places, labels, 1), dots[:, axis]), result[name], rtol=2e-3)


def test_panels_can_be_chosen(eccflow, tmp_path):
    figure = draw(eccflow, tmp_path, *SHORT, "--set", "plot.panels=d,a", "--set", "plot.title=Two")[1]
    assert titles_of(figure) == ["Frequency and envelopes", "Eccentricity"]
    assert texts_of(figure)[0] == "Two"
    assert "letters from a to k" in draw(eccflow, tmp_path, *SHORT, "--set", "plot.panels=z", status=1)[0].stderr


def test_physical_units_and_gps_times_are_labelled(eccflow, tmp_path):
    units = ("source.total_mass=60", "source.distance=400", "source.time_shift=1126259462")
    texts = texts_of(draw(eccflow, tmp_path, *SHORT, *(f"--set={unit}" for unit in units))[1])
    assert {"t \u2212 1126259462 [s]", "ωgw [rad/s]"} <= set(texts)
    assert any(re.fullmatch(r"Agw \[10\u22122\d\]", text) for text in texts)


@pytest.mark.parametrize(
    ("arguments", "shown", "absent"),
    [
        (("--tref", "5000"), "Eccentricity", "Waveform"),
        (("--set", "source.eccentricity=1e-4", "--extrema", "amplitude"), "The series searched", "Eccentricity"),
        (("--junk-orbits", "100"), "Waveform", "Amplitude"),
        (("--set", "source.chi1=1", "--set", "source.chi_p=1"), "Waveform", "Amplitude"),
    ],
)
def test_a_failure_is_drawn_from_what_was_computed(eccflow, tmp_path, arguments, shown, absent):
    done, figure = draw(eccflow, tmp_path, *SHORT, *arguments, status=1)
    assert shown in titles_of(figure)
    assert absent not in titles_of(figure)
    note = next(text for text in texts_of(figure) if text.startswith("Failed: "))
    assert note.removeprefix("Failed: ") in done.stderr


def test_png_and_pdf_are_written_and_other_formats_refused(eccflow, tmp_path):
    for name in ("plot.png", "plot.PDF"):
        eccflow("measure", *SHORT, "--plot", name, "--set", os.fsdecode(b"plot.title=caf\xe9"), cwd=tmp_path)
    png, pdf = (tmp_path / "plot.png").read_bytes(), (tmp_path / "plot.PDF").read_bytes()
    assert png.startswith(b"\x89PNG")
    assert min(struct.unpack(">II", png[16:24])) > 1500
    assert len(png) > 100_000, "a blank image would be smaller"
    assert pdf.startswith(b"%PDF")
    assert b"/FontFile" in pdf
    assert ".png, .svg or .pdf" in eccflow("measure", *SHORT, "--plot", "plot.gif", cwd=tmp_path, status=1).stderr
    assert {path.name for path in tmp_path.iterdir()} == {"plot.png", "plot.PDF"}


def test_a_long_waveform_makes_a_small_figure(eccflow, tmp_path):
    figure = draw(eccflow, tmp_path, "--set", "source.orbits=400", "--set", "source.chi_p=0")[1]
    assert "Mean anomaly, first periods" in titles_of(figure)
    assert (tmp_path / "plot.svg").stat().st_size < 1e6


@pytest.mark.parametrize("command", ["measure", "compare"])
def test_cairo_is_loaded_only_for_a_figure(eccflow, tmp_path, command):
    def loads_cairo(*arguments):
        return "libcairo" in eccflow(command, *SHORT, *arguments, env=os.environ | {"LD_DEBUG": "files"}).stderr

    assert not loads_cairo("-o", tmp_path / "page.html")
    assert loads_cairo("--plot", tmp_path / "plot.png")
