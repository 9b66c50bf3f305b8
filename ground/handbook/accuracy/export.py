"""Sensitivity matrices as files."""

import os
from dataclasses import asdict
from itertools import product
from pathlib import Path

import numpy as np

from ground.errors import InputError
from ground.files.atomic import replacing, write_file
from ground.handbook.accuracy.sensitivity import Sensitivities

FORMAT_VERSION = 1

_VECTOR, _STATE = ("x", "y", "z"), ("x", "y", "z", "vx", "vy", "vz")
_LABELS = {
    "burn": (_VECTOR, _STATE),
    "arrival": (_VECTOR, _STATE),
    "burn_by_delay": (_VECTOR,),
    "arrival_by_delay": (_VECTOR,),
    "transition": (_STATE, _STATE),
}


def write_sensitivities(path: str | os.PathLike[str], matrices: Sensitivities) -> None:
    """Write `matrices` in SI units, as CSV or as a NumPy archive, according to the name of `path`.

    An .npz file holds each field under its name, and `version`. A .csv file has a row for each time:
    `version`, `axes`, `time`, `arrival_time`, then the matrices row by row, in columns such as `burn_x_vz`.
    """
    kind = Path(path).suffix.lower()
    if kind == ".npz":
        with replacing(path) as file:
            np.savez(file, version=FORMAT_VERSION, **asdict(matrices))
    elif kind == ".csv":
        names = ["_".join(parts) for name, labels in _LABELS.items() for parts in product([name], *labels)]
        blocks = [getattr(matrices, name).reshape(matrices.times.size, -1) for name in _LABELS]
        numbers = np.column_stack([matrices.times, matrices.arrival_times, *blocks]).tolist()
        rows = [["version", "axes", "time", "arrival_time", *names]]
        rows += [[str(FORMAT_VERSION), matrices.axes, *map(repr, row)] for row in numbers]
        write_file(path, "".join(",".join(row) + "\n" for row in rows))
    else:
        raise InputError(f"Cannot tell the format of {path}; end its name in .csv or .npz.")
