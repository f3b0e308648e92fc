"""A marked plugin in each step leaves its mark on every row, whichever estimator answers."""

import csv
import json

import numpy as np
import pytest
from plugin_tools import HERE, build

ROOT = HERE.parents[1]
DELAY = 100_000
BINARY = ["--set=source.chi_p=0", "--set=source.orbits=20"]


def variant(path, name, *changes):
    """A shipped stage's source under another name, with changes."""
    text = (ROOT / path).read_text().replace(f'.name = "{path.split("/")[-1][:-2]}"', f'.name = "{name}"')
    text = text.replace("my_method", name)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def definition(name, formula):
    standard = "ecc_e_gw(omega_pericenter[i], omega_apocenter[i])"
    return variant("plugins/definition/e_gw.c", name, (standard, formula.replace("E", standard)))


def delay(name, family, kind, port, output):
    """Passes its input on, DELAY later."""
    return f"""#include <eccflow/kit.h>
    static const ecc_port inputs[] = {{{{"{port}", ECC_{kind.upper()}}}, {{0}}}};
    static const ecc_port outputs[] = {{{{"{output}", ECC_{kind.upper()}}}, {{0}}}};
    static ecc_status run(const ecc_call *call) {{
        ecc_{kind} value = *(const ecc_{kind} *)call->inputs[0];
        double *t = ECC_KEEP(call, double, value.length);
        for (size_t i = 0; i < value.length; i++)
            t[i] = value.t[i] + {DELAY};
        value.t = t;
        value.t_merger += {DELAY};
        return ecc_publish(call, 0, &value);
    }}
    ECC_STAGE(.name = "{name}", .family = "{family}", .inputs = inputs, .outputs = outputs, .run = run);"""


def tripled(name, family):
    """Triples omega_gw at the passages, which leaves e_gw as it is."""
    return f"""#include <eccflow/kit.h>
    static const ecc_port extrema[] = {{{{"extrema", ECC_EXTREMA}}, {{0}}}};
    static const ecc_port both[] = {{{{"extrema", ECC_EXTREMA}}, {{"signal", ECC_SERIES}}, {{0}}}};
    static ecc_status run(const ecc_call *call) {{
        ecc_extrema found = {{0}};
        const ecc_series *signal = call->inputs[{int(family == "clean")}];
        for (int kind = -1; kind <= 1; kind += 2) {{
            ecc_passages *passages = kind > 0 ? &found.pericenters : &found.apocenters;
            ecc_find_peaks(call, signal, signal->omega, kind, passages);
            for (size_t i = 0; i < passages->count; i++)
                ((double *)passages->omega)[i] *= 3;
        }}
        return ecc_publish(call, 0, &found);
    }}
    ECC_STAGE(.name = "{name}", .family = "{family}", .inputs = both + {int(family != "clean")}, .outputs = extrema,
              .run = run);"""


SOURCES = {
    "plus_ten": definition("plus_ten", "E + 10"),
    "cubed": definition("cubed", "pow(E, 3)"),
    "renamed": definition("renamed", "E"),
    "by_pericenter": definition("by_pericenter", "omega_pericenter[i]"),
    "doubled": variant("stages/templates/average.c", "doubled", (") / period;", ") / period * 2;")),
    "peaks": variant("stages/templates/estimator.c", "peaks"),
    "late_prepare": delay("late_prepare", "prepare", "modes", "modes", "modes"),
    "late_signal": delay("late_signal", "signal", "series", "paper", "signal"),
    "late_filter": delay("late_filter", "filter", "series", "signal", "signal"),
    "tripled_extrema": tripled("tripled_extrema", "extrema"),
    "tripled_clean": tripled("tripled_clean", "clean"),
    "tripled_envelope": variant(
        "stages/templates/envelope.c", "tripled_envelope", ("= known->omega[k] *", "= 3 * known->omega[k] *")
    ),
}


@pytest.fixture(scope="module")
def plugins(eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    for name, source in SOURCES.items():
        build(eccflow, source, folder / f"{name}.so")
    return folder


@pytest.fixture(scope="module")
def measure(eccflow, plugins):
    def run(*arguments, binary=BINARY):
        result = eccflow.json("measure", *binary, "--plugins", plugins, *arguments)
        return {name: np.array(value) for name, value in result.items() if name != "provenance"}

    return run


@pytest.fixture(scope="module")
def times(measure):
    """The first lies before the paper's method starts, so the orbit fit answers there."""
    start = measure()["tmin"]
    return np.array([start - 20, start + 500, start + 1500])


def at(points, flag="--tref"):
    return flag, ",".join(map(str, points))


@pytest.fixture(scope="module")
def plain(measure, times):
    result = measure(*at(times))
    assert list(result["measured_by"]) == ["orbit_fit", "extrema", "extrema"]
    return result


@pytest.mark.parametrize("how", ["--definition=plus_ten", "--set=eccentricity.stage=plus_ten"])
def test_a_definition(measure, times, plain, how):
    result = measure(*at(times), how)
    assert list(result["measured_by"]) == list(plain["measured_by"])
    assert result["eccentricity"] == pytest.approx(plain["eccentricity"] + 10, abs=1e-12)
    assert result["eccentricity_error"] == pytest.approx(plain["eccentricity_error"], rel=1e-6)
    assert list(result["flags"]) == list(plain["flags"])


def test_a_definition_in_an_extension(eccflow, plugins, times, plain):
    pipeline = json.dumps({"extends": "measure", "nodes": {"eccentricity": {"stage": "plus_ten"}}})
    result = eccflow.json("run", "/dev/stdin", *BINARY, "--plugins", plugins, *at(times), input=pipeline)
    assert result["eccentricity"] == pytest.approx(plain["eccentricity"] + 10, abs=1e-12)


def test_two_definitions_are_never_mixed(eccflow, times):
    done = eccflow("measure", *BINARY, *at(times), "--set=fit_eccentricity.stage=e_omega", status=1)
    assert "gives e_gw and the orbit fit gives e_omega" in done.stderr


def test_the_error_bar_is_the_definitions(measure, times, plain):
    e, error = plain["eccentricity"], plain["eccentricity_error"]
    cubed = measure(*at(times), "--definition=cubed")
    assert cubed["eccentricity_error"] == pytest.approx(3 * e**2 * error, rel=5e-3)


def test_the_bound_is_the_definitions(measure):
    circular = [*BINARY, "--set=source.eccentricity=1e-6", "--set=source.noise=1e-2"]
    standard, cubed = measure(binary=circular), measure("--definition=cubed", binary=circular)
    assert set(standard["status"]) == set(cubed["status"]) == {"upper_bound"}
    assert cubed["eccentricity"] == pytest.approx(standard["eccentricity"] ** 3, rel=1e-6)


def test_a_renamed_e_gw_is_checked_and_extrapolated(measure, times):
    for points in (times, [times[0] - 5000]):
        standard, renamed = (
            measure(*at(points), "--extrapolate", "--definition", name) for name in ("e_gw", "renamed")
        )
        assert standard["pn_eccentricity"][-1] > 0
        for name in ("eccentricity", "eccentricity_error", "pn_eccentricity", "status"):
            assert list(renamed[name]) == list(standard[name])


@pytest.mark.parametrize("how", ["--averaging=doubled", "--set=average.stage=doubled"])
@pytest.mark.parametrize("estimator", ["extrema", "orbit_fit", "peaks"])
def test_an_averaging_rule(measure, plain, how, estimator):
    result = measure(*at(2 * plain["average_frequency"][1:], "--fref"), how, "--estimator", estimator)
    assert list(result["measured_by"]) == [estimator] * 2
    assert result["eccentricity"] == pytest.approx(plain["eccentricity"][1:], rel=5e-3)


def test_only_the_orbit_average_extrapolates(measure, plain):
    points = at(np.array([1.5, 2]) * plain["average_frequency"][1], "--fref")
    result = measure(*points, "--extrapolate", "--set=average.stage=doubled")
    assert "not_extrapolated" in result["flags"]
    assert list(result["status"]) == ["out_of_range", "measured"]


def test_an_estimator_alone(measure, times, plain):
    result = measure(*at(times[1:]), "--estimator=peaks", "--definition=plus_ten")
    assert list(result["measured_by"]) == ["peaks"] * 2
    assert result["eccentricity"] - 10 == pytest.approx(plain["eccentricity"][1:], rel=1e-3)
    assert result["eccentricity_error"] == pytest.approx(0.02 * plain["eccentricity"][1:], rel=1e-2)


@pytest.mark.parametrize("how", ["--fit=peaks", "--set=fit.stage=peaks"])
def test_an_estimator_replaces_the_orbit_fit(measure, times, how):
    result = measure(
        *at(times[1:]),
        how,
        "--set=clean.apocenters=midpoints",
        "--set=extrema.stage=amplitude",
        "--set=doubt.fewest_passages=1000",
        "--set=verdict.coverage=1",
    )
    assert list(result["measured_by"]) == ["peaks"] * 2
    assert result["estimator"] == "peaks"


@pytest.mark.parametrize(
    "how", ["--omega=late", "--set=signal.stage=late_signal", "strain", "memory", "units", "frame"]
)
def test_a_step_before_the_estimators(eccflow, plugins, times, plain, how):
    nodes, flags = {}, [how]
    if not how.startswith("--"):
        options = dict.fromkeys(["cutoff", "mode", "ell_max", "mass", "precessing", "frame"])
        nodes, flags = {how: {"stage": "late_prepare", "options": options}}, []
    pipeline = json.dumps({"extends": "measure", "nodes": nodes})
    result = eccflow.json(
        "run", "/dev/stdin", *BINARY, "--plugins", plugins, *at(times + DELAY), *flags, input=pipeline
    )
    assert result["measured_by"] == list(plain["measured_by"])
    assert result["eccentricity"] == pytest.approx(plain["eccentricity"], rel=1e-3)


@pytest.mark.parametrize(
    "how", ["--extrema=tripled_extrema", "--set=clean.stage=tripled_clean", "--envelope=tripled_envelope"]
)
def test_a_step_of_the_papers_method(eccflow, plugins, times, how):
    pipeline = json.dumps({"extends": "measure", "nodes": {"clean": {"options": {"apocenters": None}}}})
    arguments = ["run", "/dev/stdin", *BINARY, "--plugins", plugins, *at(times[1:]), "--estimator=extrema"]
    plain, marked = (
        eccflow.json(*arguments, "--definition=by_pericenter", *flags, input=pipeline)["eccentricity"]
        for flags in ([], [how])
    )
    assert marked == pytest.approx(3 * np.array(plain), rel=1e-2)


def test_a_filter(eccflow, plugins, times, plain):
    nodes = {"lowpass": {"stage": "late_filter", "inputs": {"decision": None}}}
    arguments = [*BINARY, "--plugins", plugins, *at(times[1:] + DELAY), "--estimator=extrema"]
    result = eccflow.json("run", "/dev/stdin", *arguments, input=json.dumps({"extends": "measure", "nodes": nodes}))
    assert result["eccentricity"] == pytest.approx(plain["eccentricity"][1:], rel=1e-5)


def compared(eccflow, plugins, *arguments):
    methods = ["--extrema=amplitude_fits", "--envelope=rational_fit"]
    rows = csv.DictReader(
        eccflow("compare", *BINARY, "--plugins", plugins, *methods, *arguments, "--csv").stdout.splitlines()
    )
    return list(rows)


def test_compare_runs_the_estimators_of_measure(eccflow, plugins, measure, times):
    noisy = ["--set=source.noise=1e-3", *at(times[1:2])]
    rows = {row["fit"]: float(row["eccentricity"]) for row in compared(eccflow, plugins, *noisy, "--fit=orbit_fit")}
    assert rows == {
        "": measure(*noisy, "--estimator=extrema")["eccentricity"][0],
        "orbit_fit": measure(*noisy, "--estimator=orbit_fit")["eccentricity"][0],
    }


@pytest.mark.parametrize(
    ("flag", "values", "labels"),
    [
        ("definition", "e_gw,plus_ten", {"e_gw", "plus_ten"}),
        ("averaging", "all", {"orbit", "envelopes", "zeroecc", "pericenter", "apocenter", "peak_harmonic", "doubled"}),
        ("omega", "all", {"gw", "boyle", "late_signal"}),
    ],
)
def test_a_step_joins_compare_on_request(eccflow, plugins, flag, values, labels):
    rows = compared(eccflow, plugins, f"--{flag}", values)
    estimators = {"", "omega_dot", "orbit_fit", "peaks"}
    assert {(row[flag], row["fit"]) for row in rows if not row["failure"]} == {
        (a, b) for a in labels for b in estimators
    }
    for row in rows:
        assert (float(row["eccentricity"]) > 10) == (row[flag] == "plus_ten")
        assert (float(row["tref"]) > 0) == (row[flag] == "late_signal")
