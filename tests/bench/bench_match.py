"""The figures of docs/match.md. It needs pyseobnr and SciPy.

bench_match.py targets MFREF [COUNT [SEED]]   seeded targets for SEOBNRv5EHM
bench_match.py race FILE MFREF [SEEDS]        an equal-mass simulation without spins, against simulated annealing
"""

import math
import sys
import tempfile
import warnings
from pathlib import Path

import eccflow as ef
import numpy as np
from eccflow._match.overlap import Mode, Overlap
from eccflow.generators.seobnr import seobnrv5ehm
from eccflow.posterior import add_eccentricity
from scipy.optimize import dual_annealing

SUN = 4.925490947641267e-6
MOST_WAVEFORMS = 1500


def targets(mfref, count=100, seed=1):
    """Half are even in e, and half in its logarithm. What is written is converted back, to judge it."""
    rng = np.random.default_rng(seed)
    e = np.where(np.arange(count) % 2, rng.uniform(1e-3, 0.6, count), 1e-3 * 600 ** rng.uniform(size=count))
    anomaly, ratio = rng.uniform(0, math.tau, count), 1 / rng.uniform(1, 6, count)
    with tempfile.TemporaryDirectory() as folder:
        table = np.column_stack([e, anomaly, ratio, rng.uniform(-0.7, 0.7, (count, 2))])
        np.savetxt(path := Path(folder, "targets.dat"), table, header="e_gw l_gw mass_ratio chi_1 chi_2")
        matched = ef.match(path, generator="SEOBNRv5EHM", mfref=mfref)
        again = add_eccentricity(matched.output, generator="SEOBNRv5EHM", mfref=mfref, suffix="_again").columns[""]
    found = matched.columns[""]
    misses = abs(np.array(again["e_gw"]) / e - 1), abs(np.angle(np.exp(1j * (np.array(again["l_gw"]) - anomaly))))
    is_met = (misses[0] < 1e-3) & (misses[1] < 0.01)
    for row in np.flatnonzero(~is_met):
        print(table[row].round(3), f"off by {misses[0][row]:.2g} and {misses[1][row]:.2g} rad", end=" ")
        print(*(found[f"match_{name}"][row] for name in ("status", "flags", "failure")))
    spent = np.nanpercentile(found["match_waveforms"], [50, 90, 100])
    print(f"{is_met.sum()} of {count} met; waveforms: median {spent[0]:g}, 90 % {spent[1]:g}, most {spent[2]:g}")


def race(path, mfref, seeds=3):
    arguments = {"generator": "SEOBNRv5EHM", "mfref": mfref, "sample": {"mass_ratio": 1}}
    found, polished = ef.match(path, **arguments), ef.match(path, **arguments, polish=True)
    unit = found.parameters["total_mass"] * SUN
    own, matched = ef.measure(path, fref=mfref), ef.measure(found.waveform, fref=mfref / unit)
    target = Mode.of(ef.load(path), own.tref, own.details.t_merger, 1)
    model = Mode.of(found.waveform, matched.tref, matched.details.t_merger, unit)
    overlap = Overlap(target, model)

    def annealed(seed):
        """Its waveforms are lined up at their mergers, so that it needs no measurement."""
        spent = 0

        def mismatch(x):
            nonlocal spent
            spent += 1
            waveform = seobnrv5ehm(found.parameters | {"eccentricity": x[0], "mean_per_ano": x[1]})
            value = overlap.mismatch(Mode.of(waveform, -target.merger * unit, 0, unit))
            if value <= found.mismatch or spent == MOST_WAVEFORMS:
                raise StopIteration
            return math.log(value)

        try:
            dual_annealing(
                mismatch,
                [(0, 0.4), (0, math.tau)],
                seed=seed,
                minimizer_kwargs={"method": "Nelder-Mead", "bounds": [(0, 0.4), (None, None)]},
            )
        except StopIteration:
            return spent

    spent = [annealed(seed) for seed in range(seeds)]
    for name, each in (("match", found), ("polished", polished)):
        print(f"{name}: {each.mismatch:.1e} in {each.waveforms} waveforms, merger {each.merger_difference:+.1f} M")
    print(f"annealing to the first: {spent} waveforms, {np.median(spent) / found.waveforms:.0f} times as many")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["targets"]:
        targets(float(sys.argv[2]), *map(int, sys.argv[3:]))
    elif sys.argv[1:2] == ["race"]:
        race(sys.argv[2], float(sys.argv[3]), *map(int, sys.argv[4:]))
    else:
        sys.exit(__doc__)
