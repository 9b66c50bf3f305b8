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

# The parts of a step that outside.py puts around another simulator's motion; models.h and turns.h describe them.
_PARTS = """
void find_local_state(const World *, Run *);
void move_body(const World *, Run *, double, const void *, double *, double *);
void feel(const World *, Run *, int, double, const double *);
void remember(const World *, Run *, int);
const Trigger *in_effect(const World *, const Run *, int, int);
int64_t struck(const World *, const Run *, int);
double next_change(const World *, const Run *);
void check_contact(const World *, Run *, const double *, const Pose *, double, double);
void check_ending(const World *, Run *);
void rotate(const double *, const double *, double *);
void angles_from(const double *, const double *, double *);
"""

builder = FFI()
builder.cdef("\n".join(line for line in HEADER.read_text("utf-8").splitlines() if not line.startswith("#")))
builder.cdef(_PARTS)
builder.set_source(
    "hil.plant._native",
    '#include "turns.h"',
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
