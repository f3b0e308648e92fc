"""The diagnostic plots of a measurement, on matplotlib."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ._errors import InputError, advise

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, "black")
# The width and height of a panel in inches, and the font's size.
STYLES = {"Notebook": (9, 2.2, 11), "APS": (3.4, 1.3, 7), "Elsevier": (3.5, 1.3, 7), "Presentation": (9, 2.6, 14)}


def pyplot() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install matplotlib") from error
    return matplotlib.pyplot


@contextmanager
def _styled(style: str, usetex: bool, use_fancy_settings: bool) -> Iterator[tuple[float, float]]:
    """Gives a panel's size. The user's own settings come back afterwards."""
    if style not in STYLES:
        raise InputError(f"there is no style {style!r}; {advise(style, list(STYLES))}")
    width, height, font = STYLES[style]
    fancy = {"font.size": font, "lines.linewidth": font / 9, "lines.markersize": font / 2.5, "legend.frameon": False}
    with pyplot().rc_context({"text.usetex": usetex, **(fancy if use_fancy_settings else {})}):
        yield width, height


def _passages(found: Any) -> list[tuple[Any, dict[str, str]]]:
    """The times of each kind, and how they are drawn."""
    return [
        (found.t_pericenters, {"marker": "o", "color": VERMILION, "label": "pericenters"}),
        (found.t_apocenters, {"marker": "s", "color": BLUE, "label": "apocenters"}),
    ]


def _series(name: str) -> Callable[[Any, Any], None]:
    def draw(found: Any, axes: Any) -> None:
        values = getattr(found, name)
        if values is None:
            raise InputError(f"there is no {name} here; residuals need a quasicircular counterpart")
        axes.plot(found.t, values, color="0.45")
        for times, style in _passages(found):
            axes.plot(times, np.interp(times, found.t, values, np.nan, np.nan), linestyle="none", **style)

    return draw


def _curve(name: str) -> Callable[[Any, Any], None]:
    def draw(found: Any, axes: Any) -> None:
        t = np.linspace(found.tmin, found.tmax, 40 * max(len(found.t_pericenters), 25))
        axes.plot(t, getattr(found, name)(t), color=BLUE)

    return draw


def _frequency(found: Any, axes: Any) -> None:
    _series("omega_gw")(found, axes)
    for curve, colour in ((found.omega_gw_pericenters_interp, VERMILION), (found.omega_gw_apocenters_interp, BLUE)):
        if curve:
            axes.plot(found.t, curve(found.t), color=colour)
    axes.set_ylim(top=1.2 * found.omega_gw[found.t <= max([found.tmax, *found.t_pericenters])].max())


def _average(found: Any, axes: Any) -> None:
    inside = (found.t >= found.tmin) & (found.t <= found.tmax)
    axes.plot(found.t[inside], found.omega_gw[inside], color="0.75", label=r"$\omega_\mathrm{gw}$")
    axes.plot(*found.get_omega_gw_average(), color=BLUE, label="average")


def _phase_gaps(found: Any, axes: Any) -> None:
    for times, style in _passages(found):
        gaps = np.diff(np.interp(times, found.t, found.phase_gw, np.nan, np.nan))
        axes.plot(times[2:], gaps[1:] / gaps[:-1], linestyle="-", **style)


class Panel(NamedTuple):
    draw: Callable[[Any, Any], None]
    label: str
    advice: str
    marks_reference: bool = False

    def fill(self, found: Any, axes: Any, add_help_text: bool, add_vline_at_tref: bool = True) -> None:
        self.draw(found, axes)
        is_orbital = found._signal.is_orbital
        axes.set_ylabel(self.label.replace(r"e_\mathrm{gw}", r"e_\Omega") if is_orbital else self.label)
        if self.marks_reference and add_vline_at_tref and len(found.tref_out) == 1:
            axes.axvline(found.tref_out[0], color=GREEN, linestyle=":", label=r"$t_\mathrm{ref}$")
        if add_help_text:
            axes.set_title(self.advice, loc="right", fontsize="small", color="0.35")
        legends = [other.get_legend() for other in axes.figure.axes if other.get_legend()]
        explained = {text.get_text() for legend in legends for text in legend.texts}
        if set(axes.get_legend_handles_labels()[1]) - explained:
            axes.legend(fontsize="small", ncol=3)


ECCENTRICITY = Panel(_curve("compute_eccentricity"), r"$e_\mathrm{gw}$", "should fall smoothly", True)
SLOPE = Panel(_curve("derivative_of_eccentricity"), r"$de_\mathrm{gw}/dt$", "should stay negative")
ANOMALY = Panel(_curve("compute_mean_anomaly"), r"$l_\mathrm{gw}$ (rad)", "one tooth a radial period", True)
FREQUENCY = Panel(_frequency, r"$\omega_\mathrm{gw}$", "each peak and trough should have one marker")
AVERAGE = Panel(_average, r"$\langle\omega_\mathrm{gw}\rangle$", "must rise, since fref refers to it")
AMPLITUDE = Panel(_series("amp_gw"), r"$A_\mathrm{gw}$", "each peak and trough should have one marker")
GAPS = Panel(_phase_gaps, r"$\Delta\phi_i/\Delta\phi_{i-1}$", "near 1; a jump to 2 is a missed extremum")
RESIDUAL_FREQUENCY = Panel(_series("res_omega_gw"), r"$\Delta\omega_\mathrm{gw}$", "less the counterpart's")
RESIDUAL_AMPLITUDE = Panel(_series("res_amp_gw"), r"$\Delta A_\mathrm{gw}$", "less the counterpart's")
SEARCHED = Panel(_series("data_for_finding_extrema"), "searched", "the series in which extrema were sought", True)


def _plotter(panel: Panel) -> Callable[..., Any]:
    def plot(
        self: Any,
        fig: Any = None,
        ax: Any = None,
        add_help_text: bool = True,
        usetex: bool = False,
        style: str = "Notebook",
        use_fancy_settings: bool = True,
        add_vline_at_tref: bool = True,
        **kwargs: Any,
    ) -> Any:
        """Draws one panel. Returns (fig, ax), or ax if both were given. Other keywords style its first line."""
        with _styled(style, usetex, use_fancy_settings) as (width, height):
            axes = ax or (fig or pyplot().figure(figsize=(width, 1.5 * height), layout="constrained")).gca()
            first = len(axes.lines)
            panel.fill(self, axes, add_help_text, add_vline_at_tref)
            axes.lines[first].set(**kwargs)
            axes.set_xlabel("$t$")
        return axes if fig and ax else (axes.figure, axes)

    return plot


class Panels:
    """The plotting methods of Details."""

    plot_eccentricity = _plotter(ECCENTRICITY)
    plot_decc_dt = _plotter(SLOPE)
    plot_mean_anomaly = _plotter(ANOMALY)
    plot_omega_gw = _plotter(FREQUENCY)
    plot_omega_gw_average = _plotter(AVERAGE)
    plot_amp_gw = _plotter(AMPLITUDE)
    plot_phase_diff_ratio_between_extrema = _plotter(GAPS)
    plot_residual_omega_gw = _plotter(RESIDUAL_FREQUENCY)
    plot_residual_amp_gw = _plotter(RESIDUAL_AMPLITUDE)
    plot_data_used_for_finding_extrema = _plotter(SEARCHED)

    def make_diagnostic_plots(
        self: Any,
        add_help_text: bool = True,
        usetex: bool = False,
        style: str | None = None,
        use_fancy_settings: bool = True,
        twocol: bool = False,
        **kwargs: Any,
    ) -> tuple[Any, Any]:
        """Draws every panel that applies, and returns the figure and its axes. Other keywords go to plt.subplots."""
        panels = [ECCENTRICITY, SLOPE, ANOMALY, FREQUENCY, AVERAGE, GAPS]
        panels += [] if self.res_amp_gw is None else [RESIDUAL_AMPLITUDE, RESIDUAL_FREQUENCY]
        panels += [AMPLITUDE if self.data_for_finding_extrema is None else SEARCHED]
        columns = 2 if twocol else 1
        rows = -(-len(panels) // columns)
        with _styled(style or ("APS" if twocol else "Notebook"), usetex, use_fancy_settings) as (width, height):
            layout = {"figsize": (columns * width, rows * height), "sharex": True, "layout": "constrained"}
            figure, grid = pyplot().subplots(rows, columns, **(layout | kwargs))
            for index, axes in enumerate(grid.flat):
                if index >= len(panels):
                    axes.set_visible(False)
                    continue
                panels[index].fill(self, axes, add_help_text)
                if index >= len(panels) - columns:
                    axes.set_xlabel("$t$")
                    axes.tick_params(labelbottom=True)
        return figure, grid
