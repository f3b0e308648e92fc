"""Text, as people save it."""

import gzip
import io
import tarfile

import numpy as np
import pytest
from waveform_files import rows, wobbling

T = np.arange(-50, 950, 1.25)
AMPLITUDE, PHASE, OMEGA = wobbling(T)
H = AMPLITUDE * np.exp(-1j * PHASE)


def table(*columns, **options):
    text = io.StringIO()
    np.savetxt(text, np.column_stack(columns), **options)
    return text.getvalue()


def indexed(text, separator, start=0):
    return "".join(f"{start + i}{separator}{line}\n" for i, line in enumerate(text.splitlines()))


PLAIN = table(rows(T, H))
CSV = table(rows(T, H), delimiter=",")
LINES = PLAIN.splitlines(keepends=True)
SPOILT = table(rows(T, 2 * H)).splitlines(keepends=True)
AS_SAVED = {
    "no header": PLAIN,
    "no last newline": PLAIN[:-1],
    "mark and CRLF": ("t,re,im\n" + CSV).replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": PLAIN.replace("\n", "\r"),
    "UTF-16": ("t\tre\tim\n" + PLAIN.replace(" ", "\t")).encode("utf-16"),
    "UTF-16 big-endian without a mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "Latin-1 title": ("Données simulées\n" + PLAIN).encode("latin-1"),
    "semicolons and decimal commas": "t;Re(h);Im(h)\n" + PLAIN.replace(" ", ";").replace(".", ","),
    "tabs and decimal commas": PLAIN.replace(" ", "\t").replace(".", ","),
    "quoted decimal commas": table(rows(T, H), fmt='"%.17g"', delimiter="|").replace(".", ",").replace("|", ","),
    "commas and spaces": table(rows(T, H), delimiter=" , "),
    "trailing commas": "t,re,im,\n" + CSV.replace("\n", ",\n") + ",,,\n",
    "title, units and blank lines": "Run 7, e = 0.2\n\nt re im\nM - -\n\n" + PLAIN.replace("\n", "\n\n") + "END\n",
    "count of rows": f"{len(T)} 3\n" + PLAIN,
    "an empty last column": "t,im,re,note\n" + table(T, H.imag, H.real, delimiter=",").replace("\n", ",\n"),
    "an empty column that is not needed": "t,re,im,phase\n" + CSV.replace("\n", ",\n"),
    "empty columns without names": "".join(f",,,{line.replace(',', ',,')}\n" for line in CSV.splitlines()),
    "an empty column between tabs": "t\tnote\tim\tre\n" + table(T, H.imag, H.real, fmt="%.17g\t\t%.17g\t%.17g"),
    "columns aligned by tabs": "t\t\tim\t\tre\n" + table(T, H.imag, H.real, delimiter="\t\t"),
    "totals below": CSV + "mean,0.001,-0.002\n",
    "data frame": ",t,re,im\n" + indexed(CSV, ","),
    "data frame without names": ",0,1,2\n" + indexed(CSV, ","),
    "data frame without names or index": "0,1,2\n" + CSV,
    "R": '"t" "re" "im"\n' + indexed(PLAIN, " ", 1),
    "columns of words": "run,t,re,im,note\n" + "".join(f'"a, b",{line},so so\n' for line in CSV.splitlines()),
    "parameters above": "spin1 0 0 0.3\nspin2 0 0 0.1\nmode 2 2\n" + PLAIN,
    "Fortran": PLAIN.replace("e", "D"),
    "typeset minus": PLAIN.replace("-", "\N{MINUS SIGN}"),
    "numpy.savetxt complex": table(T, H),
    "old numpy.savetxt complex": table(T, H).replace("e-02-", "e-02+-"),
    "Python complex": "t,h22\n" + "".join(f"{t},{complex(h)}\n" for t, h in zip(T, H, strict=True)),
    "Fortran complex": "".join(f" {t} ( {h.real} , {h.imag} )\n" for t, h in zip(T, H, strict=True)),
    "columns in another order": table(H.imag, OMEGA, T, H.real, header="Im_h22 separation time Re_h22"),
    "numbered legend": "# [1] = Time\n# [2] = Im h\n# [3] = Re h\n" + table(T, H.imag, H.real),
    "units in brackets": table(T, H.imag, H.real, header="Time [s] imag (strain) real (strain)"),
    "CoRe": table(rows(T, H), OMEGA, AMPLITUDE, PHASE, T + 9, header="u/M:0 Reh/M:1 Imh/M:2 Momega:3 A/M:4 phi:5 t:6"),
    "five columns without a header": table(rows(T, H), AMPLITUDE, PHASE),
    "polarisations": table(T, H.real, -H.imag, header="t h+ hx"),
    "strain beside psi4": table(rows(T, H / 100), H.real, H.imag, header="t Re(psi4) Im(psi4) Re(h) Im(h)"),
    "restart": "".join(["t re im\n", *LINES[:300], *SPOILT[300:330], "# restart\n", "t re im\n", *LINES[300:]]),
    "repeated time": "".join([*LINES[:300], SPOILT[300], *LINES[300:]]),
    "gzip": gzip.compress(PLAIN.encode()),
    "gzip in two members": gzip.compress("".join(LINES[:9]).encode()) + gzip.compress("".join(LINES[9:]).encode()),
}


@pytest.fixture
def file(tmp_path):
    def write(contents, name="wave.h5"):  # the extension must not matter
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return tmp_path / name

    return write


@pytest.mark.parametrize("form", AS_SAVED)
def test_gives_the_clean_numbers_exactly(read, file, form):
    wave = read(file(AS_SAVED[form]))
    assert np.array_equal(wave.t, T)
    assert np.array_equal(wave.h22, H)
    assert not wave.flags


def test_numbers_are_rounded_as_python_rounds_them(read, file):
    random = np.random.default_rng(1)
    values = random.normal(size=6000) * 10.0 ** random.integers(-60, 40, size=6000)
    texts = [f"{value:.{random.integers(0, 26)}{random.choice(list('eEf'))}}" for value in values]
    texts += [
        "9007199254740993",
        "9007199254740993.0000000000000001",
        "4.9e-324",
        "1.7976931348623157e308",
        "+.5",
        "5.",
    ]
    lines = "".join(f"{i} {text} 1.5-105\n" for i, text in enumerate(texts))
    wave = read(file("t Re(h) Im(h)\n" + lines))
    assert list(wave.h22) == [complex(float(text), 1.5e-105) for text in texts]


POLAR = {
    "named": (table(T, AMPLITUDE, PHASE, header="t amplitude phase"), []),
    "unnamed": (table(T, AMPLITUDE, PHASE), []),
    "wrapped": (table(T, AMPLITUDE, -np.angle(H)), []),
    "degrees": (table(T, AMPLITUDE, np.degrees(PHASE), header="t,A,phase (deg)"), []),
    "by option": (table(PHASE, OMEGA, T, AMPLITUDE), ["--columns", "phase,-,t,amp"]),
    "picked by name": (table(T, PHASE, AMPLITUDE, header="t x y"), ["--columns", "amp=y,phase=x"]),
}


@pytest.mark.parametrize("form", POLAR)
def test_amplitude_and_phase(read, file, form):
    text, flags = POLAR[form]
    assert np.allclose(read(file(text), *flags).h22, H, rtol=1e-12, atol=0)


def test_a_frequency_is_integrated(read, file):
    expected = H * np.exp(1j * PHASE[0])
    assert np.allclose(read(file(table(T, AMPLITUDE, OMEGA, header="t amp omega"))).h22, expected, rtol=1e-7, atol=0)
    wave = read(file(table(T, OMEGA / (2 * np.pi), header="t frequency")))
    assert np.allclose(wave.h22, expected / AMPLITUDE * OMEGA ** (2 / 3), rtol=1e-7, atol=0)
    assert wave.flags == ["frequency_in_cycles", "no_amplitude"]


def test_a_phase_that_steps_by_more_than_pi_is_refined(read, file):
    t = np.arange(0, 6000, 30.0)
    wave = read(file(table(t, *wobbling(t)[:2], header="t amp phase")))
    inner = slice(20, -20)
    assert np.allclose(-np.unwrap(np.angle(wave.h22))[inner], wobbling(wave.t)[1][inner], rtol=0, atol=1e-3)
    read.refuses(file(table(t, *wobbling(5 * t)[:2], header="t amp phase")), saying="over a cycle a sample")


@pytest.mark.parametrize("degrees", [10, 60, 130])
def test_the_inclination_of_polarisations_is_undone(read, file, degrees):
    cosine = np.cos(np.radians(degrees))
    h = ((1 + cosine**2) / 2 * H.real + 1j * cosine * H.imag) * np.exp(0.4j)
    wave = read(file(table(T, h.real, -h.imag, header="t hplus hcross")))
    ratio = wave.h22 / (H if degrees < 90 else H.conj())
    assert np.allclose(ratio, ratio[0], rtol=1e-5, atol=0)
    assert wave.flags == ["inclined_polarisations"]
    read.refuses(file(table(T, h.real, -h.imag)), saying="--columns")


@pytest.mark.parametrize("fmt", ["%.3f", "%g"])
def test_rounded_times_become_even_again(read, file, fmt):
    t = np.arange(3000) / 3 + 500
    h = np.exp(-0.1j * t)
    assert np.abs(read(file(table(rows(t, h), fmt=[fmt, "%.9e", "%.9e"]))).t - t).max() < 1e-4


@pytest.mark.parametrize(
    "names",
    [
        "Re_h22 Im_h22 Re_h2-1 Im_h2-1 Re_h33 Im_h33",
        "re_l2_m2 im_l2_m2 re_l2_m-1 im_l2_m-1 re_l3_m3 im_l3_m3",
        "h22.real h22.imag h2m1.real h2m1.imag h33.real h33.imag",
        "Re(h_{2,2}) Im(h_{2,2}) Re(h_{2,-1}) Im(h_{2,-1}) Re(h_{3,3}) Im(h_{3,3})",
    ],
)
def test_many_modes_in_one_file(read, file, names):
    modes = {(2, 2): H, (2, -1): H.conj() / 3, (3, 3): H / 7}
    wave = read(file(table(T, *(part for h in modes.values() for part in (h.real, h.imag)), header="t " + names)))
    assert wave.modes.keys() == modes.keys()
    assert all(np.array_equal(wave.modes[mode], modes[mode]) for mode in modes)


BAD = {
    "empty": ("", "is empty"),
    "header only": ("# t re im\n", "no rows of numbers"),
    "LFS": ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "Git LFS pointer"),
    "web page": ("\n<!DOCTYPE html><html>", "web page"),
    "binary": (bytes(range(1, 200)), "no known format"),
    "cut in a row": (PLAIN[:-30], "truncated"),
    "cut in a number": (PLAIN[:-6], "truncated"),
    "cut gzip": (gzip.compress(PLAIN.encode())[:-999], "truncated"),
    "gzip checksum": (gzip.compress(PLAIN.encode())[:-8] + bytes(8), "damaged gzip"),
    "word": ("".join([*LINES[:99], "73.75 oops 1\n", *LINES[100:]]), "line 100 has 'oops'"),
    "first row": ("t,re,im\nn/a,1,2\n" + CSV, "line 2 has 'n/a'"),
    "a word for the first time": ("t re im\nstart " + PLAIN.split(" ", 1)[1], "line 2 has 'start'"),
    "a word before the first time": ("about " + PLAIN, "line 1 has"),
    "no first time": ("t\tre\tim\n\t" + PLAIN.split(" ", 1)[1].replace(" ", "\t"), "line 2 has 2 columns"),
    "a word ends the first row": (f"t,re,im\n{T[0] - 1.25},{H[0].real},n/a\n" + CSV, "line 2 has 'n/a'"),
    "a word for the last time": ("".join(LINES[:-1]) + "end " + LINES[-1].split(" ", 1)[1], "line 800 has 'end'"),
    "spreadsheet error first": ("t,re,im\n#VALUE!,1,2\n" + CSV, "line 2 has '#VALUE!'"),
    "spreadsheet error for a time": ("".join([*LINES[:99], "#N/A 1 2\n", *LINES[100:]]), "line 100 has '#N/A'"),
    "spreadsheet error last": (CSV + "950,1,#DIV/0!\n", "line 801 has '#DIV/0!'"),
    "empty last column": ("t,re,im\n" + table(T, H.real, fmt="%g,%g,"), "the column im is empty"),
    "empty middle column": ("t,amp,phase\n" + table(T, PHASE, fmt="%g,,%g"), "the column amp is empty"),
    "empty times": ("t,re,im\n" + table(H.real, H.imag, fmt=",%g,%g"), "the column t is empty"),
    "empty between tabs": ("t\tre\tim\n" + table(T, H.imag, fmt="%g\t\t%g"), "the column re is empty"),
    "empty column without a name": (table(T, H.real, fmt="%g,,%g"), "column 2 is empty"),
    "wide digits": ("t,re,im\n" + CSV + "950,1," + "\N{FULLWIDTH DIGIT ONE}" * 20 + "\n", "line 802 has"),
    "brackets": ("".join([*LINES[:99], "73.75 (1.5) 1\n", *LINES[100:]]), "line 100 has '(1.5)'"),
    "ragged": ("".join([*LINES[:99], "73.75 1 2 3\n", *LINES[100:]]), "line 100 has 4 columns"),
    "zero bytes": ("".join([*LINES[:99], "\0" * 50, *LINES[100:]]), "line 100 holds a zero byte"),
    "thousands": ("t;re;im\n999.5;1;2\n1,000;1;2\n", "decimal mark"),
    "long line": ("1 " * 600_000, "longer than the limit"),
    "many columns": (("1 " * 9000 + "\n") * 3, "the limit is 8192"),
    "one row": ("t re im\n0.5 1 2\n", "too short"),
    "backwards": ("t re im\n" + "".join(LINES[::-1]), "do not increase"),
    "stray time": ("".join([*LINES[:700], LINES[5], *LINES[700:]]), "sample 700"),
    "stacked modes": ("".join(LINES + SPOILT), "one below the other"),
    "trajectory": (table(rows(T, H), header="t x y"), "no waveform among t, x, y"),
    "spectrum": (table(rows(T, H), header="f re im"), "no time"),
    "one polarisation": (table(T, H.real, header="t hplus"), "only one real column"),
    "edge-on": (table(T, H.real, 0 * T, header="t hplus hcross"), "edge-on"),
    "two columns": (table(T, H.real), "--columns"),
    "amplitude and frequency": (table(T, AMPLITUDE, OMEGA), "--columns"),
    "unnamed modes": (table(rows(T, H), H.imag, H.real), "--columns"),
    "equal names": (table(rows(T, H), H.imag, H.real, header="t re im re im"), "the same part"),
}


@pytest.mark.parametrize("fault", BAD)
def test_a_bad_file_is_named(read, file, fault):
    contents, message = BAD[fault]
    read.refuses(file(contents), saying=message)


def test_wrong_options_and_quantities(read, file):
    read.refuses(file(PLAIN), "--columns", "t,re,imagine", saying="'imagine'")
    read.refuses(file(PLAIN), "--columns", "t,re,im,amp", saying="its 3 columns")
    read.refuses(file(PLAIN), "--radius", "100", saying="no extraction radius")
    read.refuses(file(PLAIN, "mp_psi2_l2_m2_r100.00.asc"), saying="wrong quantity")
    read.refuses(file(PLAIN).with_name("absent"), saying="No such file")


def test_a_folder_with_radii_and_restarts(read, file, tmp_path):
    for m in range(-2, 3):
        for radius in (50, 100):
            lines = table(rows(T, m * radius * H)).splitlines(keepends=True)
            name = f"run/Rh_l2_m{m}_r{radius:05}.txt"
            file("".join(lines[:400] + SPOILT[400:420]), f"output-0009/{name}")
            file("# no rows yet\n", f"output-0010/{name}")
            file(gzip.compress("".join(lines[400 : 798 if m else None]).encode()), f"output-0011/{name}.gz")
    file(PLAIN, "output-0009/run/Rpsi4_l2_m2_r00100.txt")
    file(b"\x89PNG\r\n\x1a\n\0\0", "h_l2_m2.png")
    for flags, radius in ([], 100), (["--radius", "50"], 50):
        wave = read(tmp_path, *flags)
        assert np.array_equal(wave.t, T[:798])
        assert all(np.array_equal(wave.modes[2, m], m * radius * H[:798]) for m in range(-2, 3))
    read.refuses(tmp_path, "--radius", "75", saying="it has 50, 100")


def test_modes_on_different_grids(read, file, tmp_path):
    t = np.arange(-60, 700, 0.9)
    file(PLAIN, "h22.dat")
    file(table(rows(t, np.exp(-0.05j * t))), "h21.dat")
    wave = read(tmp_path)
    assert np.array_equal(wave.t, T[t[-1] >= T])
    assert np.allclose(wave.modes[2, 1], np.exp(-0.05j * wave.t), rtol=1e-9, atol=0)
    assert wave.flags == ["modes_cut"]


def test_a_folder_is_not_guessed_at(read, file, tmp_path):
    read.refuses(tmp_path, saying="empty folder")
    file(PLAIN, "notes.txt")
    read.refuses(tmp_path, saying="not one simulation")
    file(PLAIN, "coarse_l2_m2.dat")
    file("".join(SPOILT), "fine_l2_m2.dat")
    read.refuses(tmp_path, saying="more than one waveform")
    assert np.array_equal(read(tmp_path, "--group", "fine").h22, 2 * H)
    file(BAD["LFS"][0], "fine_l2_m1.dat")
    read.refuses(tmp_path, "--group", "fine", saying="fine_l2_m1.dat is a Git LFS pointer")


def test_a_missing_restart_is_reported(read, file):
    assert read(file("".join(LINES[:300] + LINES[400:]))).flags == ["time_gap"]


@pytest.mark.parametrize("layout", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_archive(read, file, tmp_path, layout):
    archive = tmp_path / "download.tar.gz"
    with tarfile.open(archive, "w:gz", format=layout) as tar:
        for m in (-2, 2):
            tar.add(file(table(rows(T, m * H))), f"{'long' * 30}/strain_l2_m{m}_rInf.asc")
    wave = read(archive)
    assert np.array_equal(wave.modes[2, -2], -2 * H)
    read.refuses(file(gzip.decompress(archive.read_bytes())[:9000]), saying="truncated")


TAR_FORMATS = [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT]


@pytest.mark.parametrize("layout", TAR_FORMATS)
def test_long_names_keep_the_restarts_of_an_archive_in_order(read, file, tmp_path, layout):
    """ustar keeps the folder, and so the restart's number, in the prefix. The later restart wins the overlap."""
    archive = tmp_path / "run.tar"
    with tarfile.open(archive, "w", format=layout) as tar:
        for restart, part in (10, rows(T, 2 * H)[300:]), (9, rows(T, H)[:400]):
            tar.add(file(table(part)), f"run/output-{restart}/{'löng' * 18}/strain_l2_m2.dat")
    assert np.array_equal(read(archive).h22, np.r_[H[:300], 2 * H[300:]])


@pytest.mark.parametrize("layout", TAR_FORMATS)
@pytest.mark.parametrize("spoilt", [b"strain_l2_m1.dat", b"\0train_l2_m2.dat"])
def test_a_damaged_tar_header_is_refused(read, file, tmp_path, layout, spoilt):
    """One byte would turn the mode (2,2) into (2,1), or end the archive before it."""
    archive = tmp_path / "run.tar"
    with tarfile.open(archive, "w", format=layout) as tar:
        for m in (-2, 2):
            tar.add(file(table(rows(T, H))), f"strain_l2_m{m}.dat")
    read.refuses(file(archive.read_bytes().replace(b"strain_l2_m2.dat", spoilt)), saying="damaged tar archive")
