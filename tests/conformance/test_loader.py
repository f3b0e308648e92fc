"""A plugin that cannot be used gets a clear message and harms no other, and none is loaded unasked."""

import json
import shutil
import subprocess
import sys

import pytest
from plugin_tools import build

SOUND = """#include <eccflow/kit.h>
static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, ecc_spline);
}
#define MEMBERS .family = "envelope", .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .run = run
"""
TELLTALE = """#include <stdio.h>
__attribute__((constructor)) static void tell(void) { fputs("I was loaded\\n", stderr); }
"""
BROKEN = {
    "future": ('ECC_STAGE(.name = "future", MEMBERS, .abi_version = 2);', "built for stage ABI version 2, and eccflow"),
    "bare": ("", "lacks the symbol eccflow_stage"),
    "unlinked": (
        'int absent(const ecc_call *, const char *); ECC_STAGE(.name = "unlinked", MEMBERS, .claim = absent);',
        "undefined symbol: absent",
    ),
    "misnamed": ('ECC_STAGE(.name = "other", MEMBERS);', "declares the stage 'other'"),
    "by_hand": ('const ecc_stage eccflow_stage = {.abi_version = 1, .name = "by_hand", MEMBERS};', "ECC_STAGE"),
    "akima": ('ECC_STAGE(.name = "akima", MEMBERS);', "the name 'akima' is already taken by"),
    "text": (None, "cannot be loaded"),
}
MEASURE = ["measure", "--tref", -5000]


@pytest.fixture(scope="module")
def folder(eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    for name, (declaration, _) in BROKEN.items():
        if declaration is not None:
            build(eccflow, SOUND + declaration, folder / f"{name}.so")
    (folder / "text.so").write_text("not a library")
    build(eccflow, SOUND + TELLTALE + 'ECC_STAGE(.name = "sound", MEMBERS);', folder / "sound.so")
    return folder


@pytest.mark.parametrize("name", sorted(set(BROKEN) - {"akima"}))
def test_asking_for_a_broken_plugin_says_what_is_wrong(eccflow, folder, name):
    message = eccflow(*MEASURE, "--plugins", folder, "--envelope", name, status=2).stderr.splitlines()[-1]
    assert f"{folder}/{name}.so" in message and BROKEN[name][1] in message


def test_the_others_still_work(eccflow, folder):
    listing = eccflow("stages", "envelope", "--plugins", folder)
    assert "  sound\n" in listing.stdout and "  spline " in listing.stdout and "future" not in listing.stdout
    for name, (_, reason) in BROKEN.items():
        assert sum(f"{folder}/{name}.so" in line and reason in line for line in listing.stderr.splitlines()) == 1
    spline = eccflow.json(*MEASURE, "--envelope", "spline")["eccentricity"]
    assert eccflow.json(*MEASURE, "--plugins", folder, "--envelope", "sound")["eccentricity"] == spline


def files_that_ran(done):
    return [plugin["name"] for plugin in json.loads(done.stdout)["provenance"]["plugins"]]


def test_only_a_named_file_replaces_a_built_in_plugin(eccflow, folder, tmp_path):
    built_in, spline = (eccflow.json(*MEASURE, "--envelope", name) for name in ("akima", "spline"))
    arguments = [*MEASURE, "--envelope", "akima", "--json"]
    installed = {"ECCFLOW_PLUGIN_PATH": str(folder)}
    for done in (eccflow(*arguments, "--plugins", folder), eccflow(*arguments, env=installed)):
        assert "already taken" in done.stderr and json.loads(done.stdout) == built_in
    done = eccflow(*arguments, "--plugins", folder / "akima.so", env=installed)
    assert "already taken" not in done.stderr and files_that_ran(done) == [str(folder / "akima.so")]
    assert json.loads(done.stdout)["eccentricity"] == spline["eccentricity"] != built_in["eccentricity"]
    (tmp_path / "result.json").write_text(done.stdout)
    assert f"needs the plugin {folder}/akima.so" in eccflow("rerun", tmp_path / "result.json", status=2).stderr


@pytest.fixture(params=["ECCFLOW_PLUGIN_PATH", "HOME"])
def old_copy(request, folder, tmp_path):
    """The environment in which a copy of `sound` is installed."""
    personal = tmp_path / ".local/lib/eccflow/plugins"
    personal.mkdir(parents=True)
    shutil.copy(folder / "sound.so", personal)
    return {request.param: str(tmp_path if request.param == "HOME" else personal)}


def test_a_named_plugin_wins_over_an_installed_copy(eccflow, folder, old_copy):
    for named in (folder, folder / "sound.so"):
        done = eccflow(*MEASURE, "--envelope", "sound", "--plugins", named, "--json", env=old_copy)
        assert files_that_ran(done) == [str(folder / "sound.so")]
        assert done.stderr.count("I was loaded") == 1 and "'sound' is already taken" not in done.stderr
    assert eccflow("stages", "envelope", "--plugins", named, env=old_copy).stdout.count("sound") == 1


def test_a_broken_named_plugin_does_not_fall_back_on_the_installed_copy(eccflow, old_copy, tmp_path):
    (tmp_path / "sound.so").write_text("not a library")
    said = eccflow(*MEASURE, "--envelope", "sound", "--plugins", tmp_path / "sound.so", env=old_copy, status=2).stderr
    assert f"{tmp_path}/sound.so: it cannot be loaded" in said and "I was loaded" not in said


def test_of_two_named_plugins_the_first_runs_and_the_second_is_reported(eccflow, folder, tmp_path):
    first, second = str(folder / "sound.so"), shutil.copy(folder / "sound.so", tmp_path)
    done = eccflow(*MEASURE, "--envelope", "sound", "--plugins", first, "--plugins", second, "--json")
    assert files_that_ran(done) == [first] and f"{second}: the name 'sound' is already taken by {first}" in done.stderr


def test_a_python_stage_wins_over_an_installed_copy(eccflow, old_copy):
    script = """import eccflow as ef
ef.stage(family="envelope", name="sound")(lambda t, omega: 1 / 0)
ef.measure(envelope="sound")"""
    environment = old_copy | {"PYTHONPATH": str(eccflow.path.parents[1] / "lib/eccflow/python")}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert "StageError" in done.stderr and "I was loaded" not in done.stderr


@pytest.mark.parametrize(
    "environment", [{}, {"ECCFLOW_PLUGIN_PATH": ""}, {"ECCFLOW_PLUGIN_PATH": "::"}, {"HOME": ""}, {"HOME": "."}]
)
def test_nothing_comes_from_the_working_directory_unasked(eccflow, folder, tmp_path, environment):
    for place in (".", "envelope", "plugins", "lib/eccflow/plugins", ".local/lib/eccflow/plugins"):
        (tmp_path / place).mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "sound.so", tmp_path / place)
    for stage in ("sound", "./sound.so", "./sound"):
        (tmp_path / "mine.json").write_text(json.dumps({"extends": "paper", "nodes": {"envelope": {"stage": stage}}}))
        message = eccflow("run", "mine.json", cwd=tmp_path, env=environment, status=2).stderr
        assert "there is no stage" in message and "I was loaded" not in message
    assert eccflow("stages", cwd=tmp_path, env=environment).stderr == ""


def test_the_ways_to_ask(eccflow, folder, tmp_path):
    personal = tmp_path / ".local/lib/eccflow/plugins"
    personal.mkdir(parents=True)
    shutil.copy(folder / "sound.so", personal)
    for arguments, environment in [
        (["--plugins", "sound.so"], {}),
        ([], {"ECCFLOW_PLUGIN_PATH": "/nonexistent:."}),
        ([], {"HOME": str(tmp_path)}),
    ]:
        assert "I was loaded" in eccflow("stages", "sound", *arguments, cwd=personal, env=environment).stderr


def test_a_saved_result_loads_no_plugin_and_notices_a_changed_one(eccflow, folder, tmp_path):
    plugin, result = shutil.copy(folder / "sound.so", tmp_path), tmp_path / "result.json"
    eccflow(*MEASURE, "--plugins", plugin, "--envelope", "sound", "-o", result)
    message = eccflow("rerun", result, cwd=tmp_path, status=2).stderr
    assert "--plugins" in message and "I was loaded" not in message
    assert "changed" not in eccflow("rerun", result, "--plugins", plugin).stderr
    with open(plugin, "ab") as file:
        file.write(b"rebuilt")
    assert "[plugin_changed]" in eccflow("rerun", result, "--plugins", plugin).stderr
