"""The manual's links, and the paths that comments name, lead somewhere."""

import re
from pathlib import Path

import pytest
from terminal import on_terminal

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page: Path) -> str:
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """Those that GitHub gives the headings."""
    headings = re.findall(r"(?m)^#+ (.*)$", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(page: Path, link: str) -> bool:
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or target.suffix != ".md" or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_lead_somewhere(page: Path) -> None:
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    links = [link for link in re.findall(r"\]\(([^)\s]+)\)", text) if not re.match(r"[a-z]+:", link)]
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_paths_in_comments_exist() -> None:
    named = [
        (str(source.relative_to(ROOT)), path.rstrip("."))
        for folder in ("plugins", "stages", "runtime")
        for source in (ROOT / folder).rglob("*.[ch]")
        for comment in re.findall(r"(?s)/\*.*?\*/", source.read_text(encoding="utf-8"))
        for path in re.findall(r"(?<![\w/])(?:plugins|stages|pipelines|docs)/[a-z][\w./-]*", comment)
    ]
    assert ("plugins/extrema/amplitude_fits.c", "stages/extrema/tangent.c") in named
    assert [(source, path) for source, path in named if not (ROOT / path).exists()] == []


@pytest.mark.shared
@pytest.mark.parametrize("page", ["README.md", "docs/measure.md"])
def test_the_screens_are_what_the_program_shows(eccflow, shared, monkeypatch, page: str) -> None:
    monkeypatch.chdir(shared / "data/nr")
    screens = re.findall(r"(?ms)^```console\n\$ eccflow (.*?)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"))
    assert screens
    for call, shown in screens:
        assert on_terminal(eccflow.path, *call.split(), status=int(shown.startswith("eccflow:"))) == shown


def test_the_index_leads_to_every_page() -> None:
    index = (ROOT / "docs/README.md").read_text(encoding="utf-8")
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in (ROOT / "docs").rglob("*.md")]
    assert [page for page in pages if f"]({page}" not in index] == ["README.md"]
