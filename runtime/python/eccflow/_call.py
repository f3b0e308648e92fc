"""One run of a pipeline on one source, in a form that can be pickled and run again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _engine, _native
from ._engine import Graph, Settings, Supplied
from ._table import Table
from ._values import Waveform

# Arrays take the place of the readers, so none is loaded. The counterpart's reader is never given a value.
ARRAY_PORTS: Supplied = (
    ("source.modes", Waveform._KIND, True),
    ("source.zeroecc", Waveform._KIND, True),
    ("source.truth", Table._KIND, True),
    ("counterpart_source.modes", Waveform._KIND, False),
)


def supplies_of(waveform: Waveform) -> tuple[tuple[str, int, Any], ...]:
    supplies: tuple[tuple[str, int, Any], ...] = (("source.modes", Waveform._KIND, waveform._pack()),)
    if waveform.zeroecc is not None:
        supplies += (("source.zeroecc", Waveform._KIND, waveform.zeroecc._pack()),)
    if waveform.truth is not None:
        supplies += (("source.truth", Table._KIND, waveform.truth._pack()),)
    return supplies


class Outcome(NamedTuple):
    job: _native.Job
    raised: _engine.Raised

    def packed(self, names: Mapping[str, str] | None = None) -> tuple[Any, list[tuple[str, str]]]:
        """The result and its warnings; raises if there is none."""
        _, packed, warnings, failure = _native.output(self.job)
        if failure:
            _engine.fail(failure, self.raised, names)
        return packed, warnings


class Call(NamedTuple):
    pipeline: str
    """A shipped one."""
    settings: Settings
    """What shapes the graph. With a file, "input" is among them."""
    waveform: Waveform | None
    parameters: dict[str, Any]
    """What changes from call to call, and needs no new graph."""

    def graph(self, kept: tuple[str, ...] = ()) -> Graph:
        return _engine.cached_graph(self.pipeline, None, self.settings, ARRAY_PORTS if self.waveform else (), kept)

    def run(self, kept: tuple[str, ...] = (), diagnostics: bool = False, threads: int | None = None) -> Outcome:
        graph, waveform = self.graph(kept), self.waveform
        job = _engine.new_job(graph, supplies_of(waveform) if waveform else (), self.parameters, diagnostics)
        is_long = not waveform or len(waveform.t) * len(waveform.modes) > _engine.LONG_INPUT
        return Outcome(job, _engine.run_jobs(graph, (job,), is_long, threads))

    def with_settings(self, changes: Mapping[str, str]) -> Call:
        return self._replace(settings=tuple({**dict(self.settings), **changes}.items()))
