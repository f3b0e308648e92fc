"""Runs the shipped studies and prints the figures of docs/reference/studies.md."""

import argparse
import csv
import io
import json
import statistics
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ON_FILES = ("memory", "precession", "denoising", "resolution")
Curve = list[dict[str, str]]


@dataclass
class Model:
    path: Path
    precesses: bool
    t: list[float]
    eccentricity: list[float]


@dataclass
class Studies:
    program: Path
    figures: Path | None

    def run(self, study: str, label: str, axes: Sequence[str], *arguments: object) -> dict[str, list[Curve]]:
        """For each method, its curve on each waveform; a failure is an empty curve."""
        figure = ["--plot", self.figures / f"{study}_{label}.png"] if self.figures else []
        command = [self.program, "compare", "--study", study, "--csv", *arguments, *figure]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
        if not done.stdout:
            raise SystemExit(done.stderr)
        curves: dict[str, dict[str, Curve]] = defaultdict(dict)
        for row in csv.DictReader(io.StringIO(done.stdout)):
            curve = curves[" + ".join(row[axis] for axis in axes)].setdefault(row.get("input", ""), [])
            if row.get("eccentricity"):
                curve.append(row)
        return {method: list(by_input.values()) for method, by_input in curves.items()}


def percent_off(row: dict[str, str], column: str = "true_eccentricity") -> float:
    return 100 * abs(float(row["eccentricity"]) / float(row[column]) - 1)


def largest_off(curve: Curve) -> float:
    return max(percent_off(row) for row in curve if row["true_eccentricity"])


def spread(values: Iterable[float]) -> str:
    ordered = sorted(values)
    high = statistics.quantiles(ordered, n=20, method="inclusive")[-1]
    return f"median {statistics.median(ordered):.2f} %, 95th percentile {high:.2f} % ({len(ordered)} waveforms)"


def envelopes(studies: Studies, label: str, *arguments: object) -> None:
    for method, curves in studies.run("envelopes", label, ["envelope"], *arguments).items():
        largest = [largest_off(curve) for curve in curves if curve]
        within = sum(value < 10 for value in largest)
        print(f"  {label}, {method}: within 10 % throughout on {within} of {len(curves)}; largest {max(largest):.3g} %")


def first_time(studies: Studies, label: str, *arguments: object) -> None:
    curves = studies.run("eccentricity", label, [], *arguments)[""]
    firsts = [curve[0] for curve in curves if curve]
    print(f"  {label}, against the input e: {spread(percent_off(row, 'input_eccentricity') for row in firsts)}")
    print(f"  {label}, against e at that time: {spread(percent_off(row) for row in firsts)}")
    falling = sum(bool(curve) and "eccentricity_rises" not in curve[0]["flags"] for curve in curves)
    print(f"  {label}: e_gw(t) falls throughout on {falling} of {len(curves)}")


def filtering(studies: Studies, label: str, *arguments: object) -> None:
    for method, curves in studies.run("filter", label, ["filter"], *arguments).items():
        ratios = [float(curve[0]["eccentricity"]) / float(curve[0]["input_eccentricity"]) for curve in curves if curve]
        within = sum(0.5 < ratio < 2 for ratio in ratios)
        print(
            f"  {label}, {method}: within a factor of 2 on {within} of {len(curves)}, {len(curves) - len(ratios)} "
            f"refused; first e_gw / input e from {min(ratios):.2f} to {max(ratios):.2f}"
        )


def summarise(studies: Studies, study: str, label: str, *arguments: object) -> None:
    figure = ["--plot", studies.figures / f"{study}_{label}.png"] if studies.figures else []
    print(f"\n{label}:", flush=True)
    subprocess.run(list(map(str, [studies.program, "compare", "--study", study, *arguments, *figure])), check=True)


def load_models(folder: Path) -> list[Model]:
    rows = json.loads((folder / "models.json").read_text())
    return [Model(folder / row["file"], row["chi_p"] > 0, row["t"], row["eccentricity"]) for row in rows]


def against_models(studies: Studies, models: list[Model], truth: Path) -> None:
    rows = (
        f"{model.path.name},{t},{e}\n" for model in models for t, e in zip(model.t, model.eccentricity, strict=True)
    )
    truth.write_text("input,t,eccentricity\n" + "".join(rows))

    def on(study: Callable[..., None], label: str, chosen: Iterable[Model]) -> None:
        if paths := [model.path for model in chosen]:
            study(studies, label, "--truth", truth, *paths)

    print("Rational fit against spline")
    envelopes(studies, "built-in")
    on(envelopes, "models", (m for m in models if not m.precesses and m.eccentricity[0] >= 1e-3))
    print("e_gw at the first time")
    first_time(studies, "built-in")
    eccentric = [model for model in models if model.eccentricity[0] >= 0.1]
    on(first_time, "models", eccentric)
    on(first_time, "long-models", (model for model in eccentric if model.t[0] < -10000))
    print("With and without the filter")
    filtering(studies, "built-in")
    on(filtering, "models", (m for m in models if m.precesses and m.eccentricity[0] <= 1e-2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/eccflow")
    parser.add_argument("--models", type=Path, help="a folder with a models.json; see docs/reference/data.md")
    for study in ON_FILES:
        parser.add_argument(f"--{study}", nargs="+", metavar="FILE", help="also run that study on these waveforms")
    parser.add_argument("--figures", type=Path, help="a folder in which to draw each study")
    options = parser.parse_args()
    if options.figures:
        options.figures.mkdir(parents=True, exist_ok=True)
    studies = Studies(options.program, options.figures)
    with tempfile.TemporaryDirectory() as folder:
        against_models(studies, load_models(options.models) if options.models else [], Path(folder) / "truth.csv")
    for study in ON_FILES:
        summarise(studies, study, "built-in")
        if files := getattr(options, study):
            summarise(studies, study, "files", *files)


if __name__ == "__main__":
    main()
