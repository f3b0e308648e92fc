"""A spoiled waveform gets the clean one's answer within its error bars, or a refusal that names the cause."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import eccflow as ef
import numpy as np
import pytest
from inspirals import Inspiral, inspiral, precess

BINARIES, BARS = 10, 4
FLAGS = {"inclined_polarisations", "drift_removed", "spoiled_start", "spoiled_mode", "not_the_22_mode"}
pytestmark = pytest.mark.filterwarnings("ignore")
Random = np.random.Generator


@functools.cache
def binary(seed: int) -> Inspiral:
    """The eccentricities rise with the seed, from about 0.02 to 0.5."""
    rng = np.random.default_rng(seed)
    e = 0.02 * 25 ** ((seed % BINARIES + rng.random()) / BINARIES)
    return inspiral(rng.uniform(0.15, 0.25), rng.uniform(16, 18), e)


def measure(t: np.ndarray, h: Any, **options: Any) -> Any:
    return ef.measure({"t": t, "hlm": h if isinstance(h, dict) else {(2, 2): h + 0j}}, **options)


@functools.cache
def clean(seed: int) -> dict[str, Any]:
    t, h = binary(seed)
    at_times = measure(t, h, tref=t[-1] * np.array([0.3, 0.45, 0.6]))
    return {"tref": at_times, "fref": measure(t, h, fref=at_times["average_frequency"])}


def size(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def turn(rng: Random) -> complex:
    return complex(np.exp(2j * np.pi * rng.random()))


def phase(h: np.ndarray) -> np.ndarray:
    return -np.unwrap(np.angle(h))


def off_axis(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    return h + np.tan(np.radians(rng.uniform(30, 80)) / 2) ** 4 * turn(rng) * h.conj()


def offset(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    return h + size(rng, 0.01, 0.2) * abs(h).mean() * turn(rng)


def drift(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    return h + size(rng, 0.02, 0.2) * abs(h).mean() * (t / t[-1]) * (turn(rng) + turn(rng) * t / t[-1] / 2)


def noise(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    return h * (1 + size(rng, 1e-5, 1e-3) * (rng.normal(size=len(t)) + 1j * rng.normal(size=len(t))))


def hole(t: np.ndarray, h: np.ndarray, rng: Random) -> tuple[np.ndarray, np.ndarray]:
    kept = abs(t / t[-1] - rng.uniform(0.78, 0.85)) > 0.015
    return t[kept], h[kept]


def other_mode(m: int) -> Callable[..., np.ndarray]:
    return lambda t, h, rng: h + size(rng, 3e-3, 0.1) * turn(rng) * abs(h) * np.exp(-0.5j * m * phase(h))


def high_pass(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    cut = rng.uniform(0.65, 1.1) * phase(h)[len(t) // 8] / t[len(t) // 8]
    omega = 2 * np.pi * abs(np.fft.fftfreq(4 * len(t), t[1]))
    return np.fft.ifft(np.fft.fft(h, len(omega)) / np.hypot(1, (cut / (omega + 1e-9)) ** 16))[: len(t)]


def clipped(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    most = rng.uniform(0.7, 1) * abs(h).mean()
    return h.real.clip(-most, most) + 1j * h.imag.clip(-most, most)


def glitch(t: np.ndarray, h: np.ndarray, rng: Random) -> np.ndarray:
    burst = np.exp(-(((t - t[-1] * rng.uniform(0.2, 0.7)) / rng.uniform(4, 30)) ** 2))
    return h + size(rng, 0.01, 0.5) * abs(h).mean() * turn(rng) * burst


def precessing(kept: Callable[[int], bool]) -> Callable[..., Any]:
    def spoil(t: np.ndarray, h: np.ndarray, rng: Random) -> Any:
        return {lm: mode for lm, mode in precess(Inspiral(t, h), rng.uniform(0.1, 1)).items() if kept(lm[1])}

    return spoil


class Hazard(NamedTuple):
    spoil: Callable[..., Any]  # gives the mode, a dict of modes, or new times and the mode
    flags: set[str] | None = None  # those of its repair; None if it may be refused


HAZARDS = {
    "nothing": Hazard(lambda t, h, rng: h, set()),
    "all five modes": Hazard(precessing(lambda m: True), set()),
    "noise": Hazard(noise, set()),
    "hole": Hazard(hole, set()),
    "swapped parts": Hazard(lambda t, h, rng: h.imag + 1j * h.real, set()),
    "single precision": Hazard(lambda t, h, rng: h.astype(np.complex64).astype(complex), set()),
    "off axis": Hazard(off_axis, {"inclined_polarisations"}),
    "off axis, from below": Hazard(lambda t, h, rng: off_axis(t, h, rng).conj(), {"inclined_polarisations"}),
    "offset": Hazard(offset, {"drift_removed"}),
    "drift": Hazard(drift, {"drift_removed"}),
    "(2,1) mixed in": Hazard(other_mode(1)),
    "(3,3) mixed in": Hazard(other_mode(3)),
    "(4,4) mixed in": Hazard(other_mode(4)),
    "high pass": Hazard(high_pass),
    "lone mode": Hazard(precessing(lambda m: m == 2)),
    "no negative m": Hazard(precessing(lambda m: m >= 0)),
    "orbital phase": Hazard(lambda t, h, rng: abs(h) * np.exp(-0.5j * phase(h))),
    "twice the phase": Hazard(lambda t, h, rng: h * h / abs(h)),
    "(3,3) as (2,2)": Hazard(lambda t, h, rng: abs(h) ** 1.5 * np.exp(-1.5j * phase(h))),
    "news": Hazard(lambda t, h, rng: np.gradient(h, t)),
    "reversed": Hazard(lambda t, h, rng: h[::-1].copy()),
    "clipped": Hazard(clipped),
    "glitch": Hazard(glitch),
}


def assert_honest(got: Any, wanted: Any) -> None:
    for row, status in enumerate(got["status"]):
        for name in ("eccentricity", "mean_anomaly") if status == "measured" else ():
            miss = np.angle(np.exp(1j * (got[name][row] - wanted[name][row])))
            assert abs(miss) < BARS * np.hypot(got[f"{name}_error"][row], wanted[f"{name}_error"][row]), name
        if status == "upper_bound":
            assert got["eccentricity"][row] > wanted["eccentricity"][row]


@pytest.mark.parametrize("seed", range(BINARIES))
@pytest.mark.parametrize("name", HAZARDS)
def test_no_confident_wrong_number(name: str, seed: int) -> None:
    hazard, (t, h) = HAZARDS[name], binary(seed)
    spoiled = hazard.spoil(t, h, np.random.default_rng([seed, *name.encode()]))
    data = spoiled if isinstance(spoiled, tuple) else (t, spoiled)
    for axis, wanted in clean(seed).items():
        try:
            got = measure(*data, **{axis: wanted[axis]})
        except ef.MeasurementError:
            assert hazard.flags is None
            continue
        assert_honest(got, wanted)
        if hazard.flags is not None:
            assert set(got.flags) & FLAGS == hazard.flags
            assert set(got["status"]) == {"measured"}
            loosest = np.maximum(0.02 * wanted["eccentricity"], 2 * wanted["eccentricity_error"])
            assert axis == "fref" or all(got["eccentricity_error"] < loosest)


@pytest.mark.parametrize("options", [{}, {"omega": "boyle"}])
def test_a_repair_gives_the_clean_value(options: dict[str, str]) -> None:
    (t, h), rng, times = binary(5), np.random.default_rng(0), clean(5)["tref"]["tref"]
    got = measure(t, drift(t, off_axis(t, h, rng), rng), tref=times, **options)
    assert set(got.flags) == {"inclined_polarisations", "drift_removed"}
    assert got["eccentricity"] == pytest.approx(measure(t, h, tref=times, **options)["eccentricity"], rel=1e-4)


@pytest.mark.parametrize("options", [{}, {"omega": "boyle"}])
def test_a_filtered_start_is_left_out(options: dict[str, str]) -> None:
    t, h = inspiral(0.25, 24, 0.08, 60000)
    kept = t < 0.97 * t[-1]  # the abrupt end rings
    got = measure(t[kept], high_pass(t, h, np.random.default_rng(3))[kept], tref=0.85 * t[-1], **options)
    assert "spoiled_start" in got.flags
    assert got["eccentricity"] == pytest.approx(measure(t, h, tref=0.85 * t[-1], **options)["eccentricity"], rel=0.01)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("orbital phase", "twice the orbit's"),
        ("twice the phase", "twice the .2,2. mode's|multiple of the"),
        ("news", "psi4, the news"),
        ("reversed", "reverse order"),
    ],
)
def test_a_refusal_names_the_cause(name: str, cause: str) -> None:
    t, h = binary(5)
    with pytest.raises(ef.MeasurementError, match=cause):
        measure(t, HAZARDS[name].spoil(t, h, None))


def test_no_bound_stands_beside_an_oscillation() -> None:
    t, h = binary(5)
    with pytest.raises(ef.MeasurementError, match="neither a value nor a bound"):
        measure(t, abs(h) * np.exp(-0.5j * phase(h)), spoiled="warn")


def test_the_checks_can_be_eased_or_skipped() -> None:
    t, h = binary(5)
    assert "not_the_22_mode" in measure(t, np.gradient(h, t), spoiled="warn").flags
    assert not set(measure(t, offset(t, h, np.random.default_rng(0)), spoiled="ignore").flags) & FLAGS


def test_the_drop_in_warns_where_a_named_method_is_misled() -> None:
    t, h = binary(5)

    def call(modes: Any, **options: Any) -> float:
        data = {"t": t, "hlm": modes}
        return float(ef.measure_eccentricity(t[-1] / 2, None, "AmplitudeFits", data, **options)["eccentricity"])

    wanted, tilted = call({(2, 2): h}), precess(binary(5), 0.3)
    assert call(tilted, precessing=True) == pytest.approx(wanted, rel=1e-3)
    with pytest.warns(Warning, match="precessing=True"):
        call(tilted)
    with pytest.warns(Warning, match="its own conjugate"):
        assert call({(2, 2): h + 0.2j * h.conj()}) == pytest.approx(wanted, rel=1e-3)
    with pytest.warns(Warning, match="psi4, the news"):
        call({(2, 2): np.gradient(h, t)})
