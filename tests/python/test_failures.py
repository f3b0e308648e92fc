"""The kind of a failure picks the exception, and only marked flags are respelled."""

import pickle

import eccflow as ef
import pytest
from eccflow._dropin.options import argument
from eccflow._engine import as_keywords
from sample_waveforms import binary

RENAMED_READER = {"nodes": {"mine": {"stage": "source/*", "options": {"path": "absent.h5"}}}, "result": "mine.modes"}
RENAMED_SINK = {
    "extends": "paper",
    "nodes": {
        "mine": {"stage": "write_csv", "inputs": {"value": "eccentricity"}, "options": {"path": "/absent/a.csv"}}
    },
}


@pytest.mark.parametrize(
    ("call", "error", "kind"),
    [
        (lambda: ef.measure(binary(), tref=1e6), ef.OutOfRangeError, "out_of_range"),
        (lambda: ef.measure("tref is out of range"), ef.FileError, "file"),
        (lambda: ef.run(RENAMED_READER), ef.FileError, "file"),
        (lambda: ef.run(RENAMED_SINK, binary()), ef.FileError, "file"),
        (lambda: ef.measure(binary(), envelope="absent"), ef.InputError, "invalid"),
        (lambda: ef.measure((binary().t[::-1], binary()[2, 2])), ef.MeasurementError, "unmeasurable"),
    ],
)
def test_the_kind_picks_the_exception(call, error, kind):
    with pytest.raises(error) as caught:
        call()
    assert type(caught.value) is error
    assert caught.value.kind == pickle.loads(pickle.dumps(caught.value)).kind == kind


def test_a_study_has_the_kind_of_each_combination():
    result = ef.run({"extends": "paper", "sweep": {"tref": [-4000, 1e6]}}, binary())
    assert list(result.failure_kind) == ["", "out_of_range"]


def test_a_file_name_is_not_taken_for_a_flag():
    with pytest.raises(ef.FileError, match="run --junk-orbits 2"):
        ef.measure("run --junk-orbits 2.h5")


@pytest.mark.parametrize(
    ("marked", "own", "dropped_in"),
    [
        ("--exclude-orbits", "exclude_orbits", "num_orbits_to_exclude_before_merger"),
        ("--junk-orbits", "junk_orbits", "eccflow.measure(junk_orbits=...)"),
        ("--extrema amplitude_fits", 'extrema="amplitude_fits"', 'method="AmplitudeFits"'),
        ("--estimator orbit_fit", 'estimator="orbit_fit"', 'method="Auto"'),
        ("--zeroecc FILE", "zeroecc=FILE", "t_zeroecc` and `hlm_zeroecc"),
        ("--set a.b=false", 'options={"a.b": False}', 'eccflow.measure(options={"a.b": False})'),
        ("--envelope spline", 'envelope="spline"', 'extra_kwargs={"omega_gw_extrema_interpolation_method": "spline"}'),
    ],
)
def test_a_marked_flag_becomes_a_keyword(marked, own, dropped_in):
    assert as_keywords(f"try `{marked}`") == f"try `{own}`"
    assert as_keywords(f"try `{marked}`", argument) == f"try `{dropped_in}`"


def test_advice_reaches_each_interface_in_its_own_words():
    circular = binary(eccentricity=0)
    with pytest.raises(ef.MeasurementError, match='`method="ResidualAmplitude"` or `method="Auto"`'):
        ef.measure_eccentricity(-4000, dataDict=circular)
    study = ef.run("paper", [circular], extrema="amplitude")
    assert '`estimator="orbit_fit"`' in study.failure[0]
