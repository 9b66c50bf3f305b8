import ctypes
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ground.kernels
from ground.orbits import EARTH, propagate

WRAPPER = """
#include "gravity.h"
void pull(double mu, double j2, double radius, double *at, double *out) { gravity(mu, j2, radius, at, out); }
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_header_gives_the_acceleration_that_propagation_follows(tmp_path):
    library, folder = tmp_path / "gravity.so", Path(ground.kernels.__file__).parent
    command = ["cc", "-shared", "-fPIC", f"-I{folder}", "-xc", "-", "-o", library, "-lm"]
    subprocess.run(command, input=WRAPPER, text=True, check=True)
    state, acceleration = np.array([4e6, -3e6, 5e6, 5e3, 5e3, -1e3]), np.empty(3)
    constants = map(ctypes.c_double, (EARTH.mu, EARTH.j2, EARTH.radius))
    ctypes.CDLL(str(library)).pull(*constants, state.ctypes, acceleration.ctypes)

    before, after = propagate(state, [-0.01, 0.01], EARTH)[:, 3:]
    assert_allclose(acceleration, (after - before) / 0.02, rtol=1e-9)
