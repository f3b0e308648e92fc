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
    for part in ("Eccentricity", "Mean anomaly", "Difference from the truth", "roughness", "time [ms]", "Failures"):
        assert part in text
    assert re.search(r'class="node">extrema</text><text[^>]*>\d+ stages', text)
    assert re.search('class="node">inspiral</text>.*>\u00d71<', text), "equal nodes run once"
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
    assert {row["input"] for row in csv.DictReader(io.StringIO(done.stdout))} == {"'" + ODD_NAME, names[1]}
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
def test_the_legend_filters_a_row_singles_out_and_a_heading_sorts(page):
    seen = in_browser(
        page,
        """const rows = () => all("#methods tbody tr").filter((row) => row.checkVisibility());
        const lines = () => all("path[data-m]", all("#curves svg")[2]);
        const toggle = (label) => all("#legend button").find((button) => button.textContent.trim() === label).click();
        const before = {rows: rows().length, lines: lines().filter((line) => line.getBBox().width > 0).length};
        rows()[3].dispatchEvent(new PointerEvent("pointerover", {bubbles: true}));
        const isBright = (line) => getComputedStyle(line).strokeOpacity === "1";
        const bright = lines().filter(isBright).map((line) => line.dataset.m);
        all("#methods th")[3].click();
        const sorted = rows().map((row) => Number(row.cells[3].textContent));
        ["spline", "frequency", "amplitude", "orbit_fit"].forEach(toggle);
        return {before, bright, sorted, left: rows().map((row) => row.cells[0].textContent.trim()).sort(),
                drawn: lines().filter((line) => getComputedStyle(line).display !== "none").length}""",
    )
    assert seen["before"]["rows"] == seen["before"]["lines"] >= 49
    assert seen["bright"] == ["3"]
    assert seen["sorted"] == sorted(seen["sorted"])
    assert (seen["left"], seen["drawn"]) == (["amplitude + spline", "frequency + spline", "orbit_fit"], 3)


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
        const search = document.querySelector("input");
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
