"""against_models.py FOLDER: counts the waveforms whose whole curve stays near their model's own eccentricity.

FOLDER has a models.json, as docs/reference/data.md describes.
"""

import json
import sys
import warnings
from collections import Counter
from pathlib import Path

import eccflow
import numpy as np

RELATIVE, ABSOLUTE = 0.1, 3e-4


def verdict(path, model):
    try:
        result = eccflow.measure(path)
    except eccflow.MeasurementError:
        return "refused"
    wanted = np.interp(result["tref"], model["t"], model["eccentricity"])
    excess = result["eccentricity"] - wanted
    miss = np.where(np.asarray(result["status"]) == "upper_bound", -excess, abs(excess))
    return "wrong" if np.any(miss > RELATIVE * wanted + ABSOLUTE) else "right"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1])
    models = json.loads((folder / "models.json").read_text())
    print(dict(Counter(verdict(folder / model["file"], model) for model in models)))
