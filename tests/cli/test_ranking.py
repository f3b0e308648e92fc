"""Which method `eccflow compare` recommends, and on what grounds."""

import html
import json
import re
import sys

import h5py
import numpy as np
import pytest
from binaries import SHORT, write_binary
from terminal import on_terminal
from test_compare import LARGEST, column, curves_of, rows_of, summary_of

ERROR = 6
FEW = ("--extrema", "amplitude,amplitude_fits", "--envelope", "rational_fit,spline,power_law")
ONE = ("--extrema", "amplitude_fits", "--envelope", "rational_fit")


@pytest.fixture(scope="module")
def runs(eccflow, tmp_path_factory):
    """Files without their truth: one that is easy, one on which the paper's method is wrong, and one of noise."""
    folder = tmp_path_factory.mktemp("ranking")
    write_binary(eccflow, folder / "easy.h5", eccentricity=0.3, orbits=20)
    write_binary(eccflow, folder / "hard.h5", eccentricity=0.001, orbits=5)
    write_binary(eccflow, folder / "noise.h5", eccentricity=0, noise=1e-3)
    return folder


def words_of(done):
    return " ".join(done.stdout.split())


def name_of(labels):
    return " + ".join(label for label in labels if label)


def maps_of(page):
    """By its title, each heat map as {row: {column: text}}."""
    maps = {}
    for title, head, body in re.findall(
        r'<h2>([^<]*)</h2>\s*<div[^>]*><table class="map">(.*?)<tbody>(.*?)</tbody>', page, re.S
    ):
        columns = [html.unescape(label) for label in re.findall(r"<th>([^<]*)", head)]
        rows = [re.findall(r"<t[hd][^>]*>([^<]*)", row) for row in body.strip().splitlines()]
        maps[title] = {row[0]: dict(zip(columns, row[1:], strict=False)) for row in rows}
    return maps


@pytest.mark.parametrize("points", [(), ("--tref", "-900,-1500,-1200"), ("--fref", "0.008,0.009")])
def test_without_a_truth_each_row_has_what_measure_answers_there(eccflow, runs, points):
    rows = rows_of(eccflow("compare", runs / "easy.h5", "--extrema=frequency", "--envelope=spline", *points, "--csv"))
    rows = [row for row in rows if row["answer_eccentricity"] and not row["fit"]][
        slice(None) if points else slice(30, 170, 20)
    ]
    assert len(rows) >= 2
    answer = eccflow.json("measure", runs / "easy.h5", *(points or ("--tref", ",".join(row["tref"] for row in rows))))
    for name, tolerance in (("eccentricity", 1e-6), ("mean_anomaly", 1e-6), ("eccentricity_error", 0.02)):
        np.testing.assert_allclose(column(rows, f"answer_{name}"), answer[name], rtol=tolerance)


def test_the_error_is_what_nine_tenths_stay_under_beyond_the_bars(eccflow, runs):
    curves = curves_of(rows_of(eccflow("compare", runs / "easy.h5", *FEW, "--csv")), "extrema", "envelope", "fit")
    done = eccflow("compare", runs / "easy.h5", *FEW, "--tolerance", 0.002)
    errors, holds = {}, 0
    for labels, rows in curves.items():
        e, answer, bar = (
            column(rows, name) for name in ("eccentricity", "answer_eccentricity", "answer_eccentricity_error")
        )
        beyond = 100 * np.maximum(0, abs(e - answer) - 2 * bar) / answer
        errors[name_of(labels)] = np.nanquantile(beyond, 0.9)
        holds += np.nanquantile(beyond, 0.9) <= 0.2 and np.nanmax(beyond) <= 2
    shown = {name: float(cells[ERROR]) for name, cells in summary_of(done).items()}
    assert shown == pytest.approx(errors, rel=0.05)
    assert list(shown.values()) == sorted(shown.values())
    assert 0 < holds < len(curves) == 8
    assert f"Of 8 methods, {holds} hold, {8 - holds} are off." in words_of(done)
    assert done.stdout.startswith("Use amplitude_fits + rational_fit: it agrees with measure's answer")


def test_a_curve_that_measure_rejects_is_no_baseline(eccflow, runs):
    """The same binary, with its truth, says who is right."""
    by_truth = summary_of(eccflow("compare", *SHORT, "--set=source.eccentricity=0.001", "--set=source.orbits=5", *FEW))
    assert float(by_truth["amplitude_fits + rational_fit"][LARGEST]) > 3 * float(by_truth["orbit_fit"][LARGEST])
    done = eccflow("compare", runs / "hard.h5", *FEW)
    assert done.stdout.startswith("Use orbit_fit: ")
    assert "favours what made it: the orbit fit." in words_of(done)
    assert float(summary_of(done)["orbit_fit"][LARGEST]) < 1e-6


def test_a_waveform_without_an_answer_judges_nobody(eccflow, runs):
    alone = words_of(eccflow("compare", runs / "noise.h5", *FEW))
    assert alone.startswith("No method can be recommended")
    assert "measure gives no answer: it finds only an upper bound" in alone
    with_it, without = (eccflow("compare", "easy.h5", "hard.h5", *more, *FEW, cwd=runs) for more in (["noise.h5"], []))
    assert "1 of the 3 waveforms cannot be judged: noise.h5" in words_of(with_it)
    assert with_it.stdout.startswith("Use orbit_fit: it holds on 2 of 2 waveforms")
    errors = [[(name, cells[ERROR]) for name, cells in summary_of(done).items()] for done in (with_it, without)]
    assert errors[0] == errors[1]


def test_a_curve_that_is_wild_at_its_end_does_not_hold(eccflow):
    """The spline is within 2 % on nine tenths of each curve, but more than 20 % off near the merger for e <= 0.01."""
    assert "Next is spline, which holds on 6." in words_of(eccflow("compare", "--study", "envelopes"))


def test_methods_are_not_judged_each_by_an_answer_of_its_own(eccflow, runs):
    done = eccflow("compare", runs / "easy.h5", *FEW, "--definition", "e_gw,e_omega")
    assert done.stdout.startswith("From amplitude_fits + rational_fit + e_gw, ")
    assert float(summary_of(done)["amplitude_fits + rational_fit + e_omega"][ERROR]) > 20


def test_the_maps_show_where_each_method_holds(eccflow, runs, tmp_path):
    eccflow("compare", runs / "easy.h5", runs / "hard.h5", *FEW, "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    pairs, where = maps_of(page).values()
    assert (pairs["amplitude_fits"]["rational_fit"], list(pairs["orbit_fit"].values())) == ("1/2", ["2/2"])
    low, high = "< 0.001", "0.1\u20130.5"
    assert where["amplitude_fits + rational_fit"] == {low: "0/1", high: "1/1", "< 6": "0/1", "12\u201325": "1/1"}
    assert where["amplitude + spline"][low] == "\u2013"
    assert '<span class="name">hard.h5<' in page
    assert '<details id="failures"><summary>' in page


def test_files_of_one_name_are_told_apart(eccflow, runs, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "run.h5").symlink_to(runs / "easy.h5")
    eccflow("compare", tmp_path / "a/run.h5", tmp_path / "b/run.h5", *ONE, "-o", tmp_path / "report.html")
    assert re.findall('<span class="name">([^<]*)', (tmp_path / "report.html").read_text()) == ["a/run.h5", "b/run.h5"]


PLUGIN = """
import time
import numpy as np
import eccflow

@eccflow.stage(family="envelope")
def sleepy_line(t, omega):
    time.sleep(0.2)
    return np.polynomial.Polynomial.fit(t, omega, 1)
"""


def test_your_own_method_is_drawn_however_it_ranks_and_waiting_costs_it_nothing(eccflow, runs, tmp_path, monkeypatch):
    monkeypatch.setenv("ECCFLOW_PYTHON", sys.executable)
    (tmp_path / "mine.py").write_text(PLUGIN)
    methods = ("--extrema", "frequency_fits", "--plugins", tmp_path / "mine.py")
    eccflow("compare", runs / "easy.h5", *methods, "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "Your sleepy_line has rank 11" in page
    legend = re.search(r'id="legend">(.*?)</p>', page, re.S)[1]
    assert "sleepy_line" in legend
    assert legend.count("data-m") == 4
    milliseconds = re.search(r'yours</b>.*?<td>([\d.]+)<td class="flags">', page, re.S)[1]
    assert 0 < float(milliseconds) < 150


def test_a_terminal_gets_one_screen(eccflow, runs):
    lines = on_terminal(eccflow.path, "compare", runs / "easy.h5", runs / "hard.h5").splitlines()
    assert lines[0].startswith("Use orbit_fit")
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert "roughness" in on_terminal(eccflow.path, "compare", runs / "easy.h5", *ONE, "--table")


def test_the_latex_table_is_the_ranking(eccflow, runs, tmp_path):
    arguments = ("compare", runs / "easy.h5", *FEW, "--title", r"50% of a_b & \c^{2} <")
    eccflow(*arguments, "-o", tmp_path / "table.tex")
    text = (tmp_path / "table.tex").read_text()
    assert r"\caption{50\% of a\_b \& \textbackslash{}c\textasciicircum{}\{2\} \textless{}, on easy.h5." in text
    assert text.isascii()
    heading, *rows = (line.removesuffix(r" \\").split(" & ") for line in text.splitlines() if line.endswith(r"\\"))
    assert {len(row) for row in rows} == {len(heading)} == {len(re.search(r"begin{tabular}{(\w+)}", text)[1])}
    summary = summary_of(eccflow(*arguments))
    assert [row[1:3] for row in rows] == [[name.replace("_", r"\_"), cells[ERROR]] for name, cells in summary.items()]


def spoiled(eccflow, path, folder, **options):
    source = {"stage": "read_hdf5", "options": {"path": str(path)}}
    nodes = {"source": source, "spoil": {"stage": "spoil", "inputs": {"modes": "source.modes"}, "options": options}}
    eccflow("run", "/dev/stdin", "-o", folder / "out.h5", input=json.dumps({"nodes": nodes, "result": "spoil"}))
    with h5py.File(folder / "out.h5") as file:
        return file["t"][:], file["h_l2_m2"][:]


def test_spoiling_does_what_it_says(eccflow, runs, tmp_path):
    t, h = spoiled(eccflow, runs / "easy.h5", tmp_path)
    with h5py.File(runs / "easy.h5") as file:
        assert (h == file["h_l2_m2"][:]).all()
    orbits = abs(np.unwrap(np.angle(h))) / (4 * np.pi)
    left = orbits[abs(h).argmax()] - orbits

    noise = np.log(spoiled(eccflow, runs / "easy.h5", tmp_path, noise=1e-3)[1][left > 0] / h[left > 0])
    assert (noise.real.std(), noise.imag.std()) == pytest.approx((1e-3, 1e-3), rel=0.05)
    assert abs(np.corrcoef(noise.imag[1:], noise.imag[:-1])[0, 1]) < 0.05
    other = np.log(spoiled(eccflow, runs / "easy.h5", tmp_path, noise=1e-3, seed=2)[1][left > 0] / h[left > 0])
    assert abs(np.corrcoef(noise.imag, other.imag)[0, 1]) < 0.05

    kept = spoiled(eccflow, runs / "easy.h5", tmp_path, last_orbits=9, lost_orbits=3)[0]
    assert np.interp(kept[[0, -1]], t, left) == pytest.approx([9, 3], abs=0.15)

    coarse, samples = spoiled(eccflow, runs / "easy.h5", tmp_path, samples=10)
    assert (samples == h[np.isin(t, coarse)]).all()
    assert 8 <= np.sum(abs(np.interp(coarse, t, left) - 0.5) < 0.5) <= 11


def test_spoiled_copies_are_judged_by_the_clean_answer(eccflow, runs, tmp_path):
    study = ("compare", "--study", "robustness", runs / "easy.h5", *ONE)
    rows = rows_of(eccflow(*study, "--tref", -450, "--csv"))
    clean = eccflow.json("measure", runs / "easy.h5", "--tref", -450)["eccentricity"][0]
    assert {float(row["answer_eccentricity"]) for row in rows if row["eccentricity"]} == {clean}
    assert len({row["eccentricity"] for row in rows if row["fit"] == "orbit_fit"}) == 9
    eccflow(*study, "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert re.search(r"<h1>Use orbit_fit: it holds in \d of 9 cases", page)
    fit = maps_of(page)["Each method on each copy"]["orbit_fit"]
    assert float(fit["clean"]) < float(fit["noise 1e-1"])


def test_a_copy_that_nothing_can_measure_counts_against_every_method(eccflow, runs, tmp_path):
    copies = [{"label": "clean"}, {"label": "gone", "spoil.lost_orbits": 100}]
    study = {"extends": "compare", "sweep": {"spoil": copies, "envelope": ["rational_fit", "power_law"]}}
    (tmp_path / "study.json").write_text(json.dumps(study))
    said = words_of(eccflow("compare", "--study", tmp_path / "study.json", runs / "easy.h5"))
    assert said.startswith("Use rational_fit: it holds in 1 of 2 cases")
    assert "favours what made it: the paper's method." in said
    assert "lower spoil.lost_orbits" in said


@pytest.mark.shared
@pytest.mark.parametrize("junk", [(), ("--junk-orbits", 2)])
@pytest.mark.parametrize("name", ["BAM_q1.2_dc1dc2_lvcnr.h5", "BAM_q1.2_base_96_lvcnr.h5"])
def test_short_simulations_do_not_put_the_orbit_fit_in_the_wrong(eccflow, shared, name, junk):
    summary = summary_of(eccflow("compare", shared / "data/nr" / name, *FEW, *junk))
    assert float(summary["orbit_fit"][LARGEST]) < 10
    assert float(summary["orbit_fit"][ERROR]) == 0
