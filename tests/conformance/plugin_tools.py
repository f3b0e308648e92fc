"""Builds plugins as their authors do, and reads what check-plugin says of them."""

import re
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
RUN_CHECKS = ["first run", "memory", "repeatability", "threads", "cancellation", "failed allocation", "silence"]


def build(eccflow, source, plugin, *flags):
    """`source` is a file or the text itself. Folders given in `flags` come before the program's own headers."""
    tree = eccflow.path.parent.parent
    text = source.read_text() if isinstance(source, Path) else source
    plugin.parent.mkdir(parents=True, exist_ok=True)
    compiler = ["cc", "-shared", "-fPIC", *flags, f"-I{tree}/include", "-x", "c", "-", "-x", "none"]
    subprocess.run([*compiler, tree / "lib/libeccflow_kit.a", "-lm", "-o", plugin], input=text, text=True, check=True)
    return plugin


def findings(report):
    """{check: (verdict, message)}"""
    rows = re.findall(
        r"^  (ok|FAILED|skip) +(.{1,17}?) +(?<=^.{27})(.*)", re.sub(r"\n {20,}", " ", report), re.MULTILINE
    )
    return {name: (verdict, message) for verdict, name, message in rows}


def failures(report):
    return {name: message for name, (verdict, message) in findings(report).items() if verdict == "FAILED"}


def passed(report):
    return {name for name, (verdict, _) in findings(report).items() if verdict == "ok"}
