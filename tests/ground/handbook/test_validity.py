import inspect
import subprocess
import sys

import numpy as np
import pytest
from numpy.typing import ArrayLike

from ground import handbook
from ground.errors import InputError
from ground.orbits import Elements

# These take a state, or two lists that span a grid, so their arrays need not match.
NOT_ELEMENTWISE = {"circle_diagram", "correction_residuals", "relative_motion", "switching_braking"}


def array_arguments(name):
    parameters = inspect.signature(getattr(handbook, name)).parameters
    return [key for key, each in parameters.items() if each.annotation in (ArrayLike, ArrayLike | None)]


FORMULAS = [
    name
    for name in handbook.__all__
    if name.islower() and name not in NOT_ELEMENTWISE and len(array_arguments(name)) > 1
]


@pytest.mark.parametrize("name", FORMULAS)
def test_arrays_that_do_not_match_are_refused_by_name(name):
    formula, (first, second, *_) = getattr(handbook, name), array_arguments(name)
    required = [key for key, each in inspect.signature(formula).parameters.items() if each.default is each.empty]
    values = dict.fromkeys(required, 1.0)
    with pytest.raises(InputError, match=rf"{first} and {second} must broadcast.*\(2,\), \(3,\)"):
        formula(**values | {first: np.ones(2), second: np.ones(3)})


def test_vectors_broadcast_by_their_leading_axes():
    burns = np.tile([0, 10.0, 0], (2, 1))
    assert handbook.finite_burn_effects(7e6, burns, [1.0, 2.0], 300).burn_time.shape == (2,)
    with pytest.raises(InputError, match="dv and acceleration"):
        handbook.finite_burn_effects(7e6, burns, [1.0, 2.0, 3.0], 300)


def test_a_search_over_no_values_is_refused():
    for formula, values in [
        (handbook.compatible_orbit, ([], 0.9)),
        (handbook.launch_timing, (Elements(7e6, 0, 0.9, 0, 0, 0), [], 1, 0.5)),
        (handbook.limiting_closure, (7e6, [])),
        (handbook.lofted_closure, (7e6, 1e4, [])),
    ]:
        with pytest.raises(InputError, match="at least one value"):
            formula(*values)


def test_positional_arrays_are_checked_and_matching_ones_broadcast():
    assert handbook.rocket_dv([[0.1], [0.2]], [200, 300, 400]).shape == (2, 3)
    with pytest.raises(InputError, match="fraction and specific_impulse"):
        handbook.rocket_dv([0.1, 0.2], [200, 300, 400])
    with pytest.raises(InputError, match="different lengths"):
        handbook.rocket_dv([[0.1], [0.2, 0.3]], 300)


def test_importing_the_handbook_loads_no_solver():
    code = "import sys, ground.handbook; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "ground.handbook.steering" in loaded
    assert not {"scipy.integrate", "scipy.optimize", "scipy.special", "scipy.linalg"}.intersection(loaded)
