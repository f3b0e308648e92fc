"""Files of samples as each maker lays them out, as people save them, and beyond all limits."""

import gzip
import json
import os

import eccflow as ef
import h5py
import numpy as np
import pandas as pd
import pytest
from eccflow.posterior import add_eccentricity
from numpy.testing import assert_allclose

E = np.array([0.1, 0.2, 0.3])
PLAIN = pd.DataFrame({"mass_1": 40.0, "mass_2": 20.0, "chi_1": 0.3, "eccentricity": E, "mean_per_ano": 1.0})
CHIRP_MASS = 800**0.6 / 60**0.2


def convert(path, **arguments):
    return add_eccentricity(path, **{"generator": "synthetic", "fref": 25, "processes": 1} | arguments)


@pytest.fixture(scope="module")
def clean():
    waveforms = [ef.synthetic(total_mass=60, chi1=0.3, chi_p=0, eccentricity=e, mean_anomaly=1) for e in E]
    results = [ef.measure(waveform, fref=25) for waveform in waveforms]
    return [[result.eccentricity for result in results], [result.mean_anomaly for result in results]]


def values(summary, label=""):
    return [summary.columns[label][name] for name in ("e_gw", "l_gw")]


def seen(path, **arguments):
    """The first sample, as a generator gets it."""

    def tell(sample):
        raise ValueError(json.dumps(sample))

    return json.loads(convert(path, generator=tell, **arguments).failures[0].first_reason.partition(": ")[2])


CSV = PLAIN.assign(note="été").to_csv(index=False)
SAVED = {
    "upper case": CSV.upper().encode(),
    "title case and blanks": CSV.replace("mass_", "Mass ").replace("mean_per_ano", "Mean Per Ano").encode(),
    "Windows-1252": CSV.replace("\n", "\r\n").encode("cp1252"),
    "UTF-16 without a mark": CSV.encode("utf-16-le"),
    "carriage returns": CSV.replace("\n", "\r").encode(),
    "blank rows": ("\n" + CSV.replace("\n", "\n,,,,,\n \n")).encode(),
    "quoted line breaks": CSV.replace("été", '"one, ""two""\n\n# three\n1,2"').encode(),
    "a title and units": ("My run\n\n" + CSV.replace("note\n", "note\nMsun,Msun,-,-,rad,-\n")).encode(),
    "a stray quote": CSV.replace("été", '5" wide').encode(),
    "Excel's hint": ("sep=;\n" + CSV.replace(",", ";").replace(".", ",")).encode(),
    "tabs and decimal commas": CSV.replace(",", "\t").replace(".", ",").encode(),
    "empty last columns": CSV.replace("\n", ",,\n").encode(),
    "blanks and quotes": CSV.replace(",", " ").replace("été", '"a b"').encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it_gives_the_clean_answer(tmp_path, way, clean):
    (tmp_path / "a.txt").write_bytes(SAVED[way])
    summary = convert(tmp_path / "a.txt")
    assert_allclose(values(summary), clean, rtol=1e-6)
    again = convert(summary.output, suffix="_again")
    assert_allclose(values(again), clean, rtol=1e-6)


@pytest.mark.parametrize("row", ["#DIV/0!,20,0.3,0.1,1,x", "#N/A", "#WERT!,20,0.3,0.1,1,x"])
@pytest.mark.parametrize("place", [1, 4])
def test_a_formula_that_failed_is_a_failed_sample(tmp_path, row, place, clean):
    lines = CSV.splitlines()
    (tmp_path / "a.csv").write_text("\n".join([*lines[:place], row, *lines[place:], "# a comment"]))
    frame = pd.read_csv(convert(tmp_path / "a.csv").output)[:4]
    assert frame.e_gw_status[place - 1] == "failed" and "spreadsheet" in frame.e_gw_failure[place - 1]
    assert_allclose(frame.e_gw.dropna(), clean[0], rtol=1e-6)


def test_rift(tmp_path, clean):
    header = "m1 m2 a1x a1y a1z a2x a2y a2z mc lnL q eccentricity meanPerAno"
    np.savetxt(tmp_path / "a.dat", [[40, 20, 0, 0, 0.3, 0, 0, 0, CHIRP_MASS, -1, 0.5, e, 1] for e in E], header=header)
    summary = convert(tmp_path / "a.dat")
    assert_allclose(np.genfromtxt(summary.output, names=True, replace_space=None)["e_gw"], clean[0], rtol=1e-6)
    assert summary.notes == []


def test_pycbc_with_q_above_one_and_static_parameters(tmp_path, clean):
    with h5py.File(tmp_path / "a.hdf", "w") as file:
        file.create_group("samples").update({"mchirp": 3 * [CHIRP_MASS], "q": 3 * [2.0], "eccentricity": E})
        static = {"approximant": "synthetic", "f_lower": 12.0, "f_ref": 15.0, "spin1z": 0.3, "mean_per_ano": 1.0}
        file.attrs.update(static, static_params=list(static), variable_params=list(file["samples"]))
    assert_allclose(values(convert(tmp_path / "a.hdf", generator=None)), clean, rtol=1e-6)
    assert {"minimum_frequency": 12, "reference_frequency": 15}.items() <= seen(tmp_path / "a.hdf").items()


def test_dingo(tmp_path, clean):
    generator = {"approximant": "synthetic", "f_ref": 15.0, "f_start": 12.0, "spin_conversion_phase": 0.0}
    with h5py.File(tmp_path / "a.hdf5", "w") as file:
        file["samples"] = PLAIN.assign(log_prob=0.0).to_records(index=False)
        file.attrs["settings"] = str({"dataset_settings": {"waveform_generator": generator, "domain": {"f_min": 20.0}}})
    assert_allclose(values(convert(tmp_path / "a.hdf5", generator=None)), clean, rtol=1e-6)
    assert seen(tmp_path / "a.hdf5")["minimum_frequency"] == 12


def test_pesummary_converts_each_analysis_that_it_can_and_adds_only_numbers(tmp_path, clean):
    def analysis(samples, **stated):
        table = {"parameter_names": list(samples), "samples": samples.to_numpy().tolist()}
        return {"posterior_samples": table, "meta_data": {"meta_data": {"f_start": 20.0, **stated}}}

    document = {
        "first": analysis(PLAIN, approximant="synthetic", f_low=10.0),
        "Mixed": analysis(PLAIN),
        "second": analysis(PLAIN[::-1], approximant="synthetic"),
    }
    (tmp_path / "a.json").write_text(json.dumps(document))
    summary = convert(tmp_path / "a.json", generator=None)
    assert_allclose(values(summary, "first"), clean, rtol=1e-6)
    assert_allclose(values(summary, "second"), np.fliplr(clean), rtol=1e-6)
    written = json.loads(summary.output.read_text())
    assert written["Mixed"] == document["Mixed"] and "Mixed is left as it was" in summary.notes[0]
    table = written["first"]["posterior_samples"]
    frame = pd.DataFrame(np.array(table["samples"], float), columns=table["parameter_names"])
    assert list(frame.e_gw_status_code) == [0, 0, 0] and written["first"]["eccflow"]["e_gw_status"] == 3 * ["measured"]
    assert seen(tmp_path / "a.json", group="first")["minimum_frequency"] == 10  # f_start = 20 is only its filler
    with pytest.raises(ef.InputError, match="holds one analysis"):
        convert(tmp_path / "a.json", output=tmp_path / "a.csv")


def test_masses_at_the_source_with_only_a_distance(tmp_path):
    (tmp_path / "a.csv").write_text("mass_1_source,mass_2_source,luminosity_distance\n30,10,6791.27\n")
    assert seen(tmp_path / "a.csv")["mass_1"] == pytest.approx(60, rel=1e-4)  # astropy's Planck15 at z = 1


BEYOND = {
    "64 levels": b'{"posterior": ' + 100_000 * b"[",
    "64 levels deep": b'{"posterior": {"a": [1]}, "x": ' + 70 * b"[" + 70 * b"]" + b"}",
    "131,072 characters": gzip.compress(b"a,b\n" + (1 << 24) * b"1", 1),
    "5,000,000 lines": gzip.compress(b"a,b" + 6_000_000 * b"\n", 1),
    "never closed": b'a,b\n1,"2\n3,4\n',
    "neither text nor HDF5": bytes(range(1, 255)) + b"\0",
    "workbook": b"PK\x03\x04",
    "no 'posterior'": b'[{"posterior": 1}]',
    "not every sample": b'{"a": {"posterior_samples": {"parameter_names": ["x"], "samples": [[1], 2]}}}',
}


@pytest.mark.parametrize("words", BEYOND)
def test_a_file_beyond_a_limit_is_refused_by_that_limit(tmp_path, words):
    (tmp_path / "bad").write_bytes(BEYOND[words])
    with pytest.raises(ef.FileError, match=words):
        convert(tmp_path / "bad")


def test_absurd_sizes_chains_and_pipes(tmp_path):
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("posterior/mass_1", (1 << 40,), float, chunks=(1024,))
    with h5py.File(tmp_path / "chains.hdf", "w") as file:
        file["samples/mass1"] = np.ones((4, 5))
    with (tmp_path / "long.json").open("wb") as file:
        file.write(b"{")
        file.truncate(1 << 31)
    os.mkfifo(tmp_path / "pipe")
    cases = {"huge.h5": "over 4 GiB", "chains.hdf": "chains", "long.json": "over 1 GiB", "pipe": "not a plain file"}
    for name, words in cases.items():
        with pytest.raises(ef.FileError, match=words):
            convert(tmp_path / name)
