"""Files of samples. Each kind is written back as it was read, with columns added."""

from __future__ import annotations

import csv
import gzip
import io
import json
import shutil
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from .._errors import FileError, InputError
from ._text import TextSamples

Columns = dict[str, Sequence[Any]]


class Samples(Protocol):
    suffixes: tuple[str, ...]
    columns: Columns
    settings: dict[str, Any]
    """The analysis' waveform arguments, such as minimum_frequency."""

    def write(self, path: Path, added: Columns, compress: bool) -> None: ...


def read_samples(path: Path, group: str | None) -> Samples:
    """Goes by the content."""
    try:
        with path.open("rb") as file:
            is_hdf5 = file.read(4) == b"\x89HDF"
        if group and not is_hdf5:
            raise InputError(f"{path} is not an HDF5 file, so it has no group; leave that out")
        samples = Hdf5Samples(path, group) if is_hdf5 else _parse(path.read_bytes())
        if len(lengths := {len(values) for values in samples.columns.values()}) != 1 or not lengths.pop():
            raise ValueError("it has no samples, or its columns differ in length")
    except InputError:
        raise
    except (OSError, ValueError, EOFError, zlib.error, csv.Error) as error:
        raise FileError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    return samples


def _parse(content: bytes) -> Samples:
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    if content.startswith(b"\x80"):
        raise ValueError("it is a pickle, which could run any code; have Bilby save it as JSON or HDF5")
    if content.startswith(b"version https://git-lfs"):
        raise ValueError("it is a Git LFS pointer; fetch the file with 'git lfs pull'")
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    return JsonSamples(text) if text.lstrip().startswith("{") else TextSamples(text)


class JsonSamples:
    suffixes: tuple[str, ...] = (".json",)

    def __init__(self, text: str) -> None:
        self.document = json.loads(text)
        posterior = self.document.get("posterior")
        self.content: Any = posterior.get("content", posterior) if isinstance(posterior, dict) else None
        if not isinstance(self.content, dict) or not all(isinstance(values, list) for values in self.content.values()):
            raise ValueError("it has no 'posterior' with a list for each column, as a Bilby result has")
        self.columns: Columns = {name: list(map(_from_json, values)) for name, values in self.content.items()}
        likelihood = (self.document.get("meta_data") or {}).get("likelihood") or {}
        self.settings: dict[str, Any] = likelihood.get("waveform_arguments") or {}

    def write(self, path: Path, added: Columns, compress: bool) -> None:
        self.content.update(added)
        with gzip.open(path, "wt", encoding="utf-8") if compress else path.open("w", encoding="utf-8") as file:
            json.dump(self.document, file, indent=2)


def _from_json(value: Any) -> Any:
    return complex(value["real"], value["imag"]) if isinstance(value, dict) and "__complex__" in value else value


class Hdf5Samples:
    """A group with a dataset for each column, as Bilby writes, or one dataset of records, as PESummary does."""

    suffixes: tuple[str, ...] = (".h5", ".hdf5", ".hdf")

    def __init__(self, path: Path, group: str | None) -> None:
        try:
            import h5py
        except ImportError:
            raise ValueError("samples in HDF5 need h5py: pip install h5py") from None
        self.path = path
        with h5py.File(path, "r") as file:
            self.place = group or _find_samples(file)
            if self.place not in file:
                raise ValueError(f"it has nothing called {self.place!r}")
            found = file[self.place]
            if isinstance(found, h5py.Group):
                arrays = {name: item[()] for name, item in found.items() if len(getattr(item, "shape", ())) == 1}
            else:
                records = found[()]
                arrays = {name: records[name] for name in found.dtype.names or ()}
            arguments = file.get("meta_data/likelihood/waveform_arguments")
            items = arguments.items() if isinstance(arguments, h5py.Group) else ()
            self.settings = {name: _from_hdf5(item[()]) for name, item in items if isinstance(item, h5py.Dataset)}
        self.columns: Columns = {name: _from_hdf5(values) for name, values in arrays.items()}

    def write(self, path: Path, added: Columns, compress: bool) -> None:
        import h5py

        shutil.copyfile(self.path, path)
        arrays = {
            name: np.array([text.encode() for text in values]) if isinstance(values[0], str) else np.array(values)
            for name, values in added.items()
        }
        with h5py.File(path, "r+") as file:
            found = file[self.place]
            if isinstance(found, h5py.Group):
                found.update(arrays)
                return
            records, attributes = found[()], dict(found.attrs)
            arrays = {name: records[name] for name in records.dtype.names} | arrays
            del file[self.place]
            file[self.place] = np.rec.fromarrays(list(arrays.values()), [(name, a.dtype) for name, a in arrays.items()])
            file[self.place].attrs.update(attributes)


def _from_hdf5(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list):
        return [_from_hdf5(item) for item in value]
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _find_samples(file: Any) -> str:
    if "posterior" in file:
        return "posterior"
    found: list[str] = []
    file.visit(lambda name: found.append(name) if name.rpartition("/")[2] == "posterior_samples" else None)
    if len(found) != 1:
        raise ValueError(f"name the samples with --group; it has {', '.join(found or file) or 'nothing'}")
    return found[0]


def as_csv(samples: Samples) -> Samples:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([samples.columns, *zip(*samples.columns.values(), strict=True)])
    return TextSamples(text.getvalue())
