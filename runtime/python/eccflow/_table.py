"""Tables: named columns of equal length, and attributes that describe the whole."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ._arrays import vector

if TYPE_CHECKING:
    import pandas

ROWS_SHOWN = 10


class Table:
    """`table["tref"]` and `table.tref` give a column or an attribute."""

    _KIND: ClassVar[int] = 6

    def __init__(self, columns: Mapping[str, Any], attributes: Mapping[str, Any] | None = None) -> None:
        self.columns: dict[str, np.ndarray[Any, Any]] = {name: np.asarray(values) for name, values in columns.items()}
        self.attributes = dict(attributes or {})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def keys(self) -> list[str]:
        return [*self.columns, *(name for name in self.attributes if name not in self.columns)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, name: str) -> Any:
        return self.columns[name] if name in self.columns else self.attributes[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name in ("columns", "attributes"):
            raise AttributeError(name)
        if name not in self:
            raise AttributeError(f"this table has no {name!r}; it has {', '.join(self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def to_pandas(self) -> pandas.DataFrame:
        """The columns as a data frame, with the scalar attributes in its `attrs`."""
        import pandas

        frame = pandas.DataFrame(self.columns)
        frame.attrs.update(self._scalars())
        return frame

    def _scalars(self) -> dict[Any, Any]:
        return {name: value for name, value in self.attributes.items() if np.ndim(value) == 0}

    def _cells(self) -> list[list[str]]:
        """The header, then the first and last rows."""
        half = ROWS_SHOWN // 2
        rows = range(len(self)) if len(self) <= ROWS_SHOWN else [*range(half), None, *range(-half, 0)]
        body = [["..." if row is None else _show(column[row]) for column in self.columns.values()] for row in rows]
        return [list(self.columns), *body]

    def _notes(self) -> list[str]:
        scalars = [f"{name} = {_show(value)}" for name, value in self._scalars().items()]
        return [", ".join([f"{len(self)} row{'s' * (len(self) != 1)}", *scalars])]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells]
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        from html import escape

        header, *body = self._cells()
        rows = ["".join(f"<th>{escape(cell)}</th>" for cell in header)]
        rows += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in body]
        notes = "<br>".join(map(escape, self._notes()))
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table><p>{notes}</p>"

    def _pack(self) -> tuple[Any, ...]:
        return tuple(tuple(_pack_field(*item) for item in part.items()) for part in (self.columns, self.attributes))

    @classmethod
    def _unpack(cls, packed: Any) -> Table:
        return Table(*packed)


def _show(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.14g}" if abs(value) >= 1e6 else f"{value:.7g}"  # GPS times keep their fraction
    text = str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _pack_field(name: str, values: Any) -> tuple[Any, ...]:
    if values is None:  # a boolean that is not known
        return name, True, True, np.full(1, np.nan)
    array = np.atleast_1d(values)
    is_boolean = array.dtype.kind == "b"
    if array.dtype.kind in "UO":
        return name, False, np.ndim(values) == 0, tuple(map(str, array))
    return name, is_boolean, np.ndim(values) == 0, vector(array.astype(float) if is_boolean else array, name)
