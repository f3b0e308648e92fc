"""One run of a pipeline on one source, in a form that can be pickled and run again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _engine, _native
from ._engine import Graph, Settings, Supplied, Supplies
from ._table import Table
from ._values import Waveform

# Arrays take the place of the readers, so none is loaded. The counterpart's reader is never given a value.
ARRAY_PORTS: Supplied = (
    ("source.modes", Waveform._KIND, True),
    ("source.zeroecc", Waveform._KIND, True),
    ("source.truth", Table._KIND, True),
    ("counterpart_source.modes", Waveform._KIND, False),
)
_DATA_PORTS = (("source.modes", "t", "hlm"), ("source.zeroecc", "t_zeroecc", "hlm_zeroecc"))
_PLAIN_STRAIN = Waveform(np.empty(0), {})._pack()[2:]


def supplies_of(waveform: Waveform) -> Supplies:
    supplies: Supplies = (("source.modes", Waveform._KIND, waveform._pack()),)
    if waveform.zeroecc is not None:
        supplies += (("source.zeroecc", Waveform._KIND, waveform.zeroecc._pack()),)
    if waveform.truth is not None:
        supplies += (("source.truth", Table._KIND, waveform.truth._pack()),)
    return supplies


def borrowed_supplies(data: dict[str, Any]) -> Supplies:
    """A short cut for a dataDict that needs neither conversion nor complaint; empty for any other."""
    supplies: Supplies = ()
    for port, time, modes in _DATA_PORTS[: len(data) // 2]:
        t, arrays = data.get(time), data.get(modes, {})
        if modes in data and _native.can_borrow(t, arrays):
            supplies += ((port, Waveform._KIND, (t, arrays.copy(), *_PLAIN_STRAIN)),)
    return supplies if 2 * len(supplies) == len(data) else ()


class Outcome(NamedTuple):
    job: _native.Job
    raised: _engine.Raised

    def output(self, spell: _engine.Spelling = _engine.keyword) -> tuple[int, Any, list[tuple[str, str]]]:
        """The type, value and warnings of the result; raises if there is none."""
        kind, packed, warnings, failure = _native.output(self.job)
        if failure:
            _engine.fail(failure, self.raised, spell)
        return kind, packed, [(flag, _engine.as_keywords(message, spell)) for flag, message in warnings]


class Call(NamedTuple):
    pipeline: str
    """A shipped one."""
    settings: Settings
    """What shapes the graph. With a file, "input" is among them."""
    supplies: Supplies
    """The arrays, if the source is no file."""
    parameters: dict[str, Any]
    """What changes from call to call, and needs no new graph."""

    def graph(self, kept: tuple[str, ...] = ()) -> Graph:
        return _engine.cached_graph(self.pipeline, None, self.settings, ARRAY_PORTS if self.supplies else (), kept)

    def run(self, kept: tuple[str, ...] = (), diagnostics: bool = False, threads: int | None = None) -> Outcome:
        graph, supplies = self.graph(kept), self.supplies
        job = _native.job(graph.native, supplies, self.parameters, diagnostics)
        is_long = not supplies or len(supplies[0][2][0]) * len(supplies[0][2][1]) > _engine.LONG_INPUT  # t, modes
        return Outcome(job, _engine.run_jobs(graph, (job,), is_long, threads))

    def with_settings(self, changes: Mapping[str, str]) -> Call:
        return self._replace(settings=tuple({**dict(self.settings), **changes}.items()))
