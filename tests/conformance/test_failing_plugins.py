"""What the commands that run a pipeline say of a plugin that goes wrong."""

import os
import signal

import pytest
from plugin_tools import HERE, build


@pytest.fixture(scope="module")
def plugin(eccflow, tmp_path_factory):
    return build(eccflow, HERE / "faulty/faulty_source.c", tmp_path_factory.mktemp("failing") / "faulty_source.so")


@pytest.fixture
def fail(eccflow, plugin, tmp_path):
    def run(fault, *command, crash="write"):
        (tmp_path / "wave.txt").write_text("")
        words = [*(command or ["measure"]), "wave.txt", "--plugins", plugin]
        return eccflow(*words, status=1, env=os.environ | {"FAULT": fault, "CRASH": crash}, cwd=tmp_path).stderr

    return run


@pytest.mark.parametrize(
    ("fault", "kind"), [("silent", "faulty_stage"), ("unpublished", "faulty_stage"), ("spoken", "file")]
)
def test_a_failure_shows_its_kind(fail, fault, kind):
    assert fail(fault).endswith(f"(node 'source') [{kind}]\n")


def test_measure_runs_destructors_and_leaves_the_environment_alone(fail):
    assert fail("none").endswith("unloaded, with no change\n")


ADVICE = "; run 'eccflow check-plugin' on that plugin\n"


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize(
    ("crash", "number"),
    [(how, signal.SIGSEGV) for how in ("write", "overflow", "smash")]
    + [("abort", signal.SIGABRT)]
    + [(str(number.value), number) for number in (signal.SIGBUS, signal.SIGFPE, signal.SIGILL)],
)
def test_a_crash_is_named(fail, plugin, crash, number, threads):
    named = f"eccflow: wave.txt: the stage 'faulty_source' of {plugin} crashed in node 'source'"
    assert fail("run", "measure", "-j", threads, crash=crash) == f"{named} ({signal.strsignal(number)}){ADVICE}"


@pytest.mark.parametrize("command", [["measure"], ["compare"], ["run", "paper"]], ids=" ".join)
@pytest.mark.parametrize(
    ("place", "crash"),
    [(place, crash) for place in ("load", "claim", "task") for crash in ("write", "overflow")] + [("thread", "write")],
)
def test_a_crash_is_named_wherever_it_happens(fail, plugin, command, place, crash):
    said = fail(place, *command, "-j", 8, crash=crash)
    assert f"the stage 'faulty_source' of {plugin} crashed" in said and said.endswith(ADVICE)
    assert ("in node 'source'" in said) == (place in ("claim", "task"))


def test_a_batch_names_the_plugin_and_keeps_the_row(fail, tmp_path):
    assert "the stage 'faulty_source'" in fail("run", "batch", "-o", "table.csv")
    assert "crashed" in (tmp_path / "table.csv").read_text()


def test_a_curve_that_crashes_is_blamed_on_its_maker(eccflow, tmp_path):
    template = (HERE.parents[1] / "stages/templates/envelope.c").read_text()
    late = "if (count > 20 && t != known->t) __builtin_trap();"
    source = template.replace("const points *known = state;", f"const points *known = state; {late}")
    plugin = build(eccflow, source, tmp_path / "my_method.so")
    said = eccflow("measure", "--plugins", plugin, "--envelope", "my_method", status=1).stderr
    assert f"the stage 'my_method' of {plugin} crashed in node" in said and "node 'envelope'" not in said
