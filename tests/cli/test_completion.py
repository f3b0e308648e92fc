"""Shell completion and the man page say what --help says."""

import os
import pty
import re
import select
import shutil
import subprocess

import pytest


def commands(eccflow):
    return re.findall(r"^  ([a-z-]+)  ", eccflow("--help").stdout, re.MULTILINE)


def flags(eccflow, command):
    return re.findall(r"^  (-[\w-]+)", eccflow(command, "--help").stdout, re.MULTILINE)


def candidates(eccflow, *words):
    return [line.split("\t")[0] for line in eccflow("completion", "--line", "--", *words).stdout.splitlines()]


def test_every_command_and_flag_is_completed_and_in_the_man_page(eccflow):
    page = eccflow("manual").stdout.replace("\\&", "").replace("\\-", "-")
    sections = {text.split()[0]: text for text in page.split(".SS eccflow ")[1:]}
    assert candidates(eccflow, "") == commands(eccflow) == list(sections)
    assert "measure" in sections
    for command in sorted(set(sections) - {"posterior", "match"}):  # which run in Python, and have their options there
        assert candidates(eccflow, command, "-") == flags(eccflow, command)
        described = re.findall(r"^\.B (-[\w-]+)", sections[command] + page.split(".SH OPTIONS")[1], re.MULTILINE)
        assert set(described) == set(flags(eccflow, command))


def type_into(shell, script, lines, folder, program):
    """Types each line and a tab into a real shell, and returns what the lines became."""
    master, terminal = pty.openpty()
    environment = {"PATH": f"{program.parent}:{os.environ['PATH']}", "HOME": str(folder), "TERM": "dumb"}
    with subprocess.Popen(
        shell, stdin=terminal, stdout=terminal, stderr=terminal, cwd=folder, env=environment, start_new_session=True
    ) as process:
        try:
            seen = ""
            # Ctrl-A and Ctrl-E wrap the completed line in an echo, with marks that the typed text does not hold.
            for step, typed in enumerate([f"{script}; echo", *(f"{line}\t\x01echo" for line in lines)]):
                os.write(master, f"{typed} '<'{step}'>' \x05 '|'\n".encode())
                while not re.search(rf"<{step}>.*\|", seen):
                    assert select.select([master], [], [], 60)[0], seen
                    seen += os.read(master, 4096).decode()
        finally:
            process.kill()
            os.close(master)
            os.close(terminal)
    return [re.search(rf"<{step}> (.*) \|", seen)[1] for step in range(1, len(lines) + 1)]


@pytest.mark.parametrize(
    ("shell", "script"),
    [
        (["bash", "--norc", "-i"], "source <(eccflow completion bash)"),
        (["zsh", "-f", "-i"], "bindkey -e; autoload compinit; compinit -u; source <(eccflow completion zsh)"),
        (
            ["zsh", "-f", "-i"],
            "bindkey -e; fpath+=($path[1]/../share/zsh/site-functions); autoload compinit; compinit -u",
        ),
    ],
    ids=["bash", "zsh-sourced", "zsh-fpath"],
)
def test_a_tab_in_a_real_shell(eccflow, tmp_path, shell, script):
    if not shutil.which(shell[0]):
        pytest.skip(f"{shell[0]} is not installed")
    (tmp_path / "waveform.h5").touch()
    (tmp_path / "mine.json").write_text('{"extends": "paper", "parameters": {"colour": {"choices": ["red"]}}}')
    completed = {
        "meas": "measure",
        "measure wav": "measure waveform.h5",
        "measure --excl": "measure --exclude-orbits",
        "measure --envelope rat": "measure --envelope rational_fit",
        "measure --filter=of": "measure --filter=off",
        "measure --set lowpass.ham": "measure --set lowpass.hamming=",
        "measure --save clean=wav": "measure --save clean=waveform.h5",
        "run pap": "run paper",
        "run mine.json --colour r": "run mine.json --colour red",
        "stages akim": "stages akima",
        "new-plugin x --family env": "new-plugin x --family envelope",
    }
    lines = [f"eccflow {line}" for line in completed]
    assert type_into(shell, script, lines, tmp_path, eccflow.path) == [f"eccflow {line}" for line in completed.values()]
