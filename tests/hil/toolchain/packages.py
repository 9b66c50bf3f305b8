"""Flight packages for tests: small ones of their own, and the real one with a change."""

import shutil

from hil.toolchain.source import FLIGHT_SOURCE

PRELUDE = """from array import array
from flight.compat import const
from flight.fixed import clamp as bounded, zeros
from flight.table import Table
"""


def package(folder, text):
    """Return a package whose module `probe` is `text`, after the usual imports."""
    source = folder / "flight"
    source.mkdir(exist_ok=True)
    for name in ("compat.py", "fixed.py"):
        shutil.copy(FLIGHT_SOURCE / name, source)
    (source / "table.py").write_text("class Table: pass\n")
    (source / "probe.py").write_text(PRELUDE + text, "utf-8")
    return source


def planted(folder, name, before, line):
    """Return a copy of the flight source with `line` put `before` some text in one file, and that line's number."""
    source = shutil.copytree(FLIGHT_SOURCE, folder / "flight", ignore=shutil.ignore_patterns("__pycache__"))
    head, tail = (source / name).read_text("utf-8").split(before, 1)
    indent = head[head.rindex("\n") + 1 :]
    (source / name).write_text(f"{head}{line}\n{indent}{before}{tail}", "utf-8")
    return source, head.count("\n") + 1
