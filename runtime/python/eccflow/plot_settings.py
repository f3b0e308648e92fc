"""eccflow's colours, sizes and labels, under the names of gw_eccentricity.plot_settings."""

from __future__ import annotations

import shutil

from ._dropin.options import METHODS
from ._errors import InputError, advise
from ._panels import BLUE, COLOURS, GREEN, VERMILION, pyplot

# In inches: one column, two columns and a panel's height. Then the font, in points.
_PAGES = {
    **dict.fromkeys(("APS", "APJ", "Elsevier", "Springer"), (3.4, 7.0, 2.0, 8)),
    "Presentation": (3.0, 4.5, 3.0, 9),
    "Notebook": (6.0, 12.0, 4.0, 13),
}
figWidthsOneColDict, figWidthsTwoColDict, figHeightsDict, fontSizeDict = (
    {style: sizes[k] for style, sizes in _PAGES.items()} for k in range(4)
)

colorsDict = dict(zip(METHODS, COLOURS, strict=False))
colorsDict |= {"default": BLUE, "pericenter": VERMILION, "apocenter": BLUE, "vline": GREEN, "hline": GREEN}
lstyles = {method: "dotted" if "Fits" in method else "dashed" if "Res" in method else "solid" for method in METHODS}
lwidths = dict.fromkeys(METHODS, 1.2)
lalphas = dict.fromkeys(METHODS, 1.0)

labelsDict = {
    **dict.fromkeys(("ecc", "eccentricity"), r"$e_\mathrm{gw}$"),
    **dict.fromkeys(("mean_ano", "mean_anomaly"), r"$l_\mathrm{gw}$ (rad)"),
    "t": "$t$",
    "t_dimless": "$t/M$",
    "t_ref": r"$t_\mathrm{ref}$",
    "dedt": r"$de_\mathrm{gw}/dt$",
    "q": "$q$",
    "pericenters": "pericenters",
    "apocenters": "apocenters",
}
for _tag, _index in (("22", "{22}"), ("_gw", r"\mathrm{gw}")):
    labelsDict |= {
        f"amp{_tag}": f"$A_{_index}$",
        f"phase{_tag}": rf"$\phi_{_index}$",
        f"omega{_tag}": rf"$\omega_{_index}$",
        f"omega{_tag}_dimless": rf"$M\omega_{_index}$",
        f"omega{_tag}_average": rf"$\langle\omega_{_index}\rangle$",
        f"omega{_tag}_pericenters": rf"$\omega_{_index}$ at pericenters",
        f"omega{_tag}_apocenters": rf"$\omega_{_index}$ at apocenters",
        f"res_amp{_tag}": rf"$\Delta A_{_index}$",
        f"res_omega{_tag}": rf"$\Delta\omega_{_index}$",
    }


def use_fancy_plotsettings(usetex: bool = True, style: str = "Notebook") -> None:
    """Sets matplotlib's colours and font size for that page. TeX is used only where it is installed."""
    if style not in _PAGES:
        raise InputError(f"there is no style {style!r}; {advise(style, list(_PAGES))}")
    plt = pyplot()
    plt.rc("text", usetex=usetex and all(map(shutil.which, ("latex", "dvipng"))))
    plt.rc("font", size=fontSizeDict[style])
    plt.rc("axes", prop_cycle=plt.cycler(color=COLOURS))
    plt.rc("legend", frameon=False)
