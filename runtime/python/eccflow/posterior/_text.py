"""A table of samples as text. New cells go at the ends of its lines, so all that it held stays as it was typed."""

from __future__ import annotations

import csv
import gzip
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any


class TextSamples:
    suffixes: tuple[str, ...] = (".csv", ".tsv", ".dat", ".txt")

    def __init__(self, text: str) -> None:
        self.lines = io.StringIO(text, newline="").readlines()
        self.settings: dict[str, Any] = {}
        filled = [number for number, line in enumerate(self.lines) if line.strip()]
        self.rows = [number for number in filled if not self.lines[number].lstrip().startswith("#")]
        if not self.rows:
            raise ValueError("it has no samples")
        self.delimiter = next((mark for mark in "\t;," if mark in self.lines[self.rows[-1]].strip()), None)
        if all(isinstance(self._parse(cell), str) for cell in self._cells(self.rows[0])):
            self.header = self.rows.pop(0)
        elif self.rows[0] != filled[0]:  # numpy.savetxt writes the names as a comment
            self.header = filled[filled.index(self.rows[0]) - 1]
        else:
            raise ValueError("it has no header; give the columns' names in its first line")
        names = self._cells(self.header)
        if len(set(names)) < len(names):
            raise ValueError("two of its columns have the same name")
        table = [self._cells(row) for row in self.rows]
        for row, cells in zip(self.rows, table, strict=True):
            if len(cells) != len(names):
                raise ValueError(f"line {row + 1} has {len(cells)} values, and the header names {len(names)}")
        self.columns: dict[str, Sequence[Any]] = {
            name: [self._parse(cells[index]) for cells in table] for index, name in enumerate(names)
        }

    def _cells(self, number: int) -> list[str]:
        line = self.lines[number].rstrip("\r\n").lstrip("# ")
        if not self.delimiter or (self.delimiter == "\t" and "\t" not in line):
            return line.split()
        return [cell.strip() for cell in next(csv.reader([line], delimiter=self.delimiter))]

    def _parse(self, cell: str) -> Any:
        try:
            return float(cell.replace(",", ".") if self.delimiter == ";" else cell)
        except ValueError:
            return cell

    def write(self, path: Path, added: dict[str, Sequence[Any]], compress: bool) -> None:
        lines = list(self.lines)
        has_decimal_commas = self.delimiter == ";" and any("," in lines[row] for row in self.rows)
        for number, cells in zip([self.header, *self.rows], [added, *zip(*added.values(), strict=True)], strict=True):
            texts = [self._format(cell, has_decimal_commas) for cell in cells]
            kept = lines[number].rstrip("\r\n")
            lines[number] = (self.delimiter or " ").join([kept, *texts]) + lines[number][len(kept) :]
        content = "".join(lines).encode()
        path.write_bytes(gzip.compress(content) if compress else content)

    def _format(self, cell: Any, has_decimal_commas: bool) -> str:
        if not isinstance(cell, str):
            return str(cell).replace(".", ",") if has_decimal_commas else str(cell)
        if self.delimiter in (None, "\t"):  # such tables are split at any blank, and know no quotes
            return "_".join(cell.replace("#", " ").split()) or "-"
        return '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in ',;"') else cell
