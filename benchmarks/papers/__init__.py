"""The four planning papers' examples, worked again. `python -m benchmarks.papers` rewrites docs/papers.md.

Each paper has a module here, and a data file of the same name that the tests read too. A module provides:

    TITLE: str                                   heading of its section
    INTRO: str                                   a paragraph of Markdown: source, units, conventions
    tables() -> list[Table]                      printed, corrected and computed values
    pictures() -> list[Picture]                  the paper's main figures, redrawn
    examples() -> list[Example]                  what benchmarks/planners.py times
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPERS = ("shen_tsiotras", "mison", "green_kibler_young", "heine")


@dataclass(frozen=True)
class Row:
    """One value: as the paper prints it, as corrected in the data file, and as softdock computes it now.

    None means there is no such value. The command fails if `computed` is further than `tolerance` from
    `corrected`, or from `printed` where nothing is corrected; with `at_most`, only if it is above.
    """

    label: str
    printed: float | str | None
    corrected: float | str | None
    computed: float | str
    tolerance: float = 0.0
    decimals: int = 3
    at_most: bool = False

    @property
    def agrees(self) -> bool:
        """Whether the computed value meets the one it is held to."""
        wanted = self.printed if self.corrected is None else self.corrected
        if wanted is None or isinstance(wanted, str) or isinstance(self.computed, str):
            return wanted is None or wanted == self.computed
        excess = self.computed - wanted
        return (excess if self.at_most else abs(excess)) <= self.tolerance


@dataclass(frozen=True)
class Table:
    """Rows under a heading, with an optional paragraph of Markdown after them."""

    heading: str
    rows: list[Row]
    note: str = ""


@dataclass(frozen=True)
class Picture:
    """A figure, saved as docs/images/`file` (under 120 kB)."""

    file: str
    caption: str
    figure: "Figure"


@dataclass(frozen=True)
class Example:
    """A call that plans one published example and returns its cost, with the time it should take (s)."""

    name: str
    run: Callable[[], float]
    allowed: float = 2.0


def published(paper: str) -> dict[str, Any]:
    """Return the contents of a paper's data file."""
    data: dict[str, Any] = json.loads((Path(__file__).parent / f"{paper}.json").read_text(encoding="utf-8"))
    return data


def paper_modules(names: tuple[str, ...] = PAPERS) -> list[ModuleType]:
    """Import the papers' modules."""
    return [import_module(f"{__name__}.{name}") for name in names]
