"""Added columns for files that hold only numbers."""

from __future__ import annotations

from ._parameters import Columns

# A status's code is its place here, so this list only grows at the end.
STATUSES = ("measured", "upper_bound", "extrapolated", "out_of_range", "failed", "matched", "circular", "unreachable")


def numbers_and_texts(added: Columns) -> tuple[Columns, Columns]:
    """Among the numbers, NAME_status becomes NAME_status_code."""
    texts = {name: values for name, values in added.items() if isinstance(values[0], str)}
    numbers = {name: values for name, values in added.items() if name not in texts}
    for name in texts:
        if "_status" in name:
            numbers[name.replace("_status", "_status_code")] = [float(STATUSES.index(word)) for word in texts[name]]
    return numbers, texts
