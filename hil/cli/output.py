"""What the subcommands share: common arguments, and the ways they print."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

ScenarioArgument = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]


def print_json(result: Mapping[str, Any]) -> None:
    """Print one object on standard output. NumPy values become plain ones; NaN is a bug and raises."""
    print(json.dumps(result, allow_nan=False, default=lambda value: value.tolist()))


def complain(message: str) -> None:
    """Print on standard error, which stays free for people when `--json` has standard output."""
    print(message, file=sys.stderr)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    """Print rows of text under their headings. Nothing in them is read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, emoji=False).print(table)
