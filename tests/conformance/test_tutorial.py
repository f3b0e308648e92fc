"""Runs docs/writing-a-stage.md: its shell blocks in order, and each C block that names its file on its first line."""

import os
import re
import subprocess

from plugin_tools import HERE

PAGE = (HERE.parents[1] / "docs/writing-a-stage.md").read_text()


def test_the_tutorial_ends_with_the_new_method_in_the_report(eccflow, tmp_path):
    environment = {**os.environ, "HOME": str(tmp_path), "PATH": f"{eccflow.path.parent}:{os.environ['PATH']}"}
    printed = []
    for language, text in re.findall(r"^```(sh|c)\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE):
        if language == "c":
            (tmp_path / re.match(r"/\* (\w+\.c)", text)[1]).write_text(text)
            continue
        shell = ["bash", "-e", "-o", "pipefail", "-c", text]
        done = subprocess.run(shell, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0 and "warning: " not in done.stderr.replace("eccflow: warning: ", ""), (
            text + done.stderr
        )
        printed.append(done.stdout)
    assert sum("turning.so passes" in text for text in printed) == 2
    assert "Where the slope of" in printed[-1], "the rewritten plugin is the one that was installed"
    rows = [row for row in eccflow("compare", "--csv", env=environment).stdout.splitlines() if "turning" in row]
    assert len(rows) > 100 and not any("failed" in row for row in rows)
    assert "turning" in (tmp_path / "report.html").read_text()


def test_the_reference_names_all_of_the_abi_and_every_header_of_the_kit():
    include = HERE.parents[1] / "stages/include/eccflow"
    host = re.search(r"^struct ecc_host \{.*?^\};", (include / "stage.h").read_text(), re.DOTALL | re.MULTILINE)[0]
    services = re.findall(r"^    \w[\w ]*\**\(\*(\w+)\)", host, re.MULTILINE)
    assert len(services) >= 18
    names = [f"`{service}`" for service in services] + [
        f"{header}`" for header in re.findall(r"<eccflow/(.*)>", (include / "kit.h").read_text())
    ]
    assert [name for name in names if name not in PAGE] == []
    headers = "".join(path.read_text() for path in include.rglob("*.h"))
    assert [name for name in re.findall(r"\b(?:ecc|ECC)_\w+", PAGE) if name not in headers] == []
