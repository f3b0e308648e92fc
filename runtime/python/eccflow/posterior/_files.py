"""Opens a file of samples, by its content. Each kind is written back as it was read, with columns added."""

from __future__ import annotations

import csv
import gzip
import io
import zlib
from pathlib import Path
from typing import Protocol

from .._errors import FileError, InputError
from ._hdf5 import Hdf5Samples
from ._json import JsonSamples
from ._parameters import Analysis, Columns, plain
from ._text import LONGEST_LINE, TextSamples

# Far above any posterior, and low enough that a wrong or endless file is refused in seconds.
LARGEST_FILE, MOST_LINES = 1 << 30, 5_000_000


class Samples(Protocol):
    suffixes: tuple[str, ...]
    analyses: list[Analysis]

    def write(self, path: Path, added: dict[str, Columns], compress: bool) -> None:
        """`added` goes by the analyses' labels."""


def read_samples(path: Path, group: str | None) -> Samples:
    try:
        if path.exists() and not path.is_file():
            raise ValueError("it is not a plain file; save the samples in one")
        with path.open("rb") as file:
            start = file.read(4)
        samples = Hdf5Samples(path, group) if start == b"\x89HDF" else _parse(_content(path, start))
        if group and start != b"\x89HDF":
            samples.analyses = [each for each in samples.analyses if each.label == group.partition("/")[0]]
            if not samples.analyses:
                raise InputError(f"{path} has no analysis called {group!r}; leave out --group")
        for analysis in samples.analyses:
            if len({len(values) for values in analysis.columns.values()}) != 1 or not len(analysis):
                raise ValueError("it has no samples, or its columns differ in length")
    except InputError:
        raise
    except MemoryError:
        raise FileError(f"cannot read {path}: it does not fit in memory; thin the samples") from None
    except (OSError, ValueError, EOFError, zlib.error, csv.Error) as error:
        raise FileError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    return samples


def _content(path: Path, start: bytes) -> bytes:
    """Inflated. The limits apply as it is read."""
    blocks: list[bytes] = []
    lines = 0
    with gzip.open(path) if start.startswith(b"\x1f\x8b") else path.open("rb") as file:
        while block := file.read(LONGEST_LINE):
            blocks.append(block)
            lines += block.count(b"\n") or block.count(b"\r")
            is_table = not blocks[0].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
            if max(len(blocks) * LONGEST_LINE, path.stat().st_size) > LARGEST_FILE:
                raise ValueError(f"it holds over {LARGEST_FILE >> 30} GiB; thin the samples, or save them as HDF5")
            if is_table and lines > MOST_LINES:
                raise ValueError(f"it has over {MOST_LINES:,} lines; thin the samples")
            if is_table and len(block) == LONGEST_LINE and b"\n" not in block and b"\r" not in block:
                raise ValueError(f"a line is over {LONGEST_LINE:,} characters long, so it is no table of samples")
    return b"".join(blocks)


def _parse(content: bytes) -> Samples:
    if content.startswith(b"\x80"):
        raise ValueError("it is a pickle, which could run any code; have Bilby save it as JSON or HDF5")
    if content.startswith(b"version https://git-lfs"):
        raise ValueError("it is a Git LFS pointer; fetch the file with 'git lfs pull'")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is an archive or a workbook; unpack it, or save the sheet as CSV")
    text = _decoded(content)
    if "\0" in text:
        raise ValueError("it is neither text nor HDF5")
    return JsonSamples(text) if text.lstrip()[:1] in ("{", "[") else TextSamples(text)


def _decoded(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def as_csv(analysis: Analysis) -> Samples:
    text = io.StringIO()
    rows = zip(*map(plain, analysis.columns.values()), strict=True)
    csv.writer(text, lineterminator="\n").writerows([analysis.columns, *rows])
    table = TextSamples(text.getvalue())
    table.analyses[0].label = analysis.label
    return table
