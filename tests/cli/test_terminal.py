"""`eccflow measure` on a terminal: one screen, whose numbers are those of the table."""

import re

import pytest
from terminal import on_terminal

NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"
CIRCULAR = ("--set", "source.eccentricity=0", "--set", "source.chi_p=0", "--set", "source.noise=1e-3")


@pytest.fixture
def screen(eccflow):
    def show(*arguments, **options):
        shown = on_terminal(eccflow.path, "measure", *arguments, **options)
        assert len(shown.splitlines()) <= 40
        assert max(map(len, shown.splitlines())) <= 80
        return shown

    return show


def quoted(shown, name):
    """The value and the error on the line of that name, and the unit of their last digit."""
    value, error, power = re.search(rf"{name} += \(?([\d.]+) ± ([\d.]+)(?:\)e(-\d+))?", shown).groups()
    assert len(value.partition(".")[2]) == len(error.partition(".")[2])
    scale = 10.0 ** int(power or 0)
    return float(value) * scale, float(error) * scale, scale * 10.0 ** -len(value.partition(".")[2])


@pytest.mark.parametrize("eccentricity", [0.6, 0.03, 5e-4])
def test_one_point_is_the_tables_to_the_digits_of_its_error(eccflow, screen, eccentricity):
    call = ("--set", f"source.eccentricity={eccentricity}", "--set", "source.chi_p=0", "--tref", -3000.125)
    shown, exact = screen(*call), eccflow.json("measure", *call)
    for name, column in (("e_gw", "eccentricity"), ("l_gw", "mean_anomaly")):
        value, error, digit = quoted(shown, name)
        assert abs(value - exact[column][0]) <= 0.501 * digit
        assert abs(error - exact[column + "_error"][0]) <= 0.501 * digit
        assert 2 <= round(error / digit) <= 19
    assert "At t = -3000.125 M (f = " in shown
    assert re.search(r"l_gw = .* rad\n", shown)
    assert "Input    synthetic binary" in shown
    assert f"Method   {exact['estimator']}: " in shown


@pytest.mark.parametrize(
    ("units", "fref"),
    [(("--mass", 60), 20), (("--set", "source.total_mass=60"), 20), (("--mass", 1e6), 0.001)],
    ids=["converted", "stored", "slow"],
)
def test_seconds_and_hertz_are_named(screen, units, fref):
    assert re.search(rf"At f = {fref} Hz \(t = {NUMBER} ± {NUMBER} s\)", screen(*units, "--fref", fref))


def test_a_bound_is_rounded_up_and_has_no_anomaly(eccflow, screen):
    shown, exact = screen(*CIRCULAR, "--tref", -3000), eccflow.json("measure", *CIRCULAR, "--tref", -3000)
    assert exact["status"] == ["upper_bound"]
    assert 1 <= float(re.search(rf"e_gw < ({NUMBER})", shown)[1]) / exact["eccentricity"][0] <= 1.1
    assert "l_gw is not known" in shown
    assert shown.index("Method") < shown.index("Warning") < shown.index("[upper_bound]")


def test_several_points_keep_their_rows(screen):
    shown = screen("--fref", "0.003,0.005,0.2", "--extrapolate")
    rows = re.findall(r"(?m)^  (0\.\d+) .*?(extrapolated|out of range|)$", shown)
    assert rows == [("0.003", "extrapolated"), ("0.005", ""), ("0.2", "out of range")]
    assert re.search(r"f \[1/M\] +t \[M\] +e_gw +l_gw \[rad\]", shown)


def test_the_chart_follows_the_curve(eccflow, screen):
    shown, exact = screen(LC_ALL="C"), eccflow.json("measure")
    assert shown.isascii()
    lines = [line.split("|") for line in shown.splitlines() if "|" in line]
    top = float(lines[0][0])
    for column, e in ((0, exact["eccentricity"][0]), (30, exact["eccentricity"][102]), (59, exact["eccentricity"][-1])):
        marked = [number for number, (_, marks) in enumerate(lines) if marks.ljust(60)[column] != " "]
        assert marked
        assert all(abs(number + 0.5 - len(lines) * (1 - e / top)) < 1 for number in marked)
    assert "4 of 200; --table shows all" in shown
    assert re.search("[\u2801-\u28ff]{5}", screen(LANG="en_GB.UTF-8"))


def test_bounds_are_not_drawn_as_a_curve(screen):
    shown = screen(*CIRCULAR)
    assert "v  v" in shown
    assert not re.search("[\u2801-\u28ff]", shown)


def test_a_gps_axis_fits_and_keeps_its_digits(screen):
    shown = screen("--set", "source.total_mass=60", "--set", "source.time_shift=1126259462.4")
    assert len(set(re.findall(r"(?m)^  (11262594\d\d\.\d+) ", shown))) == 4


def test_another_definition_is_never_called_e_gw(screen):
    shown = screen("--definition", "e_omega", "--tref", -3000)
    assert "e_omega = " in shown
    assert "_gw" not in shown


def test_a_file_name_cannot_steer_the_terminal(eccflow, screen, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    eccflow("measure", "--save", "source.modes=a\033[2Jb.h5")
    assert "Input    a?[2Jb.h5\n" in screen("a\033[2Jb.h5", "--tref", -3000)
    assert "\033" not in screen("missing\033[2J.h5", status=1)


def test_hertz_on_a_geometric_waveform_suggests_masses_that_work(eccflow, screen):
    refusal = " ".join(screen("--fref", 20, status=1).split())
    lightest, heaviest = map(float, re.search(r"--mass: 20 Hz is in range for (\S+) to (\S+) solar", refusal).groups())
    for mass, status in ((0.98 * lightest, 1), (1.02 * lightest, 0), (0.98 * heaviest, 0), (1.02 * heaviest, 1)):
        eccflow("measure", "--fref", 20, "--mass", mass, status=status)
    assert "--mass" not in eccflow("measure", "--fref", 0.05, status=1).stderr
    assert "give fref in hertz" in eccflow("measure", "--fref", 0.005, "--mass", 60, status=1).stderr


def test_pipes_keep_the_table_and_flags_ask_for_either(eccflow, screen):
    table = eccflow("measure", "--tref", -3000).stdout
    assert "# tref" in table
    assert on_terminal(eccflow.path, "measure", "--tref", -3000, "--table") == table
    assert eccflow("measure", "--tref", -3000, "--answer").stdout == screen("--tref", -3000)
    assert on_terminal(eccflow.path, "measure", "--tref", -3000, "--json").startswith("{")
    assert "# extrema" in on_terminal(eccflow.path, "measure", "--tref", -3000, "--extrema", "amplitude,frequency")


@pytest.mark.parametrize("other", [("--table",), ("--json",), ("-o", "x.csv"), ("--extrema", "amplitude,frequency")])
def test_the_answer_excludes_other_forms(eccflow, other):
    assert "--answer" in eccflow("measure", "--answer", *other, status=2).stderr


@pytest.mark.shared
def test_trajectories_are_shown_under_their_own_name(screen, shared, monkeypatch):
    monkeypatch.chdir(shared / "data/trajectories")
    values, _, warnings = screen("MAYA_q3_e0.04", "--tref", 500).partition("Warning")
    assert quoted(values, "e_Omega")[0] == pytest.approx(0.044, abs=0.002)
    assert "_gw" not in values
    assert "depends on the gauge" in " ".join(warnings.split())
