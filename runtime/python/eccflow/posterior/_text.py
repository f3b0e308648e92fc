"""A table of samples as text. New cells go at the ends of its rows, so all that it held stays as it was typed."""

from __future__ import annotations

import csv
import gzip
import io
import itertools
import re
from collections import Counter
from pathlib import Path
from typing import Any

from ._names import is_known
from ._parameters import Analysis, Columns

LONGEST_LINE = 1 << 17  # also the most that Python's csv takes in a cell
MOST_HEADINGS = 5
QUOTED = re.compile(r'(?<![^,;\s])"[^"]*(?:""[^"]*)*"(?!")')
OPEN_QUOTE = re.compile(r'(?<![^,;\s])"')
# A spreadsheet's formula that failed, in any language: #DIV/0!, #NAME?, #N/A, #WERT!, and #### if it is too wide.
FORMULA_ERROR = re.compile(r"#(?:[A-ZÀ-Ý¡¿/0]+[!?]|N/?[AVD]|#{2,}(?=[,;\t]))(?![^,;\s])")


class TextSamples:
    suffixes: tuple[str, ...] = (".csv", ".tsv", ".dat", ".txt")

    def __init__(self, text: str) -> None:
        self.records = _records(text.removesuffix("\x1a"))
        filled = [i for i, record in enumerate(self.records) if record.strip(' \t\r\n,;"\xa0')]
        self.rows = [i for i in filled if not _is_comment(self.records[i])]
        if not self.rows:
            raise ValueError("it has no samples")
        self.delimiter = self._find_delimiter(filled)
        body = "".join(self.records[i] for i in self.rows[-100:])
        self.has_decimal_commas = self.delimiter != "," and bool(re.search(r"\d,\d", body))
        self.has_decimal_commas &= self.delimiter == ";" or not re.search(r"\d\.\d", body)
        self.header = self._find_header(filled)
        self.analyses = [self._analysis(self._cells(self.records[self.header].lstrip("# ")))]

    def _find_delimiter(self, filled: list[int]) -> str | None:
        """Commas in the rows alone are decimal ones."""
        sound = next((row for row in reversed(self.rows) if not _is_error(self.records[row])), self.rows[0])
        last = QUOTED.sub("q", self.records[sound]).strip()
        top = filled[: filled.index(self.rows[0]) + MOST_HEADINGS]
        headings = "\t".join(self.records[i] for i in top if not re.match(r"\s*[-+.\d]", self.records[i])) + "\t"
        return next((mark for mark in "\t;," if mark in last and mark in headings), None)

    def _find_header(self, filled: list[int]) -> int:
        """Among a title, names and units, it is the row with the most names of parameters."""
        headings = list(itertools.takewhile(self._is_words, self.rows[:MOST_HEADINGS]))
        if headings:
            del self.rows[: len(headings)]
            return max(headings, key=lambda row: sum(map(is_known, self._cells(self.records[row]))))
        if self.rows[0] == filled[0]:
            raise ValueError("it has no header; give the columns' names in its first line")
        return filled[filled.index(self.rows[0]) - 1]  # numpy.savetxt writes the names as a comment

    def _is_words(self, row: int) -> bool:
        return all(
            isinstance(self._parse(cell), str) and not _is_error(cell) for cell in self._cells(self.records[row])
        )

    def _analysis(self, names: list[str]) -> Analysis:
        if twice := [name for name, count in Counter(names).items() if name and count > 1]:
            raise ValueError(f"two of its columns are called {twice[0]!r}")
        table, faults = [], {}
        for index, row in enumerate(self.rows):
            cells = self._cells(self.records[row])
            if _is_error(cells[0]):
                faults[index] = f"the row starts with {cells[0]}, a spreadsheet's error; mend its formula"
                cells = (cells + len(names) * [""])[: len(names)]
            if len(cells) != len(names):
                line = 1 + sum(len(record.splitlines()) for record in self.records[:row])
                raise ValueError(f"line {line} has {len(cells)} values, and the header names {len(names)}")
            table.append(list(map(self._parse, cells)))
        columns: Columns = {name: [cells[index] for cells in table] for index, name in enumerate(names)}
        return Analysis(columns, faults=faults)

    def _cells(self, record: str) -> list[str]:
        line = record.rstrip("\r\n")
        if not self.delimiter or (self.delimiter == "\t" and "\t" not in line):
            return [cell.strip('"') for cell in re.findall(rf"{QUOTED.pattern}|\S+", line)]
        return [cell.strip() for cell in next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))]

    def _parse(self, cell: str) -> Any:
        try:
            return float((cell.replace(",", ".") if self.has_decimal_commas else cell).replace("\u2212", "-"))
        except ValueError:
            return cell

    def write(self, path: Path, added: dict[str, Columns], compress: bool) -> None:
        (columns,) = added.values()
        records, table = list(self.records), [columns, *zip(*columns.values(), strict=True)]
        for number, cells in zip([self.header, *self.rows], table, strict=True):
            kept = records[number].rstrip("\r\n")
            lacking = max(0, len(self.analyses[0].columns) - len(self._cells(kept))) if _is_error(kept) else 0
            texts = [self._format(cell) for cell in (*lacking * [""], *cells)]
            records[number] = (self.delimiter or " ").join([kept, *texts]) + records[number][len(kept) :]
        content = "".join(records).encode()
        path.write_bytes(gzip.compress(content) if compress else content)

    def _format(self, cell: Any) -> str:
        if not isinstance(cell, str):
            return str(cell).replace(".", ",") if self.has_decimal_commas else str(cell)
        if self.delimiter in (None, "\t"):  # such tables are split at any blank, and know no quotes
            return "_".join(cell.replace("#", " ").split()) or "-"
        return '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in ',;"#') else cell


def _is_error(text: str) -> bool:
    return bool(FORMULA_ERROR.match(text.lstrip()))


def _is_comment(record: str) -> bool:
    """Excel's hint of the delimiter counts as one."""
    return record.lstrip().startswith(("#", "sep=", '"sep=')) and not _is_error(record)


def _records(text: str) -> list[str]:
    """Lines with their ends, joined where a quoted cell goes on."""
    records, parts, length = [], [], 0
    for line in io.StringIO(text, newline=""):
        parts.append(line)
        length += len(line)
        if length > LONGEST_LINE:
            raise ValueError(f"a row is over {LONGEST_LINE:,} characters long; is a quotation mark left open?")
        opens = '"' in line and not _is_comment(line) and bool(OPEN_QUOTE.search(QUOTED.sub("q", line)))
        if not (opens if len(parts) == 1 else line.count('"') % 2 == 0):
            records.append("".join(parts))
            parts, length = [], 0
    if parts:
        raise ValueError(f"a quotation mark is never closed, in the row that starts {parts[0][:40]!r}")
    return records
