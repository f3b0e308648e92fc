"""`eccflow measure --plot`."""

import os
import re
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from binaries import SHORT, write_binary

WOBBLING = ("--set", "source.eccentricity=0.002", "--set", "source.wobble=1", "--set", "source.asymmetry=1")

REJECTED = (*SHORT, "--set=source.orbits=5", "--set=source.eccentricity=0.001")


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
    done, figure = draw(eccflow, tmp_path, *WOBBLING, "--set=plot.panels=all")
    assert done.stdout == eccflow("measure", *WOBBLING).stdout
    assert titles_of(figure) == [
        "Eccentricity",
        "Rate of change of the eccentricity",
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


def test_a_name_gives_the_same_panel_on_any_run(eccflow, tmp_path):
    for run, is_empty in ((WOBBLING, False), (SHORT, True)):
        figure = draw(eccflow, tmp_path, *run, "--set=plot.panels=spectrum, waveform,eccentricity")[1]
        assert titles_of(figure) == ["Spectrum of each filtered segment", "Waveform", "Eccentricity"]
        assert ("this run has nothing to show here" in texts_of(figure)) == is_empty
    assert "some of eccentricity, anomaly" in draw(eccflow, tmp_path, "--set=plot.panels=spectra", status=1)[0].stderr
    assert "gaps twice" in draw(eccflow, tmp_path, "--set=plot.panels=gaps,gaps", status=1)[0].stderr


def test_the_title_is_a_short_name_and_can_be_removed(eccflow, tmp_path):
    (tmp_path / "SXS_1/Lev3").mkdir(parents=True)
    for name, title in (("run.h5", "run.h5"), ("SXS_1/Lev3/Strain_N2.h5",) * 2):
        assert texts_of(draw(eccflow, tmp_path, write_binary(eccflow, tmp_path / name))[1])[0] == title
    for nothing in ("none", ""):
        assert (
            texts_of(draw(eccflow, tmp_path, tmp_path / "run.h5", f"--set=plot.title={nothing}")[1])[0]
            == "(a) Eccentricity"
        )


@pytest.mark.parametrize("run", [WOBBLING, REJECTED, (*SHORT, "--tref", "5000")])
def test_the_default_fits_a_page_and_has_no_panel_of_two_points(eccflow, tmp_path, run):
    status = int("--tref" in run)
    figure = draw(eccflow, tmp_path, *run, status=status)[1]
    assert len(titles_of(figure)) == 6
    assert not {"The filter's frequencies", "Phase between like extrema"} & set(titles_of(figure))
    width, height = (0.75 * float(figure.get(side).removesuffix("pt")) for side in ("width", "height"))
    assert width < 595 - 60, "A4, with margins"
    assert height < 792 - 60, "US letter"


def widths_by_label(figure):
    """In points, of each sample in the first panel's legend."""
    elements = list(figure)
    labels = [i for i, element in enumerate(elements) if re.match(r"(extrema|orbit fit) \(", element.text or "")]
    return {elements[i].text: 0.05 * float(elements[i - 1].get("stroke-width")) for i in reversed(labels)}


@pytest.mark.parametrize(
    ("run", "bold", "thin"),
    [
        (REJECTED, ["orbit fit (answer)"], ["extrema (rejected)"]),
        ((*SHORT, "--estimator=orbit_fit"), ["orbit fit (answer)"], ["extrema (not used)"]),
        ((*SHORT, "--set=source.orbits=9"), ["extrema (answer)"], ["orbit fit (check)"]),
    ],
)
def test_the_estimator_that_answered_is_the_boldest(eccflow, tmp_path, run, bold, thin):
    widths = widths_by_label(draw(eccflow, tmp_path, *run)[1])
    assert widths == pytest.approx(dict.fromkeys(bold, 2.4) | dict.fromkeys(thin, 1.1))
    assert bold[0].startswith(eccflow.json("measure", *run)["estimator"].replace("_", " "))


def test_an_upper_bound_is_not_drawn_as_a_measurement(eccflow, tmp_path):
    figure = draw(eccflow, tmp_path, *SHORT, "--set=source.eccentricity=0", "--set=source.noise=1e-3")[1]
    assert {"upper bound", "orbit fit (not significant)"} <= set(texts_of(figure))
    assert "Mean anomaly" not in titles_of(figure)


def test_physical_units_and_gps_times_are_labelled(eccflow, tmp_path):
    units = ("source.total_mass=60", "source.distance=400", "source.time_shift=1126259462")
    texts = texts_of(draw(eccflow, tmp_path, *SHORT, *(f"--set={unit}" for unit in units))[1])
    assert {"t \u2212 1126259462 [s]", "ωgw [rad/s]"} <= set(texts)
    assert any(re.fullmatch(r"Agw \[10\u22122\d\]", text) for text in texts)


@pytest.mark.parametrize(
    ("arguments", "shown", "absent"),
    [
        (("--tref", "5000"), "Eccentricity", "The series searched"),
        (("--set", "source.eccentricity=1e-4", "--extrema", "amplitude"), "Amplitude", "Eccentricity"),
        (("--junk-orbits", "100"), "Waveform", "Amplitude"),
        (("--set", "source.chi1=1", "--set", "source.chi_p=1"), "Waveform", "Amplitude"),
    ],
)
def test_a_failure_is_drawn_from_what_was_computed(eccflow, tmp_path, arguments, shown, absent):
    done, figure = draw(eccflow, tmp_path, *SHORT, *arguments, status=1)
    assert {shown, "Waveform"} <= set(titles_of(figure))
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
