"""`eccflow batch --catalogue`: one binary, saved as each catalogue saves its runs, comes out on one scale."""

import csv
import json

import h5py
import numpy as np
import pytest
from waveform_files import Reader, save, save_rpdmb

OPTIONS = {"chi_p": 0, "orbits": 16, "eccentricity": 0.2}
RIT = "ExtrapStrain_RIT-eBBH-1282-n100.h5"
SPINS = [f"spin_{body}{axis}" for body in "12" for axis in "xyz"]
MERGER = 5000  # on the simulation's own axis


def save_lvcnr(path, wave, **attributes):
    with h5py.File(path, "w") as file:
        for name, values in ("amp", np.abs(wave.h22)), ("phase", np.unwrap(np.angle(wave.h22))):
            file.update({f"{name}_l2_m2/X": wave.t - MERGER, f"{name}_l2_m2/Y": values})
        file.attrs.update(attributes)


@pytest.fixture(scope="module")
def wave(eccflow, tmp_path_factory):
    return Reader(eccflow, tmp_path_factory.mktemp("binary")).synthetic(**OPTIONS, time_shift=MERGER)


@pytest.fixture
def catalogue(wave, tmp_path):
    """The reference time is 300 M after the first sample in SXS, 200 M in RIT, and that sample in MAYA's LVCNR file."""
    folder, start = tmp_path / "runs", wave.t[0]
    for level, e in ((2, 0.5), (3, 0.19)):
        save_rpdmb(folder / f"sxs/Lev{level}/Strain_N2.h5", wave)
        metadata = {
            "alternative_names": ["PRIVATE:1", "SXS:BBH:9999"],
            "notes": {"reference_mass1": 9, "said": 'a, "b": {'},
            "initial_mass1": 0.7,
            "reference_mass1": 0.6,
            "reference_mass2": 0.4,
            "reference_dimensionless_spin1": [0.1, -0.2, 3e-1],
            "reference_dimensionless_spin2": [0.4, 0.5, -0.6],
            "reference_eccentricity": e,
            "reference_mean_anomaly": float("nan"),
            "relaxation_time": start + 100,
            "reference_time": start + 300,
        }
        (folder / f"sxs/Lev{level}/metadata.json").write_text(json.dumps(metadata, indent=1), "utf-16")
    save_lvcnr(folder / RIT, wave, mass1=0.9, mass2=0.1)
    (folder / "RIT:eBBH:1281-n100-ecc_Metadata.txt").write_text("relaxed-time = 10\neccentricity = 0.7\n")
    (folder / "RIT:eBBH:1282-n100-ecc_Metadata.txt").write_text(
        "# eccentricity = 1\r\ncatalog-tag = RIT:eBBH:1282\r\nrelaxed-time = 200\r\nrelaxed-mass1 = 0.25\r\n"
        "relaxed-mass2 = 0.75\r\ninitial-bh-chi1z = 0.8\r\nrelaxed-chi1z = 0.7\r\neccentricity = 0.21\r\n"
    )
    spins = dict(zip((name.replace("_", "") for name in SPINS), (0.1, 0.2, 0.3, 0, 0, -0.5), strict=True))
    save_lvcnr(
        folder / "maya.h5", wave, name="MAYA0001", mass1=0.5, mass2=0.5, eccentricity=0.22, mean_anomaly=-1, **spins
    )
    save(folder / "plain.h5", wave.t, wave.modes)
    return folder


def table_of(eccflow, folder, *arguments, inputs=("sxs", RIT, "maya.h5", "plain.h5")):
    eccflow("batch", "--catalogue", *inputs, "-o", "table.csv", *arguments, cwd=folder)
    with open(folder / "table.csv", newline="") as file:
        return list(csv.DictReader(file))


def cells(row, *names):
    return [float(row[name]) if row[name] else None for name in names]


def test_each_catalogues_names_become_one_set_of_columns(eccflow, catalogue):
    sxs, rit, maya, plain = table_of(eccflow, catalogue)
    names = ("mass_1", "mass_2", "q", *SPINS, "catalogue_eccentricity", "catalogue_mean_anomaly")
    assert cells(sxs, *names) == [0.6, 0.4, 0.6 / 0.4, 0.1, -0.2, 0.3, 0.4, 0.5, -0.6, 0.19, None]
    assert cells(rit, *names) == [0.25, 0.75, 1 / 3, None, None, 0.7, None, None, None, 0.21, None]
    assert cells(maya, *names) == [0.5, 0.5, 1, 0.1, 0.2, 0.3, 0, 0, -0.5, 0.22, None]
    assert cells(plain, *names) == [None] * len(names)
    assert [row["simulation"] for row in (sxs, rit, maya, plain)] == ["SXS:BBH:9999", "RIT:eBBH:1282", "MAYA0001", ""]


def test_each_run_is_measured_at_its_own_reference_time(eccflow, catalogue, wave):
    settings = [word for name, value in OPTIONS.items() for word in ("--set", f"source.{name}={value}")]
    eccflow("measure", *settings, "--save", f"source.truth={catalogue}/truth.json")
    truth = json.loads((catalogue / "truth.json").read_text())
    *rows, plain = table_of(eccflow, catalogue)
    for row, after_start in zip(rows, (300, 200, 0), strict=True):
        t, e, error = cells(row, "tref", "eccentricity", "eccentricity_error")
        assert (row["measured_at"], row["reference_time"]) == ("reference_time", row["tref"])
        assert t == pytest.approx(wave.t[0] + after_start - MERGER, abs=1)
        assert abs(e - np.interp(t, truth["t"], truth["eccentricity"])) < 3 * error < 0.05 * e
    assert rows[2]["status"] == "extrapolated"
    curve = eccflow.json("measure", catalogue / "plain.h5")
    assert (plain["measured_at"], float(plain["tref"])) == ("start", curve["tref"][0])


def test_a_reference_time_out_of_reach_gives_the_start_and_says_so(eccflow, catalogue):
    (row,) = table_of(eccflow, catalogue, "--extrapolate=false", inputs=["maya.h5"])
    assert (row["measured_at"], row["status"]) == ("start", "measured")
    assert float(row["tref"]) > float(row["reference_time"])


def test_given_points_are_kept_and_the_mass_scales_the_time(eccflow, catalogue):
    geometric = table_of(eccflow, catalogue, inputs=["sxs"])
    rows = table_of(eccflow, catalogue, "--fref", "25,30", "--mass", 60, inputs=["sxs"])
    assert [cells(row, "fref", "mass_1") for row in rows] == [[25, 0.6], [30, 0.6]]
    assert "measured_at" not in rows[0]
    (scaled,) = table_of(eccflow, catalogue, "--mass", 60, inputs=["sxs"])
    assert float(scaled["tref"]) == pytest.approx(float(geometric[0]["tref"]) * 60 * 4.925490947641267e-6)
    assert float(scaled["eccentricity"]) == pytest.approx(float(geometric[0]["eccentricity"]), rel=1e-4)


def test_the_older_text_and_a_bound(eccflow, catalogue, wave):
    (catalogue / "sxs/Lev3/metadata.json").unlink()
    (catalogue / "sxs/Lev3/metadata.txt").write_text(
        f"relaxed-measurement-time = {wave.t[0] + 50}\nrelaxed-mass1 = 0.55\nrelaxed-eccentricity = <1.3e-4\n"
        "relaxed-dimensionless-spin1 = 0.1, 0.2\nrelaxed-dimensionless-spin2 = 0.1, 0.2, 0.3\n"
    )
    (row,) = table_of(eccflow, catalogue, inputs=["sxs/Lev3/Strain_N2.h5"])
    assert cells(row, "mass_1", "catalogue_eccentricity", *SPINS) == [0.55, 1.3e-4, None, None, None, 0.1, 0.2, 0.3]
    assert row["catalogue_upper_bound"] == "true"
    assert float(row["tref"]) == pytest.approx(wave.t[0] + 50 - MERGER, abs=1)


def test_damaged_metadata_and_missing_files_keep_their_rows(eccflow, catalogue):
    (catalogue / "sxs/Lev3/metadata.json").write_text('{"reference_mass1": 0.6, "reference_eccentricity": 0.1')
    (catalogue / "RIT:eBBH:1282-n100-ecc_Metadata.txt").write_text("eccentricity = 0.2\0\0\0")
    absent, *damaged, maya = table_of(eccflow, catalogue, inputs=["absent.h5", "sxs", RIT, "maya.h5"])
    assert (absent["status"], maya["mass_1"]) == ("failed", "0.5")
    for row in damaged:
        assert (row["mass_1"], row["measured_at"], row["status"]) == ("", "start", "measured")
        assert row["flags"].split().count("metadata_unread") == 1


def test_shards_agree_and_do_not_mix_with_a_plain_batch(eccflow, catalogue):
    table_of(eccflow, catalogue, "--extrapolate", inputs=["plain.h5", "maya.h5"])
    common = ("batch", "plain.h5", "maya.h5", "--extrapolate")
    for shard in (0, 1):
        eccflow(*common, "--catalogue", "--shard", f"{shard}/2", "-o", f"{shard}.csv", cwd=catalogue)
    eccflow("merge", "0.csv", "1.csv", "-o", "merged.csv", cwd=catalogue)
    assert (catalogue / "merged.csv").read_bytes() == (catalogue / "table.csv").read_bytes()
    eccflow(*common, "--shard", "1/2", "-o", "1.csv", cwd=catalogue)
    assert "differ" in eccflow("merge", "0.csv", "1.csv", "-o", "mixed.csv", cwd=catalogue, status=2).stderr
    assert "--catalogue" in eccflow("rerun", "table.csv", cwd=catalogue, status=2).stderr


def test_a_sweep_shares_one_time_unless_it_varies_the_reading(eccflow, catalogue):
    rows = table_of(eccflow, catalogue, "--pipeline", "paper", "--envelope", "spline,rational_fit", inputs=["maya.h5"])
    assert [(row["envelope"], row["status"], row["tref"]) for row in rows] == [
        (name, "ok", rows[0]["tref"]) for name in ("spline", "rational_fit")
    ]
    (catalogue / "masses.json").write_text('{"extends": "measure", "sweep": {"mass": [20, 40]}}')
    call = ("batch", "--catalogue", "--pipeline", "masses.json", "maya.h5", "-o", "t.csv")
    assert "the sweep varies it" in eccflow(*call, cwd=catalogue, status=2).stderr


def test_a_pipelines_own_parameter_of_that_name_wins(workshop):
    node = {"stage": "scripted", "options": {"path": "$input", "scale": "$catalogue"}}
    workshop.pipeline(parameters={"input": None, "catalogue": None}, nodes={"script": node})
    workshop.batch(workshop.write("in/a", "value e 2"), "--catalogue", 3)
    assert workshop.column("e") == ["6"]


@pytest.mark.shared
def test_real_runs_agree_with_their_catalogues(eccflow, shared, tmp_path):
    runs = ["SXS_BBH_2325", "BAM_q1.2_dc1dc2_lvcnr.h5", "MAYA_format_D2.33_q1.h5"]
    sxs, bam, maya = table_of(eccflow, tmp_path, inputs=[shared / "data/nr" / name for name in runs])
    assert (sxs["simulation"], *cells(sxs, "catalogue_eccentricity")) == ("SXS:BBH:2325", 2.041e-4)
    assert float(sxs["tref"]) == pytest.approx(910 - 9402.76, abs=0.1)
    assert cells(bam, "q", "spin_2z") == pytest.approx([1.2, 0.428], abs=1e-3)
    for row in (sxs, bam):
        assert float(row["eccentricity"]) == pytest.approx(float(row["catalogue_eccentricity"]), rel=0.1)
    assert cells(maya, "mass_1", "spin_2z") == pytest.approx([0.516797, 6.18186e-4], rel=1e-5)
