"""The JSON Schema and the stage reference, both made from the stages' tables."""

import json
from pathlib import Path

import jsonschema
import pytest

ROOT = Path(__file__).resolve().parents[2]
SCHEMA = ROOT / "pipelines/pipeline.schema.json"
PIPELINES = sorted(set(ROOT.glob("pipelines/**/*.json")) - {SCHEMA, *ROOT.glob("pipelines/former/*")})
CURE = "run: cmake --build build -t regenerate"


@pytest.fixture(scope="module")
def validator(eccflow):
    schema = json.loads(eccflow("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


@pytest.mark.parametrize(
    ("command", "copy"), [("schema", SCHEMA), ("stages --markdown", ROOT / "docs/reference/stages.md")]
)
def test_the_copy_is_fresh(eccflow, command, copy):
    is_fresh = eccflow(*command.split(), env={}).stdout == copy.read_text()
    assert is_fresh, f"{copy} is stale; {CURE}"


def test_shipped_pipelines_name_the_schema_and_obey_it(validator):
    assert len(PIPELINES) > 5
    for path in PIPELINES:
        document = json.loads(path.read_text())
        assert (path.parent / document.get("$schema", "")).resolve() == SCHEMA, f"{path} lacks its $schema; {CURE}"
        assert [f"{path.name}: {error.message}" for error in validator.iter_errors(document)] == []


def test_a_recorded_pipeline_obeys_it(eccflow, validator):
    validator.validate(eccflow.json("measure", "--tref", -5000)["provenance"]["pipeline"])


@pytest.mark.parametrize(
    ("node", "is_valid"),
    [
        ({"stage": "synthetic", "options": {"orbits": 12, "merger": False, "step": "auto", "grid": "even"}}, True),
        ({"stage": "synthetic", "options": {"rotation": [0, 1, 0], "orbits": "$n", "seed": "3", "other?": 1}}, True),
        ({"stage": "synthetic", "options": {"orbits": None, "rotation": "0,1,0"}}, True),
        ({"stage": "gw_signal", "inputs": {"modes": ["source.modes", "source"], "other?": "source"}}, True),
        ({"stage": "source/*", "options": {"path": "file.h5"}}, True),
        ({"stage": "synthetik"}, False),
        ({"stage": "synthetic", "option": {}}, False),
        ({"stage": "synthetic", "options": {"orbit": 12}}, False),
        ({"stage": "synthetic", "options": {"eccentricity": 1.5}}, False),
        ({"stage": "synthetic", "options": {"seed": 1.5}}, False),
        ({"stage": "synthetic", "options": {"grid": "odd"}}, False),
        ({"stage": "synthetic", "options": {"merger": "maybe"}}, False),
        ({"stage": "synthetic", "options": {"rotation": [0, "x", 0]}}, False),
        ({"stage": "gw_signal", "inputs": {"modes": "source", "mode": "source"}}, False),
        ({"stage": "gw_signal", "inputs": {"modes": 3}}, False),
    ],
)
def test_the_schema_and_the_program_agree(eccflow, validator, tmp_path, node, is_valid):
    document = {"parameters": {"n": 9}, "nodes": {"source": {"stage": "synthetic"}, "it": node}, "result": "it"}
    (tmp_path / "pipeline.json").write_text(json.dumps(document))
    eccflow("validate", tmp_path / "pipeline.json", status=0 if is_valid else 2)
    assert validator.is_valid(document) == is_valid
