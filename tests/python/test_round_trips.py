"""Files that each maker wrote, with columns added, open in that maker's own reader."""

import functools
import json
import sys
import types
from pathlib import Path

import eccflow as ef
import numpy as np
import pandas as pd
import pytest
from eccflow.posterior import add_eccentricity
from numpy.testing import assert_allclose

pytestmark = pytest.mark.oracle
SAMPLES = pd.DataFrame(
    {
        "chirp_mass": [20.0, 21.0, 22.0, 23.0],
        "mass_ratio": 0.5,
        "eccentricity": [0.1, 0.15, 0.2, 1.5],
        "log_likelihood": -1.0,
    }
)
ARGUMENTS = {"waveform_approximant": "EccentricTD", "minimum_frequency": 15.0, "reference_frequency": 15.0}


@functools.cache
def direct(conditioned):
    from eccflow.generators.lalsuite import eccentric_td

    rows = SAMPLES[:3].assign(conditioned=conditioned, **ARGUMENTS).to_dict("records")
    return [*(ef.measure(eccentric_td(row), fref=22).eccentricity for row in rows), np.nan]


def convert(path, **arguments):
    return str(add_eccentricity(path, fref=22, **arguments).output)


def bilby_result(folder, extension, **columns):
    import bilby

    priors = bilby.core.prior.PriorDict({"eccentricity": bilby.core.prior.Uniform(0, 0.4)})
    bilby.core.result.Result(
        "run",
        folder,
        search_parameter_keys=["eccentricity"],
        priors=priors,
        posterior=SAMPLES.assign(**columns),
        meta_data={"likelihood": {"waveform_arguments": dict(ARGUMENTS)}},
    ).save_to_file(extension=extension)
    return str(folder / f"run_result.{extension}")


@pytest.mark.makers
@pytest.mark.parametrize("extension", ["json", "hdf5"])
def test_bilby_there_and_back(tmp_path, extension):
    import bilby

    path = bilby_result(tmp_path, extension, H1_matched_filter_snr=3 + 1j)
    converted = convert(path)
    before, after = bilby.read_in_result(path), bilby.read_in_result(converted)
    pd.testing.assert_frame_equal(after.posterior[list(before.posterior)], before.posterior)
    assert after.priors == before.priors and list(after.posterior.e_gw_status) == [*3 * ["measured"], "failed"]
    assert_allclose(after.posterior.e_gw, direct(True), rtol=1e-9)
    back = ef.match(converted, generator="EccentricTD", fref=22, sample={"conditioned": True})
    matched = bilby.read_in_result(str(back.output)).posterior
    assert_allclose(matched.match_e_gw, matched.e_gw, rtol=1e-3)
    assert_allclose(matched.eccentricity_matched[:3], SAMPLES.eccentricity[:3], rtol=0.1)


@pytest.mark.makers
@pytest.mark.parametrize("name", ["a.h5", "a.json"])
def test_pesummary_with_two_analyses(tmp_path, name):
    from pesummary.io import read, write
    from pesummary.utils.samples_dict import MultiAnalysisSamplesDict

    result = read(bilby_result(tmp_path, "json"))
    stated = {"sampler": {"pe_algorithm": "rift"}, "meta_data": {"f_low": 15.0, "approximant": "EccentricTD"}}
    kwargs = {"bilby": result.extra_kwargs, "rift": stated}
    tables = MultiAnalysisSamplesDict(dict.fromkeys(kwargs, result.samples_dict))
    where = {"outdir": str(tmp_path), "filename": name, "hdf5": name.endswith("h5")}
    write(tables, file_kwargs=kwargs, file_format="pesummary", **where)
    if name.endswith("json"):  # PESummary 1.8 cannot read the injections that it writes there
        document = json.loads((tmp_path / name).read_text())
        for label in kwargs:
            del document[label]["injection_data"]
        (tmp_path / name).write_text(json.dumps(document))
    before, after = (read(str(path)).samples_dict for path in (tmp_path / name, convert(tmp_path / name)))
    for label, conditioned in (("bilby", True), ("rift", False)):
        assert_allclose(after[label]["e_gw"], direct(conditioned), rtol=1e-9)
        assert list(after[label]["e_gw_status_code"]) == [0, 0, 0, 4]
        for parameter, values in before[label].items():
            assert_allclose(after[label][parameter], values, rtol=0)


def test_pycbc(tmp_path):
    from pycbc.inference import io

    samples = {"mchirp": SAMPLES.chirp_mass, "q": 1 / SAMPLES.mass_ratio, "eccentricity": SAMPLES.eccentricity}
    with io.PosteriorFile(str(tmp_path / "a.hdf"), "w") as file:
        file.write_samples({name: values.to_numpy() for name, values in samples.items()})
        static = {"approximant": "EccentricTD", "f_lower": 15.0, "f_ref": 15.0}
        file.write_kwargs_to_attrs(file.attrs, static_params=static, variable_params=list(samples))
    with io.loadfile(convert(tmp_path / "a.hdf"), "r") as file:
        assert_allclose(file.read_samples(list(file["samples"]))["e_gw"], direct(False), rtol=1e-7)


def test_dingo(tmp_path, monkeypatch):
    import dingo

    utilities = types.ModuleType("dingo.core.utils")  # whose own __init__ would bring in torch
    utilities.__path__ = [str(Path(dingo.__path__[0], "core/utils"))]
    monkeypatch.setitem(sys.modules, "dingo.core.utils", utilities)
    from dingo.core.dataset import DingoDataset

    arguments = {"waveform_generator": {"approximant": "EccentricTD", "f_ref": 15.0}, "domain": {"f_min": 15.0}}
    content = {"samples": SAMPLES, "settings": {"dataset_settings": arguments}}
    DingoDataset(dictionary=content, data_keys=["samples"]).to_file(tmp_path / "a.hdf5")
    after = DingoDataset(file_name=convert(tmp_path / "a.hdf5"), data_keys=["samples"])
    assert_allclose(after.samples.e_gw, direct(True), rtol=1e-9)
    assert after.settings == content["settings"]


@pytest.mark.makers
def test_a_pandas_store(tmp_path):
    before = SAMPLES.assign(row=range(4), note=list("abcd"))
    before.to_hdf(tmp_path / "a.h5", key="run")
    after = pd.read_hdf(convert(tmp_path / "a.h5", sample=ARGUMENTS | {"conditioned": True}))
    pd.testing.assert_frame_equal(after[list(before)], before)
    assert_allclose(after.e_gw, direct(True), rtol=1e-9)
    before.to_hdf(tmp_path / "b.h5", key="run", format="table")
    with pytest.raises(ef.FileError, match="format='fixed'"):
        convert(tmp_path / "b.h5")
