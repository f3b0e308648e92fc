"""eccflow posterior."""

from __future__ import annotations

from contextlib import closing

from ._convert import add_eccentricity
from ._terminal import Parser, Progress, exit_status, report


def main(words: list[str]) -> int:
    """Returns the exit status."""
    parser = Parser(
        "posterior",
        "Adds e_gw, l_gw and a status to each sample, in a copy of the file. The generator is by default the "
        "approximant that the file names. After a kill, the same command finishes the rest.",
    )
    parser.add_argument("input", metavar="SAMPLES", help="of Bilby, PESummary, RIFT, Dingo or PyCBC, or any table")
    keywords = parser.keywords(words)

    def convert() -> int:
        with closing(Progress()) as progress:
            summary = add_eccentricity(**keywords, progress=progress)
        return report(summary)

    return exit_status(convert)
