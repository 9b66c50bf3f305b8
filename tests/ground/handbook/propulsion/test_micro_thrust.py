import math
from dataclasses import astuple

import numpy as np
import pytest

from ground.errors import InputError, SoftdockWarning
from ground.handbook import micro_thrust_changes, radial_swing, spiral, spiral_escape_dv
from ground.orbits import Body, Elements, elements_from_state, mean_from_true, state_from_elements

# Units in which mu, the first radius and the first speed are 1.
UNIT = Body("unit", 1.0, 0.1)
CIRCLE = np.array([1.0, 0, 0, 0, 1, 0])


def pushing(direction, size):
    def push(_, position, velocity):
        vector = {
            "radial": lambda: position,
            "tangential": lambda: velocity,
            "circumferential": lambda: velocity - position * (position @ velocity) / (position @ position),
            "normal": lambda: np.cross(position, velocity),
        }[direction]()
        return size * vector / math.hypot(*vector)

    return push


def test_radial_micro_thrust():
    swing = radial_swing(1.0, 0.1, body=UNIT)
    assert (swing.escape_acceleration, swing.turning_radius) == pytest.approx((0.124999962, 1.38196601), abs=1e-6)
    with pytest.raises(InputError, match="limit is 1/8"):
        radial_swing(1.0, 0.125, body=UNIT)


@pytest.mark.parametrize("size", [-0.3, 0.001, 0.12])
def test_the_radial_swing_matches_integration(powered, size):
    swing = radial_swing(1.0, size, body=UNIT)
    end = powered(CIRCLE, float(swing.time), 1.0, pushing("radial", size)).y[:, -1]
    assert end[0] + 1j * end[1] == pytest.approx(swing.turning_radius * np.exp(1j * swing.angle), abs=1e-8)
    assert end[:3] @ end[3:] == pytest.approx(0, abs=1e-8)
    assert elements_from_state(end, 1.0).e == pytest.approx(swing.eccentricity)


@pytest.mark.parametrize(("direction", "final"), [("circumferential", 1.5), ("tangential", 0.8)])
def test_the_spiral_matches_integration(powered, direction, final):
    found = spiral(1.0, final, 1e-3, body=UNIT)
    push = pushing(direction, math.copysign(1e-3, final - 1))
    flight = powered(CIRCLE, float(found.time), 1.0, push, rtol=1e-8, dense_output=True)
    assert elements_from_state(flight.y[:, -1], 1.0).a == pytest.approx(final, rel=1e-3)
    turned = np.unwrap(np.arctan2(flight.y[1], flight.y[0]))[-1]
    assert turned / math.tau == pytest.approx(found.revolutions, rel=1e-3)
    assert elements_from_state(flight.sol(math.tau), 1.0).a - 1 == pytest.approx(found.first_step, rel=0.02)


@pytest.mark.parametrize("direction", ["circumferential", "tangential"])
@pytest.mark.parametrize("size", [1e-2, 1e-3])
def test_escape_matches_integration(powered, direction, size):
    def energy(_, y):
        return y[3:] @ y[3:] / 2 - 1 / math.hypot(*y[:3])

    energy.terminal = True
    flight = powered(CIRCLE, 1 / size, 1.0, pushing(direction, size), rtol=1e-8, events=energy)
    found = spiral_escape_dv(1.0, size, direction=direction, body=UNIT)
    assert found == pytest.approx(size * flight.t[-1], rel=0.003)


@pytest.mark.parametrize("direction", ["radial", "circumferential", "tangential", "normal"])
@pytest.mark.parametrize(("e", "arc"), [(0.05, 2.0), (0.7, math.tau)])
def test_element_changes_match_integration(powered, direction, e, arc):
    orbit, size = Elements(1.0, e, 0.9, 0.5, 1.0, 0.7), 1e-6
    changes = micro_thrust_changes(orbit, size, direction, arc=arc, body=UNIT)
    flight = powered(state_from_elements(orbit, 1.0), changes.time, 1.0, pushing(direction, size), rtol=1e-12)
    end = elements_from_state(flight.y[:, -1], 1.0)

    exact = np.subtract(astuple(end), astuple(orbit))[:5]
    mean = mean_from_true(end.true_anomaly, end.e) - mean_from_true(orbit.true_anomaly, e) - changes.time
    phase = math.remainder(mean + exact[4] + exact[3] * math.cos(orbit.i), math.tau)
    assert astuple(changes)[:6] == pytest.approx([*exact, phase], abs=3e-3 * size)
    assert changes.time == pytest.approx(np.diff(mean_from_true([0.7, 0.7 + arc], e))[0])


def test_a_circular_equatorial_orbit_is_no_special_case():
    circle = Elements(1.0, 0, 0, 0, 0, 0)
    assert micro_thrust_changes(circle, 1e-5, "normal", arc=math.pi, body=UNIT).i == pytest.approx(2e-5)
    assert micro_thrust_changes(circle, 1e-5, "tangential", arc=math.pi, body=UNIT).e == pytest.approx(4e-5)


def test_strong_thrust_warns():
    with pytest.warns(SoftdockWarning, match=r"limit of 0\.01"):
        spiral(1.0, 4.0, 1e-3, body=UNIT)
    with pytest.warns(SoftdockWarning, match=r"limit of 0\.01"):
        micro_thrust_changes(Elements(1.0, 0.1, 0, 0, 0, 0), 0.01, "tangential", body=UNIT)
