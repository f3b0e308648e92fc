"""The page of `eccflow compare`, as text and in headless Chromium."""

import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from binaries import SHORT, write_binary

ODD_NAME = "=1+1,<img src=x onerror=\"document.title='ran'\"> & <b>*e*_{gw} é.h5"


def in_browser(page, probe, width=1280):
    """Opens the page with no network, runs the body of a function in it, and returns what that returned."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    assert browser, "these tests need Chromium"
    listener = "<script>const faults = []; for (const kind of ['error', 'securitypolicyviolation'])"
    listener += " addEventListener(kind, (event) => faults.push(event.message ?? kind), true)</script>"
    reporter = f"""<script>{{
        const answer = (() => {{ {probe} }})();
        const fetched = performance.getEntriesByType("resource").length;
        document.documentElement.innerHTML = "<body><output></output>";
        document.querySelector("output").textContent = JSON.stringify({{answer, faults, fetched}});
    }}</script>"""
    probed = page.with_name("probed.html")
    probed.write_text(page.read_text().replace("<head>", "<head>" + listener).replace("</body>", reporter + "</body>"))
    flags = ["--headless", "--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND", f"--window-size={width},900"]
    flags += ["--disable-background-networking", f"--user-data-dir={page.with_name('profile')}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium has no sandbox for root
    done = subprocess.run([browser, *flags, "--dump-dom", probed.as_uri()], capture_output=True, text=True, timeout=240)
    found = re.search(r"<output>(.*)</output>", done.stdout, re.DOTALL)
    assert found, done.stderr
    seen = json.loads(html.unescape(found[1]))
    assert (seen["faults"], seen["fetched"]) == ([], 0)
    return seen["answer"]


@pytest.fixture(scope="module")
def page(eccflow, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    assert eccflow("compare", *SHORT, "-o", path).stdout == ""
    return path


@pytest.fixture(scope="module")
def odd_files(eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    write_binary(eccflow, folder / ODD_NAME)
    unreadable = os.fsdecode(b"<i>latin \xe9\x01.h5")
    (folder / unreadable).write_text("")
    return folder, [ODD_NAME, unreadable]


@pytest.fixture(scope="module")
def hundred(eccflow, tmp_path_factory):
    """Every method measures these, which makes the page as large as it gets."""
    folder = tmp_path_factory.mktemp("hundred")
    kinds = [write_binary(eccflow, folder / f"kind{k}.h5", eccentricity=0.15 + 0.05 * k, orbits=20) for k in range(4)]
    for i in range(100):
        (folder / f"run_{i:03}.h5").symlink_to(kinds[i % 4])
    eccflow("compare", *sorted(path.name for path in folder.glob("run_*")), "-o", "report.html", cwd=folder)
    return folder / "report.html"


def test_the_page_needs_nothing_else_and_has_every_part(page):
    text = page.read_text()
    assert not re.search(r"\b(src|href)=|url\(|@import", text)
    for part in ("Eccentricity", "Mean anomaly", "Difference from the truth", "roughness", "time [ms]", "LaTeX"):
        assert part in text
    assert re.search(r'class="node">extrema</text><text[^>]*>\d+ stages', text)
    assert re.search('class="node">units</text>.*>\u00d71<', text), "equal nodes run once"
    assert json.loads(html.unescape(re.search(r'id="provenance">(.*?)</pre>', text, re.DOTALL)[1]))["versions"]


def test_any_result_can_be_a_page_and_nothing_else_can(eccflow, odd_files, tmp_path):
    eccflow("measure", *SHORT, "-o", tmp_path / "one.html")
    assert "1 of 1 curve measured" in (tmp_path / "one.html").read_text()
    done = eccflow("info", odd_files[0] / ODD_NAME, "-o", tmp_path / "info.html", status=1)
    assert "tref and eccentricity" in done.stderr
    assert not (tmp_path / "info.html").exists()


def test_names_stay_text_in_svg_and_csv(eccflow, odd_files):
    folder, names = odd_files
    arguments = ("--study", "resolution", "--csv", "--plot", "figure.svg")
    done = eccflow("compare", *names, *arguments, cwd=folder, status=1, errors="surrogateescape")
    in_csv = {row["input"] for row in csv.DictReader(io.StringIO(done.stdout))}
    assert in_csv == {"'" + ODD_NAME, "<i>latin \\xe9\x01.h5"}
    texts = [element.text for element in ElementTree.parse(folder / "figure.svg").findall(".//{*}text")]
    assert ODD_NAME in texts
    assert "<i>latin \ufffd\ufffd.h5" in texts


@pytest.mark.browser
def test_names_stay_text_in_the_page(eccflow, odd_files):
    folder, names = odd_files
    arguments = ("--envelope", "spline", "--title", "</title><u>", "-o", "report.html")
    eccflow("compare", *names, *arguments, cwd=folder, status=1, errors="surrogateescape")
    seen = in_browser(
        folder / "report.html",
        """return {title: document.title, strays: all("img, u, .name *").length,
                   names: all(".waveform .name").map((name) => name.textContent)}""",
    )
    assert seen == {"title": "</title><u>", "strays": 0, "names": [ODD_NAME, "<i>latin \ufffd\ufffd.h5"]}


@pytest.mark.browser
def test_the_first_screen_has_the_verdict_and_the_map_and_few_curves(page):
    seen = in_browser(
        page,
        """const rows = () => all("#methods tbody tr").filter((row) => row.checkVisibility());
        const isShown = (line) => getComputedStyle(line).display !== "none";
        const lines = () => all("path[data-m]", all("#curves .charts svg")[1]).filter(isShown);
        const cell = all(".map td[data-m]").find((cell) => cell.dataset.m === "45");
        const seen = {verdict: document.querySelector("h1").textContent, first: rows()[0].cells[1].textContent,
                      bottom: document.querySelector(".map").getBoundingClientRect().bottom,
                      cells: all(".map td[data-m]").length, framed: all(".map .best").map((cell) => cell.dataset.m),
                      rows: rows().length, lines: lines().length};
        cell.click();
        seen.added = [lines().length, document.getElementById("legend").lastChild.textContent];
        seen.name = document.querySelector("#methods tr[data-m='45']").cells[1].textContent;
        cell.dispatchEvent(new PointerEvent("pointerover", {bubbles: true}));
        const isBright = (line) => getComputedStyle(line).strokeOpacity === "1";
        seen.bright = lines().filter(isBright).map((line) => line.dataset.m);
        document.querySelector("#methods input").click();
        all("#methods th")[6].click();
        return {...seen, sorted: rows().map((row) => Number(row.cells[6].textContent))}""",
    )
    assert seen["verdict"].startswith(f"Use {seen['first'].strip()}: ")
    assert seen["bottom"] < 600
    assert (seen["cells"], seen["framed"]) == (50, ["0"])
    assert (seen["lines"], seen["added"]) == (4, [5, "\u2501\u2501 " + seen["name"]])
    assert seen["bright"] == ["45"]
    assert 10 <= seen["rows"] <= 11
    assert len(seen["sorted"]) == 50
    assert seen["sorted"] == sorted(seen["sorted"])


@pytest.mark.browser
@pytest.mark.parametrize("width", [1280, 500])
def test_a_hundred_waveforms_stay_small_and_readable(hundred, width):
    assert hundred.stat().st_size < 5e6
    seen = in_browser(
        hundred,
        """const height = document.body.scrollHeight, waveforms = all(".waveform"), last = waveforms.at(-1);
        last.open = true;
        const labels = all("#curves text").concat(all("text", last));
        const isCut = (label) => {
            const own = label.getBoundingClientRect(), frame = label.closest("svg").getBoundingClientRect();
            return own.left < frame.left - 1 || own.right > frame.right + 1 || own.bottom > frame.bottom + 1;
        };
        const scale = ({a, b}) => Math.hypot(a, b);
        const pixels = (label) => label.getAttribute("font-size") * scale(label.getScreenCTM());
        const seen = {height, charts: waveforms.map((waveform) => all(".charts svg", waveform).length),
                      cut: labels.filter(isCut).map((label) => label.textContent),
                      smallest: Math.min(...labels.map(pixels)),
                      overflow: document.documentElement.scrollWidth - innerWidth};
        const search = document.querySelector("input[type=search]");
        search.value = "RUN_04";
        search.dispatchEvent(new Event("input"));
        return {...seen, found: waveforms.filter((waveform) => waveform.checkVisibility()).length}""",
        width,
    )
    assert seen["charts"] == [4] * 100
    assert (seen["cut"], seen["found"]) == ([], 10)
    assert seen["smallest"] >= 10
    assert seen["overflow"] <= 0
    assert seen["height"] < 12000
