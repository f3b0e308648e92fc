"""A pipeline as a node of another."""

import json

import pytest

CHAIN = {
    "inputs": {"signal": "the series to search"},
    "parameters": {"method": {"default": "amplitude", "family": "extrema"}, "tref": None, "label": "inner"},
    "nodes": {
        "extrema": {"stage": "$method", "inputs": {"signal": "@signal"}},
        "envelope": {"stage": "spline", "inputs": {"extrema": "extrema"}},
        "answer": {
            "stage": "e_gw",
            "inputs": {"extrema": "extrema", "pericenter": "envelope", "apocenter": "envelope"},
            "options": {"tref": "$tref", "estimator": "$$${label}!"},
        },
    },
    "outputs": {"passages": "extrema", "upper": "envelope.pericenter"},
    "result": "answer",
}
INNER = {"pipeline": "chain.json", "inputs": {"signal": "signal"}, "parameters": {"tref": "$tref", "label": "$name"}}
OUTER = {
    "extends": "steps/signal",
    "parameters": {"source": "synthetic", "tref": [-3000], "name": "outer"},
    "nodes": {"source": {"options": {"orbits": 16}}, "mine": INNER},
    "result": "mine",
}


@pytest.fixture
def run(eccflow, tmp_path):
    (tmp_path / "chain.json").write_text(json.dumps(CHAIN))

    def call(*arguments, command="run", nodes=(), status=0, **changes):
        (tmp_path / "outer.json").write_text(json.dumps(OUTER | changes | {"nodes": OUTER["nodes"] | dict(nodes)}))
        return eccflow(command, "outer.json", *arguments, cwd=tmp_path, status=status)

    return call


@pytest.fixture
def result(run):
    return lambda *arguments, **changes: json.loads(run(*arguments, "--json", **changes).stdout)


def flat(eccflow, extrema, envelope="spline", tref=-3000):
    flags = ["--extrema", extrema, "--envelope", envelope, "--tref", tref, "--set=source.orbits=16"]
    return eccflow.json("run", "paper", *flags)["eccentricity"]


def test_inputs_parameters_and_the_result(eccflow, result):
    assert result()["eccentricity"] == flat(eccflow, "amplitude")
    assert result("--tref", -2000)["eccentricity"] == flat(eccflow, "amplitude", tref=-2000)
    assert result("--name", "a$b")["estimator"] == "$a$b!"


def test_named_outputs(result):
    assert result(result="mine.passages")["t"] == result(result="mine/extrema")["t"]
    assert result(result="mine.upper")["value"] == result(result="mine/envelope.pericenter")["value"]


def test_set_reaches_parameters_options_and_stages(eccflow, result):
    assert result("--set=mine.method=frequency")["eccentricity"] == flat(eccflow, "frequency")
    assert result("--set=mine/envelope.stage=akima")["eccentricity"] == flat(eccflow, "amplitude", "akima")
    assert result("--set=mine/answer.tref=-2000")["tref"] == [-2000]
    assert result("--set=mine.stage=e_omega")["definition"] == "e_omega"


def test_an_outer_node_goes_between_inner_ones(eccflow, result):
    nodes = {
        "other": {"stage": "frequency", "inputs": {"signal": "signal"}},
        "mine/envelope": {"inputs": {"extrema": "other"}},
    }
    assert result(nodes=nodes)["eccentricity"] == flat(eccflow, "frequency")
    assert result(nodes={"other": nodes["other"], "mine": INNER | {"replace": {"extrema": "other"}}})[
        "eccentricity"
    ] == flat(eccflow, "frequency")


def test_two_levels_keep_one_definition(eccflow):
    nodes = {"whole": {"pipeline": "measure", "parameters": {"estimator": "orbit_fit", "tref": [-5000]}}}
    pipeline = json.dumps({"nodes": nodes, "result": "whole"})
    flags = ["--set=whole/eccentricity.stage=e_omega", "--set=whole/counterpart.frame=inertial"]
    nested = eccflow.json("run", "/dev/stdin", *flags, input=pipeline)
    direct = eccflow.json("measure", "--estimator=orbit_fit", "--tref=-5000", "--definition=e_omega")
    assert [nested[name] for name in ("eccentricity", "eccentricity_error")] == [
        direct["eccentricity"],
        direct["eccentricity_error"],
    ]
    assert "whole/fit_moved_by_error/envelopes" in nested["provenance"]["pipeline"]["nodes"]


def test_trace_graph_and_save(run, tmp_path):
    assert "mine/envelope " in run("--trace", "--save", "mine/extrema=found.csv").stderr
    assert len((tmp_path / "found.csv").read_text().splitlines()) > 10
    assert "mine/envelope" in run("--format", "dot", command="graph").stdout


@pytest.mark.parametrize("sweep", [None, {"mine.method": ["amplitude", "frequency"], "mine/envelope.stage": ["akima"]}])
def test_provenance_needs_no_other_file(eccflow, run, tmp_path, sweep):
    run("-o", "first.json", sweep=sweep)
    (tmp_path / "chain.json").unlink()
    eccflow("rerun", "first.json", "-o", "second.json", cwd=tmp_path)
    first, second = (json.loads((tmp_path / name).read_text()) for name in ("first.json", "second.json"))
    assert len(set(first["eccentricity"])) == (2 if sweep else 1)
    assert second["eccentricity"] == first["eccentricity"]


def test_an_inner_sink_runs_and_a_rerun_leaves_it_out(eccflow, run, tmp_path):
    sink = {"stage": "write_csv", "inputs": {"value": "@value"}, "options": {"path": "inner.csv"}}
    nodes = {"writer": {"pipeline": {"inputs": {"value": ""}, "nodes": {"sink": sink}}, "inputs": {"value": "signal"}}}
    run("-o", "first.json", nodes=nodes, sweep={"tref": [-3000, -2000]})
    (tmp_path / "inner.csv").unlink()
    eccflow("rerun", "first.json", cwd=tmp_path)
    assert not (tmp_path / "inner.csv").exists()


def test_a_condition_holds_for_all_inner_nodes(run):
    nodes = {"no": {"stage": "filter_decision", "inputs": {"signal": "signal"}}, "mine": INNER | {"when": "no"}}
    assert "node 'no' said no" in run(nodes=nodes, status=1).stderr


def test_a_failure_names_the_inner_node(run):
    assert "(node 'mine/answer')" in run("--tref", 1e6, status=1).stderr


@pytest.mark.parametrize(
    ("nodes", "flags", "message"),
    [
        ({}, ["--set=mine/envelop.stage=akima"], "no node 'mine/envelop'; did you mean 'envelope'?"),
        ({"mine/envelop": {"options": {}}}, [], "did you mean 'envelope'?"),
        ({}, ["--set=mine/answer.point=3"], "nodes.mine/answer.options.point"),
        ({}, ["--set=mine.method=amplitud"], "nodes.mine: parameter method"),
        ({"mine": INNER | {"parameters": {"metod": "x"}}}, [], "did you mean 'method'?"),
        ({"mine": INNER | {"inputs": {}}}, [], "nodes.mine/extrema: amplitude needs its input 'signal'"),
        ({"mine": INNER | {"inputs": {"signal": "frame"}}}, [], "gives modes, but this needs series"),
        ({"mine": INNER | {"inputs": {"signal": "mine"}}}, [], "a cycle"),
        ({"mine": INNER | {"replace": {"extrem": "signal"}}}, [], "did you mean 'extrema'?"),
        ({"mine": {"pipeline": "absent.json"}}, [], "nodes.mine.pipeline: there is no such file"),
        ({"mine": {"pipeline": "outer.json"}}, [], "in a circle"),
        ({"mine": {"pipeline": "steps/read"}}, [], "has no result"),
        ({"frame": {"parameters": {"a": 1}}}, [], 'for a node that is a "pipeline"'),
        ({"a": {"like": "b"}, "b": {"like": "a"}}, [], "a cycle"),
        ({"a": {"like": "mine"}}, [], "'mine' is no stage"),
    ],
)
def test_errors_say_where(run, nodes, flags, message):
    assert message in run(*flags, nodes=nodes, status=2).stderr
