"""Samples in JSON: a Bilby result, or the analyses of PESummary."""

from __future__ import annotations

import gzip
import json
from pathlib import Path
from typing import Any

from . import _makers
from ._codes import numbers_and_texts
from ._parameters import Analysis, Columns

DEEPEST = 64  # Bilby and PESummary nest less than 10 levels


class JsonSamples:
    suffixes: tuple[str, ...] = (".json",)

    def __init__(self, text: str) -> None:
        self.document = _parsed(text)
        posterior = _makers.dig(self.document, "posterior")
        self.content: Any = posterior.get("content", posterior) if isinstance(posterior, dict) else None
        self.analyses: list[Analysis] = []
        if isinstance(self.content, dict) and all(isinstance(values, list) for values in self.content.values()):
            columns: Columns = {name: list(map(_number, values)) for name, values in self.content.items()}
            self.analyses = [_makers.bilby(columns, self.document)]
        elif isinstance(self.document, dict):
            self.analyses = [
                _makers.pesummary(_columns(table), label, content)
                for label, content in self.document.items()
                if isinstance(table := _makers.dig(content, "posterior_samples"), dict)
            ]
        if not self.analyses:
            raise ValueError("it has no 'posterior' as a Bilby result has, and no 'posterior_samples' as PESummary's")

    def write(self, path: Path, added: dict[str, Columns], compress: bool) -> None:
        for label, columns in added.items():
            if not label:
                self.content.update(columns)
                continue
            numbers, texts = numbers_and_texts(columns)
            table = self.document[label]["posterior_samples"]
            table["parameter_names"] += numbers
            for row, *cells in zip(table["samples"], *numbers.values(), strict=True):
                row += cells
            self.document[label].setdefault("eccflow", {}).update(texts)
        with gzip.open(path, "wt", encoding="utf-8") if compress else path.open("w", encoding="utf-8") as file:
            json.dump(self.document, file, indent=2)


def _parsed(text: str) -> Any:
    too_deep = ValueError(f"it nests over {DEEPEST} levels deep, so it is no file of samples")
    try:
        document = json.loads(text)
    except RecursionError:
        raise too_deep from None
    level = [document] if isinstance(document, (dict, list)) else []
    for _ in range(DEEPEST):
        inside = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inside for item in items if isinstance(item, (dict, list))]
    if level:
        raise too_deep
    return document


def _number(value: Any) -> Any:
    try:
        return complex(value["real"], value["imag"]) if isinstance(value, dict) else value
    except (KeyError, TypeError, OverflowError):
        return value


def _columns(table: dict[str, Any]) -> Columns:
    names, rows = table.get("parameter_names"), table.get("samples")
    if not (isinstance(names, list) and isinstance(rows, list)):
        raise ValueError("its 'posterior_samples' lack the lists 'parameter_names' and 'samples'")
    if any(not isinstance(row, list) or len(row) != len(names) for row in rows):
        raise ValueError(f"not every sample has the {len(names)} values that 'parameter_names' lists")
    return {str(name): [row[index] for row in rows] for index, name in enumerate(names)}
