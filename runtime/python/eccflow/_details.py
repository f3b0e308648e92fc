"""What lies behind a measurement, under the names of gw_eccentricity's gwecc_object."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, reference_points
from ._call import Call
from ._dropin.options import AVERAGES, CIRCULAR, argument, averaging
from ._engine import as_setting
from ._errors import InputError, MeasurementError, OutOfRangeError, warn
from ._panels import Panels
from ._table import Table
from ._values import Curve, Extrema, Series, unpack

TURN = 2 * np.pi


class Details(Panels):
    """Extrema, envelopes, series and plots of one measurement.

    The measurement itself keeps only its result. All else is made on first use, by measuring again, so the input's
    arrays must not have been changed in between; that is checked.
    """

    def __init__(self, call: Call, columns: dict[str, Any], attributes: dict[str, Any], rows: Any, method: str) -> None:
        self._call = call
        self._columns = columns | {"eccentricity": columns["eccentricity"].copy()}  # the caller may change its own
        self._attributes = attributes
        self._rows = rows
        self.method = method

    def __reduce__(self) -> tuple[Any, ...]:
        return Details, (self._call, self._columns, self._attributes, self._rows, self.method)

    def __repr__(self) -> str:
        return f"<eccflow.Details of the method {self.method}, valid from t = {self.tmin:.10g} to {self.tmax:.10g}>"

    # ---- Known from the result ----

    tmin = property(lambda self: self._attributes["tmin"], doc="The first time that can be measured.")
    tmax = property(lambda self: self._attributes["tmax"], doc="The last one.")
    t_pericenters = property(lambda self: self._attributes["pericenter_times"])
    t_apocenters = property(lambda self: self._attributes["apocenter_times"])
    eccentricity = property(lambda self: np.atleast_1d(self._columns["eccentricity"][self._rows]))
    mean_anomaly = property(lambda self: np.atleast_1d(self._columns["mean_anomaly"][self._rows]))
    tref_out = property(lambda self: np.atleast_1d(self._columns["tref"][self._rows]))
    tref_in = property(lambda self: self._columns["tref"] if self.domain == "time" else self.tref_out)
    fref_in = property(lambda self: self._columns.get("fref"))
    fref_out = property(lambda self: None if self.domain == "time" else np.atleast_1d(self.fref_in[self._rows]))
    domain = property(lambda self: "frequency" if "fref" in self._columns else "time")
    frame = property(lambda self: dict(self._call.settings).get("frame", "inertial"))

    def get_fref_bounds(self, method: str | None = None) -> list[float]:
        """The lowest and highest frequency that can be measured, for this or another averaging method."""
        attributes = self._at(self.t_for_checks[:1], method)[1] if method else self._attributes
        if np.isnan(attributes["fmin"]):
            raise MeasurementError("this averaging method gives no increasing frequency here; try another")
        return [attributes["fmin"], attributes["fmax"]]

    # ---- Measured again ----

    def _check_input(self) -> None:
        _, packed, _, failure = _native.output(self._call.run().job)
        before, now = self._columns | self._attributes, {} if failure else packed[0] | packed[1]
        is_circular = CIRCULAR in self._attributes  # its zeros were extended to every point
        for name in ("pericenter_times", "apocenter_times", "tmax" if is_circular else "eccentricity"):
            if failure or not np.array_equal(now[name], before[name], equal_nan=True):
                raise InputError(
                    "the input or a stage has changed since the measurement; measure again, or pass a copy"
                )

    def _kept(self, name: str, changes: dict[str, str] | None = None) -> Any:
        self._check_input()
        kind, packed, _, _ = _native.output(self._call.with_settings(changes or {}).run((name,)).job, name)
        return unpack(kind, packed)

    def _at(self, t: Any, method: str | None = None) -> Any:
        """The result's columns and attributes at other times, on the same window."""
        self._check_input()
        changes = dict([averaging(method)] if method else [])
        parameters = {name: value for name, value in self._call.parameters.items() if name not in ("tref", "fref")}
        if "window_orbits" in dict(self._call.settings):
            changes |= {
                f"inspiral.{name}": as_setting(self._call.parameters.get(name, "")) for name in ("tref", "fref")
            }
        call = self._call.with_settings(changes)._replace(parameters=parameters | {"tref": t})
        return call.run().output(argument)[1]

    def _column_at(self, name: str, t: Any, method: str | None = None) -> Any:
        times = reference_points(t, "t")
        if np.min(times) < self.tmin or np.max(times) > self.tmax:
            raise OutOfRangeError(f"t is out of range: it must lie from {self.tmin!r} to {self.tmax!r}")
        return self._at(times, method)[0][name][0 if isinstance(times, float) else slice(None)]

    def _chosen(self, paper_output: str, port: str) -> Any:
        return self._kept(f"choice.{port}" if self._call.pipeline == "measure" else paper_output)

    @cached_property
    def _signal(self) -> Series:
        """On the input's own samples, which a measurement thins."""
        node = "lowpass" if self._attributes["filtered"] else "denoise"
        signal: Series = self._kept(node, {"inspiral.phase_step": "0"})
        signal.t = signal.t.copy()  # it may be a view of the input
        return signal

    @cached_property
    def _extrema(self) -> Extrema:
        extrema: Extrema = self._chosen("clean", "extrema") or self._kept("circular.extrema")
        return extrema

    t = property(lambda self: self._signal.t, doc="The times of the inspiral that was measured.")
    amp_gw = property(lambda self: self._signal.amplitude)
    phase_gw = property(lambda self: self._signal.phase)
    omega_gw = property(lambda self: self._signal.omega)
    t_merger = property(lambda self: self._signal.t_merger, doc="None if the waveform has no merger.")
    precessing = property(lambda self: self._signal.omega_asymmetry is not None)
    pericenters_location = property(lambda self: self._nearest(self.t_pericenters), doc="Indices into `t`.")
    apocenters_location = property(lambda self: self._nearest(self.t_apocenters), doc="Indices into `t`.")

    def _nearest(self, times: Floats) -> Any:
        return np.rint(np.interp(times, self.t, np.arange(len(self.t)))).astype(int)

    @cached_property
    def dataDict(self) -> dict[str, Any]:
        """The input's modes as amplitudes, phases and frequencies, up to the end of `t`; and all its counterpart's."""
        self._check_input()
        data: dict[str, Any] = {}
        for port, _, packed in self._call.supplies or (("source.modes", 0, self._kept("units")._pack()),):
            if port in ("source.modes", "source.zeroecc"):
                tag, end = ("", self.t[-1]) if port == "source.modes" else ("_zeroecc", np.inf)
                data |= _polar_form(packed[0], packed[1], end, tag)
        return data

    @cached_property
    def omega_gw_pericenters_interp(self) -> Curve:
        """omega_gw through the pericenters, as a function of time."""
        curve: Curve = self._chosen("envelope.pericenter", "pericenter") or self._kept("circular.frequency")
        return curve

    @cached_property
    def omega_gw_apocenters_interp(self) -> Curve:
        curve: Curve = self._chosen("envelope.apocenter", "apocenter") or self._kept("circular.frequency")
        return curve

    def compute_eccentricity(self, t: Any) -> Any:
        return self._column_at("eccentricity", t)

    def compute_mean_anomaly(self, t: Any) -> Any:
        return self._column_at("mean_anomaly", t)

    def derivative_of_eccentricity(self, t: Any, n: int = 1) -> Any:
        """The first or second one, from the parabola through three points a twentieth of an orbit apart."""
        if n not in (1, 2):
            raise InputError(f"n is {n!r}; give 1 or 2")
        self.compute_eccentricity([np.min(t), np.max(t)])
        step = (self.tmax - self.tmin) / (20 * max(len(self.t_pericenters), 10))
        middle = np.clip(t, self.tmin + step, self.tmax - step)
        stencil = np.clip([middle - step, middle, middle + step], self.tmin, self.tmax)
        before, at, after = self.compute_eccentricity(stencil.ravel()).reshape(stencil.shape)
        second = (after - 2 * at + before) / step**2
        return second if n == 2 else (after - before) / (2 * step) + second * (t - middle)

    @cached_property
    def t_for_checks(self) -> Floats:
        """The samples from tmin to tmax."""
        inside: Floats = self.t[(self.t >= self.tmin) & (self.t <= self.tmax)]
        return inside

    ecc_for_checks = property(lambda self: self.compute_eccentricity(self.t_for_checks))
    decc_dt_for_checks = property(lambda self: self.derivative_of_eccentricity(self.t_for_checks))
    d2ecc_dt_for_checks = property(lambda self: self.derivative_of_eccentricity(self.t_for_checks, 2))

    @property
    def e_omega_gw(self) -> Any:
        """The eccentricity of the frequency itself, Eq. (9) of arXiv:2507.08345, at `t_for_checks`."""
        upper = np.sqrt(self.omega_gw_pericenters_interp(self.t_for_checks))
        lower = np.sqrt(self.omega_gw_apocenters_interp(self.t_for_checks))
        return (upper - lower) / (upper + lower)

    def check_monotonicity_and_convexity(self, check_convexity: bool = False) -> None:
        """Warns where e rises, and on request where it curves upwards."""
        for order, flag, verb in [(1, "eccentricity_rises", "rises"), (2, "convex", "curves upwards")]:
            if order == 1 or check_convexity:
                t = self.t_for_checks[self.derivative_of_eccentricity(self.t_for_checks, order) > 0]
                if len(t):
                    warn(flag, f"the eccentricity {verb} at {len(t)} samples, from t = {t[0]:.10g} to {t[-1]:.10g}")

    # ---- The average frequency ----

    def _average_at(self, t: Any, method: str) -> Any:
        frequency = self._column_at("average_frequency", t, method)
        if np.isnan(frequency).any():
            times = self.get_omega_gw_average(method)[0]
            raise OutOfRangeError(f"t is out of range: this average is known from {times[0]:.10g} to {times[-1]:.10g}")
        return TURN * frequency

    def compute_orbit_averaged_omega_gw_between_extrema(self, t: Any) -> Any:
        return self._average_at(t, "orbit_averaged_omega_gw")

    def compute_mean_of_extrema_interpolants(self, t: Any) -> Any:
        return self._average_at(t, "mean_of_extrema_interpolants")

    def compute_omega_gw_zeroecc(self, t: Any) -> Any:
        return self._average_at(t, "omega_gw_zeroecc")

    def get_available_omega_gw_averaging_methods(self) -> dict[str, str]:
        return dict(AVERAGES)

    def get_omega_gw_average(self, method: str | None = None) -> tuple[Floats, Floats]:
        """The times where the average omega_gw is known, and its values there."""
        frequency = self._at(self.t_for_checks, method)[0]["average_frequency"]
        known = ~np.isnan(frequency)
        return self.t_for_checks[known], TURN * frequency[known]

    _average = cached_property(get_omega_gw_average)
    t_for_omega_gw_average = property(lambda self: self._average[0])
    omega_gw_average = property(lambda self: self._average[1])
    tmin_for_fref = property(lambda self: self.t_for_omega_gw_average[0])
    tmax_for_fref = property(lambda self: self.t_for_omega_gw_average[-1])

    def get_orbit_averaged_omega_gw_between_pericenters(self) -> Any:
        return _mean_slopes(self._extrema.pericenters)

    def get_orbit_averaged_omega_gw_between_apocenters(self) -> Any:
        return _mean_slopes(self._extrema.apocenters)

    orbit_averaged_omega_gw_pericenters = property(get_orbit_averaged_omega_gw_between_pericenters)
    orbit_averaged_omega_gw_apocenters = property(get_orbit_averaged_omega_gw_between_apocenters)
    t_average_pericenters = property(lambda self: (self.t_pericenters[1:] + self.t_pericenters[:-1]) / 2)
    t_average_apocenters = property(lambda self: (self.t_apocenters[1:] + self.t_apocenters[:-1]) / 2)

    # ---- The series that methods search ----

    def _searched(self, extrema: str | None = None) -> Any:
        """On the times `t`; None if the method has no such series here."""
        self._check_input()
        call = self._call.with_settings({"inspiral.phase_step": "0"})
        if extrema:  # the other method's options go with it
            others = [pair for pair in call.settings if pair[0].partition(".")[0] != "extrema"]
            call = call._replace(settings=(*others, ("extrema", extrema)))
        job = call.run(("extrema",), diagnostics=True).job
        table = unpack(Table._KIND, _native.diagnostic(job, "extrema", "searched"))
        return None if table is None else np.interp(self.t, table["t"], table["value"], np.nan, np.nan)

    data_for_finding_extrema = cached_property(_searched)
    res_amp_gw = cached_property(lambda self: self._searched("residual_amplitude"))
    res_omega_gw = cached_property(lambda self: self._searched("residual_frequency"))


def _mean_slopes(passages: Any) -> Any:
    return np.diff(passages.phase) / np.diff(passages.t)


def _polar_form(t: Floats, modes: dict[Any, Any], end: float, tag: str) -> dict[str, Any]:
    kept = t <= end
    phases = {mode: -np.unwrap(np.angle(h)) for mode, h in modes.items()}
    return {
        "t" + tag: t[kept],
        "amplm" + tag: {mode: np.abs(h[kept]) for mode, h in modes.items()},
        "phaselm" + tag: {mode: phase[kept] for mode, phase in phases.items()},
        "omegalm" + tag: {mode: np.gradient(phase, t, edge_order=2)[kept] for mode, phase in phases.items()},
    }
