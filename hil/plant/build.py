"""Tells cffi how to compile the plant into `hil.plant._native`; setup.py runs it."""

import sys
from pathlib import Path

from cffi import FFI

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from flight import fixed, frame, modes

FOLDER = Path("hil/plant/c")  # setuptools wants paths relative to setup.py
HEADER = Path(__file__).with_name("c") / "plant.h"

# The frame's layout is defined once, in flight/; the C code gets it as macros.
_NUMBERS = {"LIMIT": fixed.LIMIT, "ONE": fixed.ONE, "TURN": fixed.TURN, **vars(frame), **vars(modes)}
_MACROS: list[tuple[str, str | None]] = [
    (name, str(value)) for name, value in _NUMBERS.items() if name.isupper() and not name.startswith("_")
]

builder = FFI()
builder.cdef("\n".join(line for line in HEADER.read_text("utf-8").splitlines() if not line.startswith("#")))
builder.set_source(
    "hil.plant._native",
    '#include "plant.h"',
    sources=sorted(str(path) for path in FOLDER.glob("*.c")),
    depends=[*sorted(str(path) for path in FOLDER.glob("*.h")), "flight/frame.py", "flight/modes.py"],
    include_dirs=[str(FOLDER), "ground/kernels"],
    define_macros=_MACROS,
    libraries=["m"],
    extra_compile_args=[
        "-O3",
        "-ffp-contract=off",
        "-fno-math-errno",
        "-fno-trapping-math",
        "-fvisibility=hidden",
    ],
)
