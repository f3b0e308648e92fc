"""A wrong pipeline or call is refused before anything runs, with the file, the place and the cure."""

import json

import pytest
from workshop import PIPELINE


def changed(node, **parts):
    return {"extends": "paper", "nodes": {node: parts}}


def declaring(**parts):
    return {"extends": "paper", "parameters": {"mine": parts}}


def writing(*paths):
    sink = {"stage": "write_csv", "inputs": {"value": "script"}}
    return PIPELINE["nodes"] | {f"sink{i}": sink | {"options": {"path": path}} for i, path in enumerate(paths)}


WRONG = {
    "stage": (changed("envelope", stage="splin"), "nodes.envelope.stage", "did you mean 'spline'"),
    "far stage": (changed("envelope", stage="qqqqqqqqqq"), "nodes.envelope.stage", "'eccflow stages' lists"),
    "no stage": (changed("extra"), "nodes.extra", 'add "stage"'),
    "option": (changed("eccentricity", options={"point": 5}), "nodes.eccentricity.options.point", "mean 'points'"),
    "range": (changed("eccentricity", options={"points": 1}), "nodes.eccentricity.options.points", "from 2 to"),
    "fraction": (changed("eccentricity", options={"points": 2.5}), "options.points", "a whole number"),
    "choice": (changed("decision", options={"mode": "of"}), "nodes.decision.options.mode", "auto|on|off"),
    "list": (changed("eccentricity", options={"tref": [1, "x"]}), "options.tref", "a list of numbers"),
    "type": (changed("envelope", inputs={"extrema": "signal"}), "nodes.envelope.inputs.extrema", "gives extrema"),
    "condition": (changed("envelope", when="signal"), "nodes.envelope.when", "gives decision"),
    "missing input": (changed("envelope", inputs={"extrema": None}), "nodes.envelope", 'add "extrema": "NODE"'),
    "input": (changed("envelope", inputs={"extrem": "clean"}), "nodes.envelope.inputs.extrem", "mean 'extrema'"),
    "node": (changed("envelope", inputs={"extrema": "claen"}), "nodes.envelope.inputs.extrema", "mean 'clean'"),
    "output": (changed("eccentricity", inputs={"apocenter": "envelope.apocentre"}), "inputs.apocenter", "'apocenter'?"),
    "cycle": (
        changed("strain", inputs={"modes": "memory"}),
        "a cycle: strain needs memory needs strain",
        "disconnect one",
    ),
    "key": (changed("envelope", option={}), "nodes.envelope: unknown key 'option'", "did you mean 'options'"),
    "parameter": (changed("eccentricity", options={"tref": "$treff"}), "options.tref", "did you mean 'tref'"),
    "default": ({"extends": "paper", "parameters": {"extrema": "spline"}}, "parameter extrema", "amplitude_fits"),
    "result": ({"extends": "paper", "result": "eccentricty"}, "result", "did you mean 'eccentricity'"),
    "no result": ({"nodes": {"source": {"stage": "synthetic"}}}, "nothing would come", 'name a node as "result"'),
    "base": ({"extends": "papr"}, "extends papr", "no such file"),
    "circle": ({"extends": "p.json"}, "extends p.json", 'remove one "extends"'),
    "axis": ({"extends": "paper", "sweep": {"envelop": ["spline"]}}, "sweep.envelop", "did you mean 'envelope'"),
    "empty axis": ({"extends": "paper", "sweep": {"envelope": []}}, "sweep.envelope", "give a list"),
    "excludes": (declaring(excludes=["tref"]), "parameters.mine", '"excludes" must be text'),
    "rival": (declaring(excludes="treff"), "parameter mine", "did you mean 'tref'"),
    "implies": (declaring(implies="tref"), "parameters.mine", '"implies" must be an object'),
    "choices": (declaring(choices="a|b"), "parameters.mine", '"choices" must be a list'),
    "one file, many sinks": (
        PIPELINE
        | {
            "nodes": writing("out.csv"),
            "sweep": {"scale": [1, 2]},
            "parameters": PIPELINE["parameters"] | {"input": "a"},
        },
        "nodes.sink0",
        "${PARAMETER}",
    ),
    "two sinks": (
        {
            "nodes": writing("out.csv")
            | {
                "script": {"stage": "synthetic"},
                "other": {"stage": "write_json", "inputs": {"value": "script"}, "options": {"path": "out.csv"}},
            }
        },
        "nodes.other",
        "its own path",
    ),
    "comma": ('{\n "extends": "paper",\n}', "line 3", "commas"),
    "comment": ('{\n  // mine\n "extends": "paper"}', "line 2", "no comments"),
    "cut": ('{"nodes": {', "line 2", "close every bracket"),
    "trailing": ('{"extends": "paper"} x', "line 1, column 22", "check the"),
    "twice": ('{"nodes": {"a": {}, "a": {}}}', "nodes: the key 'a'", "remove one"),
    "empty": ("", "it is empty", '"nodes"'),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_pipeline_names_the_file_the_place_and_the_cure(workshop, name):
    pipeline, place, cure = WRONG[name]
    workshop.write("p.json", pipeline if isinstance(pipeline, str) else json.dumps(pipeline))
    for command in ("validate", "run"):
        done = workshop.run(command, "p.json", status=2)
        assert done.stderr.startswith("eccflow: p.json: ")
        assert place in done.stderr
        assert cure in done.stderr
        assert not done.stdout


def test_a_fault_in_a_node_that_nothing_needs_stops_all(workshop):
    workshop.pipeline(nodes=PIPELINE["nodes"] | {"spare": {"stage": "spline"}})
    assert "nodes.spare" in workshop.run("run", "p.json", *workshop.inputs(1), status=2).stderr
    assert not workshop.take_runs()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("mesure", "did you mean 'measure'"),
        ("measure --extremas amplitude", "did you mean '--extrema'"),
        ("measure --tref", "needs a value"),
        ("measure --tref 1,,2", "a list of numbers"),
        ("measure --tref nan", "a list of numbers"),
        ("measure --tref 1 --fref 2", "cannot be used together"),
        ("measure --averaging orbits", "did you mean 'orbit'"),
        ("measure --json=yes", "takes no value"),
        ("measure --json --csv", "choose one"),
        ("measure -j 0", "from 1 to 1024"),
        ("measure --set envelop.stage=spline", "did you mean 'envelope'"),
        ("measure --set envelope", "NODE.OPTION=VALUE"),
        ("measure a b", "eccflow batch"),
        ("run", "name a pipeline"),
        ("run p.json", "set the parameter input"),
        ("run p.json in/000 -o in/000", "would be overwritten"),
        ("run p.json in/000 -o p.json", "would be overwritten"),
    ],
)
def test_a_wrong_call_says_what_would_work(workshop, call, message):
    workshop.inputs(1)
    assert message in workshop.run(*call.split(), status=2).stderr


@pytest.mark.parametrize("command", [["run", "p.json"], ["batch", "--pipeline", "p.json", "-o", "t.csv"]])
def test_many_inputs_cannot_write_one_file(workshop, command):
    workshop.pipeline(nodes=writing("${input}.csv", "out.csv"))
    said = workshop.run(*command, *workshop.inputs(2), status=2).stderr
    assert "nodes.sink1" in said
    assert "${input}" in said
    assert not workshop.take_runs()


def test_a_pipeline_that_lacks_its_file_does_not_succeed_in_silence(workshop):
    nodes = writing("out.csv") | {"script": {"stage": "source/*", "options": {"path": "$input"}}}
    workshop.pipeline(nodes=nodes, result=None)
    assert "given no file" in workshop.run("run", "p.json", status=1).stderr
