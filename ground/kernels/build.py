"""Tells cffi how to compile the kernels into `ground.kernels._native`; setup.py runs it."""

from pathlib import Path

from cffi import FFI

FOLDER = Path("ground/kernels")  # setuptools wants paths relative to setup.py
HEADER = Path(__file__).with_name("kernels.h")

builder = FFI()
builder.cdef("\n".join(line for line in HEADER.read_text("utf-8").splitlines() if not line.startswith("#")))
builder.set_source(
    "ground.kernels._native",
    '#include "kernels.h"',
    sources=sorted(str(path) for path in FOLDER.glob("*.c")),
    depends=sorted(str(path) for path in FOLDER.glob("*.h")),
    include_dirs=[str(FOLDER)],
    libraries=["m"],
    # Without fused multiply-adds, every vector width gives the same bits.
    extra_compile_args=["-O3", "-ffp-contract=off", "-fno-math-errno"],
)
