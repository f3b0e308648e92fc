"""`eccflow compare`: baselines, truths, the summary, and the shipped studies."""

import csv
import io
import json
import shutil
from collections import defaultdict
from pathlib import Path

import h5py
import numpy as np
import pytest
from binaries import SHORT, write_binary

STUDIES = sorted(path.stem for path in (Path(__file__).parents[2] / "pipelines/studies").glob("*.json"))
MEDIAN, LARGEST, ANOMALY, ROUGHNESS = 1, 2, 3, 4


@pytest.fixture(scope="module")
def binary(eccflow, tmp_path_factory):
    return write_binary(eccflow, tmp_path_factory.mktemp("compare") / "binary.h5")


def rows_of(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


def summary_of(done):
    """The cells of each method's line."""
    table = done.stdout.split("\n\n")[1].splitlines()[1:]
    cells = [[cell.strip() for cell in line.split("  ") if cell] for line in table]
    return {line[0]: line[1:] for line in cells}


def curves_of(rows, *axes):
    curves = defaultdict(list)
    for row in rows:
        if row["eccentricity"]:
            curves[tuple(row[axis] for axis in axes)].append(row)
    return curves


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def largest_error(rows):
    return np.nanmax(abs(column(rows, "eccentricity") / column(rows, "true_eccentricity") - 1))


def test_every_pair_of_methods_and_the_orbit_fit_take_part(eccflow):
    installed = eccflow.path.parent.parent / "lib/eccflow/plugins"
    extrema, envelopes = ([path.stem for path in (installed / name).glob("*.so")] for name in ("extrema", "envelope"))
    done = eccflow("compare", *SHORT)
    summary = summary_of(done)
    assert set(summary) == {f"{a} + {b}" for a in extrema for b in envelopes} | {"orbit_fit", "omega_dot"}
    assert "from the truth" in done.stdout
    assert float(summary["amplitude_fits + rational_fit"][MEDIAN]) < 0.1
    assert float(summary["amplitude_fits + rational_fit"][ANOMALY]) < 0.05
    assert float(summary["amplitude_fits + rational_fit"][ROUGHNESS]) < float(
        summary["amplitude_fits + akima"][ROUGHNESS]
    )


def test_each_curve_is_what_measure_gives(eccflow, binary):
    curves = curves_of(rows_of(eccflow("compare", binary, "--csv")), "extrema", "envelope", "fit")
    for key, options in (
        (("frequency", "spline", ""), ("--extrema", "frequency", "--envelope", "spline")),
        (("", "", "orbit_fit"), ("--estimator", "orbit_fit")),
    ):
        assert list(column(curves[key], "eccentricity")) == eccflow.json("measure", binary, *options)["eccentricity"]


@pytest.mark.parametrize("points", [(), ("--tref", "-900,-1500,-1200"), ("--fref", "0.008,0.009")])
def test_differences_are_from_the_chosen_baseline(eccflow, binary, points):
    arguments = ("compare", binary, "--envelope", "rational_fit", "--baseline", "frequency", *points)
    curves = curves_of(rows_of(eccflow(*arguments, "--csv")), "extrema")
    base, other = curves["frequency",], curves["amplitude_fits",]
    baseline = column(base, "eccentricity")
    if not points:
        baseline = np.interp(column(other, "tref"), column(base, "tref"), baseline, left=np.nan, right=np.nan)
    differences = 100 * abs(column(other, "eccentricity") / baseline - 1)
    summary = summary_of(eccflow(*arguments))
    assert float(summary["amplitude_fits"][LARGEST]) == pytest.approx(np.nanmax(differences), rel=0.05)
    assert float(summary["amplitude_fits"][MEDIAN]) == pytest.approx(np.nanmedian(differences), rel=0.05)
    assert summary["frequency"][LARGEST] == "-"


def test_the_mean_anomaly_is_compared_exactly_between_the_baselines_rows(eccflow, tmp_path):
    """Both curves have the same pericenters and other times, so only the interpolation could set them apart."""
    study = {"extends": "compare", "sweep": {"eccentricity.points": [40, 173]}}
    (tmp_path / "points.json").write_text(json.dumps(study))
    summary = summary_of(eccflow("compare", "--study", tmp_path / "points.json", "--baseline", "40", *SHORT))
    assert float(summary["173"][ANOMALY]) < 1e-9


@pytest.mark.parametrize(("baseline", "message"), [("splines", "'splines' is none of"), ("truth", "--truth TABLE")])
def test_a_baseline_that_does_not_exist_is_refused(eccflow, binary, baseline, message):
    assert message in eccflow("compare", binary, "--baseline", baseline, status=1).stderr


def line_truth(t):
    return 0.1 - 2e-5 * np.asarray(t)


TIMES = (-4000, -2500, -1000, 0)
TABLES = {
    "commas": "t,eccentricity\n" + "".join(f"{t},{line_truth(t)}\n" for t in TIMES),
    "savetxt": "# a model\n# t e\n" + "".join(f"{t:.5e} \t{line_truth(t):.5e}\n\n" for t in TIMES),
    "spreadsheet": '\ufeff"Time";"e"\r\n' + "".join(f"{t};{line_truth(t):.4f}\r\n".replace(".", ",") for t in TIMES),
    "by input": "input,e,t\nother_binary.h5,0.9,-5\n" + "".join(f"binary.h5,{line_truth(t)},{t}\n" for t in TIMES),
}


@pytest.mark.parametrize("form", [*TABLES, "model group", "hdf5"])
def test_a_truth_is_read_in_every_form(eccflow, binary, tmp_path, form):
    waveform, table = shutil.copy(binary, tmp_path / "binary.h5"), tmp_path / "truth"
    if form in TABLES:
        table.write_bytes(TABLES[form].encode())
    else:
        with h5py.File(table if form == "hdf5" else waveform, "a") as file:
            group = file if form == "hdf5" else file.create_group("model")
            group["t"], group["eccentricity"] = np.array(TIMES, float), line_truth(TIMES)
    given = () if form == "model group" else ("--truth", table)
    rows = rows_of(eccflow("compare", "--study", "eccentricity", waveform, *given, "--csv"))
    np.testing.assert_allclose(column(rows, "true_eccentricity"), line_truth(column(rows, "tref")), rtol=1e-9)


def test_a_result_serves_as_a_truth_and_follows_the_mass(eccflow, binary, tmp_path):
    result = eccflow.json("measure", binary, "--estimator", "extrema")
    table = np.transpose([result["tref"], result["eccentricity"], result["mean_anomaly"]])[1:-1]
    np.savetxt(tmp_path / "truth.txt", table, header="t eccentricity mean_anomaly")
    done = eccflow("compare", binary, "--envelope", "rational_fit", "--truth", tmp_path / "truth.txt", "--mass", 60)
    summary = summary_of(done)
    assert float(summary["amplitude_fits"][LARGEST]) < 1e-3
    assert float(summary["amplitude_fits"][ANOMALY]) < 1e-4
    assert float(summary["frequency"][ANOMALY]) > 1e-2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3 4\n", "names the columns t and eccentricity"),
        ("t,e\n1,0.1\n2,high\n", "line 3: found 'high'"),
        ("t,e\n2,0.1\n1,0.2\n", "must increase"),
        ("t,e\n1,0.1\n", "needs at least 2"),
    ],
)
def test_a_bad_truth_is_refused(eccflow, binary, tmp_path, text, message):
    (tmp_path / "truth.csv").write_text(text)
    assert message in eccflow("compare", binary, "--truth", tmp_path / "truth.csv", status=1).stderr


def test_failures_are_explained_and_leave_the_rest(eccflow, binary, tmp_path):
    alone = shutil.copy(binary, tmp_path / "alone.h5")
    with h5py.File(alone, "a") as file:
        del file["zeroecc"]
    done = eccflow("compare", binary, alone, tmp_path / "missing.h5", "--envelope", "spline", status=1)
    assert [summary_of(done)[method][0] for method in ("amplitude", "residual_amplitude")] == ["2", "1"]
    assert "1 failed: residual_amplitude needs a quasicircular counterpart" in done.stdout
    assert "missing.h5" in done.stdout
    assert "missing.h5" in done.stderr


def test_the_orbit_fit_draws_no_curve_through_noise(eccflow):
    noise = ("--set", "source.eccentricity=0", "--set", "source.noise=1e-3")
    assert (
        "only upper bounds\n  omega_dot, orbit_fit" in eccflow("compare", *SHORT, *noise, "--envelope", "spline").stdout
    )


def test_no_output_overwrites_an_input_or_another(eccflow, binary, tmp_path):
    before = binary.read_bytes()
    assert "is an input" in eccflow("compare", binary, "--plot", binary, status=2).stderr
    assert "its own file" in eccflow("compare", "-o", "a.svg", "--plot", "a.svg", status=2, cwd=tmp_path).stderr
    assert binary.read_bytes() == before


@pytest.mark.parametrize("study", [name for name in STUDIES if name != "spec"])  # that one needs trajectories too
def test_a_study_runs_on_files(eccflow, binary, tmp_path, study):
    other = shutil.copy(binary, tmp_path / "other.h5")
    few = ("--extrema", "amplitude_fits", "--envelope", "spline") if study == "robustness" else ()
    rows = rows_of(eccflow("run", f"studies/{study}", binary, other, *few, "--csv"))
    assert {row["input"] for row in rows} == {str(binary), str(other)}
    assert {row["status"] for row in rows if not row.get("fit") and row.get("spoil", "clean") == "clean"} == {"ok"}
    assert study in eccflow("compare", "--help").stdout


def built_in(eccflow, study, *axes):
    return curves_of(rows_of(eccflow("compare", "--study", study, "--csv")), *axes)


def test_the_rational_fit_stays_within_a_tenth_and_the_spline_does_not(eccflow):
    curves = built_in(eccflow, "envelopes", "envelope")
    assert largest_error(curves["rational_fit",]) < 0.1 < largest_error(curves["spline",])


def test_the_first_eccentricity_follows_the_input(eccflow):
    firsts = [curve[0] for curve in built_in(eccflow, "eccentricity", "input").values()]
    inputs = [float(row["input"].removeprefix("e = ")) for row in firsts]
    assert len(inputs) == 16
    np.testing.assert_allclose(column(firsts, "input_eccentricity"), inputs, rtol=1e-3)
    np.testing.assert_allclose(column(firsts, "eccentricity"), inputs, rtol=0.0192)


def test_the_filter_brings_small_eccentricities_within_a_factor_of_two(eccflow):
    ratios = defaultdict(list)
    for (method, _), curve in built_in(eccflow, "filter", "filter", "input").items():
        ratios[method].append(float(curve[0]["eccentricity"]) / float(curve[0]["input_eccentricity"]))
    assert len(ratios["filtered"]) == 7
    assert all(0.5 < ratio < 2 for ratio in ratios["filtered"])
    assert min(ratios["unfiltered"]) < 0.5


@pytest.mark.parametrize(
    ("study", "better", "worse"), [("memory", "memory removed", "memory kept"), ("denoising", "denoised", "as given")]
)
def test_removing_memory_or_noise_helps(eccflow, study, better, worse):
    summary = summary_of(eccflow("compare", "--study", study))
    assert float(summary[f"{better} + spline"][MEDIAN]) < float(summary[f"{worse} + spline"][MEDIAN]) / 3


@pytest.mark.parametrize(("study", "other"), [("precession", "precessing"), ("resolution", "step 6.1 M")])
def test_waveforms_are_compared_with_the_first(eccflow, study, other):
    assert 0 < float(summary_of(eccflow("compare", "--study", study))[other][MEDIAN]) < 0.4
