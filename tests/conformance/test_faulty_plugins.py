"""check-plugin catches each kind of fault, in the check that is about it."""

import pytest
from plugin_tools import HERE, RUN_CHECKS, build, failures, findings, passed

PLAIN = """#include <eccflow/kit.h>
#include <signal.h>
typedef struct { int a, b; } options;
static const ecc_port mute[] = {{"signal", ECC_SERIES}, {0}};
static const ecc_port other[] = {{"modes", ECC_MODES, "not what extrema methods take"}, {0}};
static const ecc_option wide[] = {{ECC_OPTION(options, a, ECC_NUMBER), "1", "a"},
                                  {ECC_OPTION(options, b, ECC_INTEGER), "1", "b"}, {0}};
static const ecc_option ranged[] = {{ECC_OPTION(options, a, ECC_INTEGER), "9", "a", 0, 5}, {0}};
static ecc_status run(const ecc_call *call) { return ECC_OK; }
ECC_STAGE(.name = "odd", .family = "extrema", .summary = "Odd", .inputs = ecc_extrema_inputs,
          .outputs = ecc_extrema_outputs, .options_size = sizeof(options), .run = run, """


@pytest.fixture(scope="module")
def faulty(eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    return {
        family: build(eccflow, HERE / f"faulty/faulty_{family}.c", folder / f"faulty_{family}.so")
        for family in ("extrema", "envelope")
    }


@pytest.mark.parametrize("family", ["extrema", "envelope"])
def test_without_a_fault_they_pass(eccflow, faulty, family, tmp_path):
    report = eccflow("check-plugin", faulty[family], env={"TMPDIR": str(tmp_path)}).stdout
    assert passed(report) == {"declarations", "known answers", *RUN_CHECKS}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("family", "fault", "check", "message"),
    [
        ("extrema", "fails", "first run", "it has a reason"),
        ("extrema", "no_output", "first run", "without publishing"),
        ("extrema", "crash", "first run", "crashed|ended the process"),  # a sanitizer turns the one into the other
        ("extrema", "exit", "first run", "ended the process, with status 0"),
        ("extrema", "overrun", "memory", "past the end"),
        ("extrema", "changes_input", "memory", "changes its inputs"),
        ("extrema", "scratch", "memory", "scratch memory"),
        ("extrema", "keeps_file", "memory", "a file open"),
        ("envelope", "scratch", "memory", "scratch memory"),
        ("extrema", "swapped", "known answers", "from the true one"),
        ("extrema", "half", "known answers", "covers"),
        ("extrema", "wrong_omega", "known answers", "where the signal has"),
        ("extrema", "absolute_time", "known answers", "in seconds"),
        ("envelope", "slope", "known answers", "slope"),
        ("envelope", "no_slope", "known answers", "slope"),
        ("envelope", "biased", "known answers", "misses its points"),
        ("extrema", "state", "repeatability", "keeps state"),
        ("extrema", "random", "repeatability", "random numbers"),
        ("extrema", "uninitialised", "repeatability", "has not set"),
        ("extrema", "diagnostics", "repeatability", "diagnostics"),
        ("extrema", "global", "threads", "static variable"),
        ("extrema", "task_order", "threads", "order"),
        ("envelope", "cache", "threads", "curve's state"),
        ("envelope", "shared", "threads", "several threads at once"),
        ("extrema", "partial", "cancellation", "unfinished result"),
        ("extrema", "ignores_answer", "cancellation", "without heeding"),
        ("extrema", "unchecked", "failed allocation", "for NULL"),
        ("extrema", "keeps_lock", "failed allocation", "a lock held"),
        ("extrema", "print", "silence", "it prints"),
    ],
)
def test_a_fault_is_caught(eccflow, faulty, family, fault, check, message):
    found = failures(eccflow("check-plugin", faulty[family], "--set", f"fault={fault}", status=1).stdout)
    assert next(iter(found)) == check, found
    assert any(part in found[check] for part in message.split("|")), found


def test_work_without_a_poll_is_caught(eccflow, faulty):
    report = eccflow("check-plugin", faulty["extrema"], "--set", "fault=deaf", status=1).stdout
    assert "without heeding" in failures(report)["cancellation"]


def test_a_hang_is_caught(eccflow, faulty):
    report = eccflow("check-plugin", faulty["extrema"], "--set", "fault=hang", "--timeout", 2, status=1).stdout
    assert "did not finish in 2 s" in next(iter(failures(report).values()))


def test_the_checks_go_on_after_a_crash(eccflow, faulty):
    report = eccflow("check-plugin", faulty["extrema"], "--set", "fault=crash_when_cancelled", status=1).stdout
    assert list(failures(report)) == ["cancellation"] and "failed allocation" in passed(report)


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        (".summary = NULL);", "no .summary"),
        (".inputs = mute);", "'signal' has no help"),
        (".inputs = other);", "does not fit where the other extrema stages do"),
        (".options = wide);", "overlap"),
        (".options = ranged);", "the default of its option 'a'"),
        ("); __attribute__((constructor)) static void start(void) { raise(SIGKILL); }", "crashed"),
    ],
)
def test_a_faulty_declaration_is_caught(eccflow, tmp_path, ending, message):
    report = eccflow("check-plugin", build(eccflow, PLAIN + ending, tmp_path / "odd.so"), status=1).stdout
    assert list(findings(report)) == ["declarations"]
    assert message in failures(report)["declarations"]


def test_a_file_is_not_mistaken_for_the_stage_whose_name_it_has(eccflow, tmp_path):
    plugin = build(eccflow, PLAIN + '.name = "amplitude");', tmp_path / "amplitude.so")
    assert "without publishing" in failures(eccflow("check-plugin", plugin, status=1).stdout)["first run"]


@pytest.mark.parametrize("family", ["frame", "memory"])
def test_doing_nothing_is_not_the_known_answer(eccflow, tmp_path, family):
    source = """#include <eccflow/kit.h>
        static const ecc_port ports[] = {{"modes", ECC_MODES, "modes"}, {0}};
        static ecc_status run(const ecc_call *call) {
            ecc_modes same = *(const ecc_modes *)call->inputs[0];
            same.has_memory = false;
            return ecc_publish(call, 0, &same);
        }
        ECC_STAGE(.name = "idle", .family = FAMILY, .summary = "Idle", .inputs = ports, .outputs = ports,
                  .run = run);"""
    plugin = build(eccflow, source, tmp_path / "idle.so", f'-DFAMILY="{family}"')
    assert list(failures(eccflow("check-plugin", plugin, status=1).stdout)) == ["known answers"]


def test_a_reader_without_a_file_does_not_pass(eccflow):
    report = eccflow("check-plugin", "read_text", status=2).stdout
    assert "name one after the plugin" in findings(report)["first run"][1] and "was not run" in report
