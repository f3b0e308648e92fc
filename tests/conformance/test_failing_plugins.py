"""What the commands that run a pipeline say of a plugin that goes wrong."""

import os

import pytest
from plugin_tools import HERE, build


@pytest.fixture(scope="module")
def plugin(eccflow, tmp_path_factory):
    return build(eccflow, HERE / "faulty/faulty_source.c", tmp_path_factory.mktemp("failing") / "faulty_source.so")


@pytest.fixture
def fail(eccflow, plugin, tmp_path):
    def run(fault, *command):
        (tmp_path / "wave.txt").write_text("")
        words = [*(command or ["measure"]), "wave.txt", "--plugins", plugin]
        return eccflow(*words, status=1, env=os.environ | {"FAULT": fault}, cwd=tmp_path).stderr

    return run


@pytest.mark.parametrize(
    ("fault", "kind"), [("silent", "faulty_stage"), ("unpublished", "faulty_stage"), ("spoken", "file")]
)
def test_a_failure_shows_its_kind(fail, fault, kind):
    assert fail(fault).endswith(f"(node 'source') [{kind}]\n")


def test_measure_runs_destructors_and_leaves_the_environment_alone(fail):
    assert fail("none").endswith("unloaded, with no change\n")
