"""Samples in HDF5, in one of three layouts.

A group with a dataset for each column is Bilby's and PyCBC's. One dataset of records is PESummary's and Dingo's. A
pandas store has blocks of columns.
"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

import numpy as np

from . import _makers
from ._codes import numbers_and_texts
from ._parameters import Analysis, Columns, plain

LARGEST_SAMPLES = 4 << 30  # bytes; a small file can declare any size
LARGEST_SETTING, DEEPEST_SETTING = 1 << 16, 8  # bytes and levels; what exceeds them is data, such as a noise spectrum
BILBY_KEYS = ("meta_data", "search_parameter_keys", "fixed_parameter_keys")
PESUMMARY_KEYS = ("meta_data", "approximant", "config_file")


class Hdf5Samples:
    suffixes: tuple[str, ...] = (".h5", ".hdf5", ".hdf")

    def __init__(self, path: Path, group: str | None) -> None:
        try:
            import h5py
        except ImportError:
            raise ValueError("samples in HDF5 need h5py: pip install h5py") from None
        self.path = path
        self.places: dict[str, str] = {}
        self.analyses: list[Analysis] = []
        try:
            with _opened(h5py, path) as file:
                for found in _find_samples(file, group):
                    self.analyses.append(_analysis(file, found))
                    self.places[self.analyses[-1].label] = found.name
        except (KeyError, TypeError, RuntimeError) as error:
            raise ValueError(f"it is damaged, or laid out in an unknown way: {error}") from None

    def write(self, path: Path, added: dict[str, Columns], compress: bool) -> None:
        import h5py

        shutil.copyfile(self.path, path)
        with h5py.File(path, "r+", locking=False) as file:
            for label, columns in added.items():
                found = file[self.places[label]]
                if _is_pesummary(found) or "pandas_type" in found.attrs:
                    columns, texts = numbers_and_texts(columns)
                    found.parent.require_group("eccflow").update(_arrays(texts))
                if "pandas_type" in found.attrs:
                    _add_block(found, _arrays(columns))
                elif isinstance(found, h5py.Group):
                    found.update(_arrays(columns))
                else:
                    arrays = dict(_columns(found)) | _arrays(columns)
                    fields = [(name, np.asarray(values).dtype) for name, values in arrays.items()]
                    _replace(found, np.rec.fromarrays(list(arrays.values()), fields))


def _opened(h5py: Any, path: Path) -> Any:
    """Some cluster file systems have no locks, and a file that the caller holds open must be opened alike."""
    try:
        return h5py.File(path, "r")
    except OSError:
        return h5py.File(path, "r", locking=False)


def _find_samples(file: Any, group: str | None) -> list[Any]:
    if group:
        if group not in file:
            raise ValueError(f"it has nothing called {group!r}; it has {', '.join(file) or 'nothing'}")
        return [file.get(f"{group}/posterior_samples", file[group])]
    if name := next((name for name in ("posterior", "samples") if name in file), None):
        return [file[name]]
    found: list[Any] = []
    file.visititems(
        lambda name, item: (
            found.append(item) if name.endswith("posterior_samples") or "pandas_type" in item.attrs else None
        )
    )
    if len(found) != 1 and not (found and all(map(_is_pesummary, found))):
        names = [item.name[1:] for item in found] or list(file)
        raise ValueError(f"name the samples with --group; it has {', '.join(names) or 'nothing'}")
    return found


def _is_pesummary(found: Any) -> bool:
    return bool(found.name.endswith("/posterior_samples") and ("meta_data" in found.parent or "version" in found.file))


def _analysis(file: Any, found: Any) -> Analysis:
    columns, attributes = _columns(found), {name: plain(value) for name, value in file.attrs.items()}
    if _is_pesummary(found):
        return _makers.pesummary(columns, found.parent.name[1:], _tree(found.parent, PESUMMARY_KEYS))
    if "static_params" in attributes or "variable_params" in attributes:
        return _makers.pycbc(columns, attributes)
    if isinstance(attributes.get("settings"), str):
        return _makers.dingo(columns, attributes["settings"])
    return _makers.bilby(columns, _tree(file, BILBY_KEYS)) if found.name == "/posterior" else Analysis(columns)


def _tree(group: Any, names: Any, depth: int = DEEPEST_SETTING) -> dict[str, Any]:
    tree = {}
    for name in names if depth else ():
        item = group.get(name)
        if hasattr(item, "keys"):
            tree[name] = _tree(item, item, depth - 1)
        elif hasattr(item, "nbytes") and item.shape is not None and item.nbytes <= LARGEST_SETTING:
            tree[name] = plain(item[()])
    return tree


def _columns(found: Any) -> Columns:
    datasets = {name: item for name, item in found.items() if hasattr(item, "shape")} if hasattr(found, "keys") else {}
    if sum(item.nbytes for item in datasets.values() or [found] if hasattr(item, "nbytes")) > LARGEST_SAMPLES:
        raise ValueError(f"its samples take over {LARGEST_SAMPLES >> 30} GiB; thin them")
    if "pandas_type" in found.attrs:
        return _blocks(found)
    if not hasattr(found, "keys"):
        records = np.atleast_1d(found[()])
        return {name: records[name] for name in found.dtype.names or ()}
    if datasets and all(item.ndim > 1 for item in datasets.values()):
        raise ValueError(
            "it holds a sampler's chains; draw the posterior first, as pycbc_inference_extract_samples does"
        )
    return {name: item[()] for name, item in datasets.items() if item.ndim == 1}


def _blocks(frame: Any) -> Columns:
    """Blocks of objects are pickles, and are left unread."""
    if "nblocks" not in frame.attrs:
        raise ValueError("pandas keeps the names of a 'table' in a pickle; save it with format='fixed', or as CSV")
    columns: Columns = {}
    for block in range(frame.attrs["nblocks"]):
        values = frame[f"block{block}_values"]
        if values.ndim == 2:
            columns |= dict(zip(map(str, plain(frame[f"block{block}_items"][()])), values[()].T, strict=True))
    return columns


def _add_block(frame: Any, arrays: dict[str, Any]) -> None:
    block, names = f"block{frame.attrs['nblocks']}", [name.encode() for name in arrays]
    frame[f"{block}_items"] = np.array(names)
    frame[f"{block}_values"] = np.transpose(list(arrays.values())).astype(float)
    _copy_attributes(frame["axis0"], frame[f"{block}_items"])
    frame[f"{block}_values"].attrs["transposed"] = frame["axis0"].attrs["transposed"]
    frame.attrs.create(f"{block}_items_variety", b"regular", dtype=frame.attrs.get_id("axis0_variety").dtype)
    frame.attrs["nblocks"] += 1
    _replace(frame["axis0"], np.array([*frame["axis0"][()], *names]))


def _arrays(columns: Columns) -> dict[str, Any]:
    return {
        name: np.array([text.encode() for text in values] if isinstance(values[0], str) else values)
        for name, values in columns.items()
    }


def _replace(old: Any, values: Any) -> None:
    file, name = old.file, old.name
    del file[name]
    _copy_attributes(old, file.create_dataset(name, data=values))


def _copy_attributes(source: Any, target: Any) -> None:
    """With their types, by which PyTables tells text from bytes."""
    for name, value in source.attrs.items():
        target.attrs.create(name, value, dtype=source.attrs.get_id(name).dtype)
