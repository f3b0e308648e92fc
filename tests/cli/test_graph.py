"""`eccflow graph`: the picture shows the graph that would run, and can be read."""

import itertools
import json
import re
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"
SMALL = {
    "nodes": {
        "graph": {"stage": "synthetic"},
        "node": {"stage": "gw_signal", "inputs": {"modes": "graph"}},
        "edge": {"stage": "filter_decision", "inputs": {"signal": "node"}},
        "a-b": {"stage": "amplitude", "when": "edge", "inputs": {"signal": "node"}},
        "unused": {"stage": "frequency", "inputs": {"signal": "node"}},
    },
    "result": "a-b",
}
SMALL_ARROWS = {("graph", "node"), ("node", "edge"), ("node", "a-b"), ("edge", "a-b"), ("node", "unused")}


def read_svg(text):
    root = ElementTree.fromstring(text)
    boxes = {}
    for group in root.iterfind(f".//{SVG}g[@class='node']"):
        name, caption = (line.text for line in group.iter(f"{SVG}text"))
        frame = {key: float(group.find(f"{SVG}rect").get(key)) for key in ("x", "y", "width", "height")}
        boxes[name] = {**frame, "caption": caption, "faded": "opacity" in group.attrib}
    arrows = {re.match(r"(\S+) to (\S+):", title.text).groups() for title in root.iter(f"{SVG}title")}
    return root, boxes, arrows


@pytest.fixture
def small(tmp_path):
    path = tmp_path / '<script>"&.json'
    path.write_text(json.dumps(SMALL))
    return path


def test_svg_has_each_node_and_edge(eccflow, small):
    text = eccflow("graph", small).stdout
    _, boxes, arrows = read_svg(text)
    assert {name: box["caption"] for name, box in boxes.items()} == {n: s["stage"] for n, s in SMALL["nodes"].items()}
    assert arrows == SMALL_ARROWS
    assert [name for name, box in boxes.items() if box["faded"]] == ["unused"]
    assert "<script" not in text


def test_dot_quotes_names_that_are_its_keywords(eccflow, small, tmp_path):
    eccflow("graph", small, "-o", tmp_path / "small.dot")
    text = (tmp_path / "small.dot").read_text()
    assert text == eccflow("graph", small, "--format", "dot").stdout
    assert set(re.findall(r'"(\S+)" -> "(\S+)"', text)) == SMALL_ARROWS


@pytest.mark.parametrize("pipeline", ["measure", "paper", "info"])
def test_boxes_are_apart_and_inside_and_arrows_run_down(eccflow, pipeline):
    root, boxes, arrows = read_svg(eccflow("graph", pipeline).stdout)
    for a, b in itertools.combinations(boxes.values(), 2):
        assert a["y"] != b["y"] or a["x"] + a["width"] < b["x"] or b["x"] + b["width"] < a["x"]
    assert all(-0.1 <= box["x"] < float(root.get("width")) - box["width"] for box in boxes.values())
    assert arrows and all(boxes[upper]["y"] < boxes[lower]["y"] for upper, lower in arrows)


def test_a_sweep_is_one_box_for_each_name(eccflow, tmp_path):
    sweep = {"extrema": ["amplitude", "frequency", "amplitude_fits"], "envelope": ["spline", "rational_fit"]}
    (tmp_path / "sweep.json").write_text(json.dumps({"extends": "paper", "sweep": sweep}))
    _, boxes, _ = read_svg(eccflow("graph", tmp_path / "sweep.json").stdout)
    assert [boxes[name]["caption"] for name in ("lowpass", "extrema", "envelope")] == [
        "lowpass",
        "3 stages",
        "2 stages, 6 runs",
    ]


def test_refusals(eccflow, small, tmp_path):
    assert ".svg" in eccflow("graph", small, "-o", tmp_path / "graph.png", status=2).stderr
    assert "is an input" in eccflow("graph", small, "-o", small, "--format", "svg", status=2).stderr
    small.write_text(json.dumps({"nodes": {"<b>": {"stage": "synthetic"}}, "result": "<b>"}))
    assert "takes only letters" in eccflow("graph", small, status=2).stderr
    assert list(tmp_path.iterdir()) == [small]


def test_the_columns_of_a_trace_fit_the_longest_name(eccflow, tmp_path):
    name = "a_node_whose_name_is_longer_than_any_other"
    nodes = {name: {"stage": "synthetic"}, "b": {"stage": "gw_signal", "inputs": {"modes": name}}}
    (tmp_path / "long.json").write_text(json.dumps({"nodes": nodes, "result": "b"}))
    trace = eccflow("run", tmp_path / "long.json", "--trace", "-o", tmp_path / "b.h5").stderr
    assert [line[len(name) + 1 :].split()[0] for line in trace.splitlines()] == ["stage", "synthetic", "gw_signal"]
