"""What was built against version 1 of stage.h works with this release. Nothing in abi_v1/ may ever be edited."""

import hashlib
import re
import subprocess

import pytest
from plugin_tools import HERE, RUN_CHECKS, build, passed

FROZEN = HERE / "abi_v1"
FROZEN_SHA256 = "a903ccb96055f3941166b4ae166bbe9416b7e33b65221ef14b45c1df61097008"


def test_the_frozen_header_is_untouched():
    assert hashlib.sha256((FROZEN / "eccflow/stage.h").read_bytes()).hexdigest() == FROZEN_SHA256


def layout_conditions():
    yield "ECC_OPTIONAL == 1 && ECC_TOLERANT == 2 && ECC_DIAGNOSED == 4"
    for kind, name, body in re.findall(
        r"^(struct|enum) (\w+) (.*(?:\n .*)*)", (FROZEN / "layout.txt").read_text(), re.M
    ):
        words = body.split()
        if kind == "enum":
            yield f"sizeof({name}) == 4"
            yield from (f"{constant} == {value}" for value, constant in enumerate(words))
        else:
            yield f"sizeof({name}) {'>=' if '+' in words[0] else '=='} {words[0].rstrip('+')}"
            yield from (f"offsetof({name}, {field.replace(':', ') == ')}" for field in words[1:])


@pytest.mark.parametrize("headers", [FROZEN, HERE.parents[1] / "stages/include"], ids=["frozen", "current"])
def test_offsets_sizes_and_constants(headers):
    conditions = list(layout_conditions())
    assert len(conditions) == 169
    source = "#include <eccflow/stage.h>\n" + "".join(f'_Static_assert({c}, "{c}");\n' for c in conditions)
    command = ["cc", "-std=c11", "-fsyntax-only", f"-I{headers}", "-x", "c", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_plugin_of_the_first_release_loads_and_measures(eccflow, tmp_path):
    plugin = build(eccflow, FROZEN / "first_release.c", tmp_path / "first_release.so", f"-I{FROZEN}")
    assert passed(eccflow("check-plugin", plugin).stdout) == {"declarations", "known answers", *RUN_CHECKS}
    measure = ["measure", "--tref", -8000, "--plugins", plugin, "--extrema"]
    result = eccflow.json(*measure, "first_release", "--set", "extrema.list=4,5")
    assert "1.5 7 2 1 word 2" in result["warnings"]
    assert result["eccentricity"] == pytest.approx(eccflow.json(*measure, "frequency")["eccentricity"], rel=1e-3)
