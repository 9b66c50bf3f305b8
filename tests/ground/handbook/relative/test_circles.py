import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ground.errors import InputError, SoftdockWarning
from ground.handbook import circle_diagram, relative_motion
from ground.orbits import (
    EARTH,
    Elements,
    elements_from_state,
    from_local,
    kepler,
    state_from_elements,
    true_from_mean,
)
from ground.orbits.relative import circular_transition

RADIUS = 6778e3
RATE = math.sqrt(EARTH.mu / RADIUS**3)
PERIOD, SPEED = math.tau / RATE, RATE * RADIUS
START = np.array([-50, -300, 40, 0.03, 0.06, -0.02])
vectors = st.tuples(*[st.floats(-0.1, 0.1)] * 3).map(np.array)


@given(vectors, vectors, vectors, st.floats(0, 5000))
def test_circles_are_the_linear_motion(position, velocity, dv, time):
    start = np.r_[1000 * position, velocity]
    expected = circular_transition(RATE, 6000) @ start + circular_transition(RATE, 6000 - time)[:, 3:] @ dv
    states = circle_diagram(RADIUS, start, [0, 6000], impulses=[(time, dv)]).states
    assert states[1] == approx(expected, abs=1e-8)


def test_circles_give_the_chasers_elements():
    (circle,) = circle_diagram(RADIUS, START, [0]).circles
    chaser = from_local([RADIUS, 0, 0, 0, SPEED, 0], START)
    orbit = elements_from_state(chaser, EARTH.mu)
    at_periapsis, at_node = kepler(chaser, [circle.periapsis_time, circle.node_time], EARTH.mu)

    found = (circle.eccentricity, circle.centre_height, circle.inclination)
    assert found == approx((orbit.e, orbit.a / RADIUS - 1, orbit.i), rel=1e-3)
    assert math.cos(elements_from_state(at_periapsis, EARTH.mu).true_anomaly) == approx(1)
    assert at_node[[2, 5]] == approx([0, SPEED * orbit.i], abs=0.01)


@pytest.mark.parametrize("e", [0.001, 0.01])
@pytest.mark.parametrize("mean_anomaly", [0, 2])
def test_the_composite_diagram_errs_in_proportion_to_eccentricity(e, mean_anomaly):
    target = Elements(7500e3, e, 0, 0, 0, true_from_mean(mean_anomaly, e))
    times = np.linspace(0, 6464, 50)
    diagram = circle_diagram(7500e3, START, times, eccentricity=e, mean_anomaly=mean_anomaly)
    exact = relative_motion(target, START, times).two_body[:, :3]
    radii = np.linalg.norm(kepler(state_from_elements(target, EARTH.mu), times, EARTH.mu)[:, :3], axis=1)

    # The dropped terms misjudge the axis by up to e (2 |y| + 6 |x|); a revolution drifts 3π times that.
    assert np.abs(diagram.states[:, :3] - exact).max() < 3 * math.pi * e * (2 * 300 + 6 * 50)
    assert diagram.target[:, 1] == approx(radii / 7500e3 - 1, abs=1.1 * e**2)
    assert diagram.chaser[:, 1] == approx((radii + exact[:, 0]) / 7500e3 - 1, abs=1.1 * e**2 + 1e-6)


def test_single_impulses_remove_eccentricity_and_inclination():
    (circle,) = circle_diagram(RADIUS, START, [0]).circles

    def after(time, dv):
        return circle_diagram(RADIUS, START, [0], impulses=[(time, SPEED * np.array(dv))]).circles[1]

    e = circle.eccentricity
    assert after(circle.node_time, [0, 0, -circle.inclination]).inclination < 1e-15  # 102
    assert after(circle.periapsis_time + PERIOD / 4, [-e, 0, 0]).eccentricity < 1e-15  # 105
    assert after(circle.periapsis_time + PERIOD / 2, [0, e / 2, 0]).eccentricity < 1e-15  # 107
    assert after(circle.periapsis_time, [0, -e / 2, 0]).eccentricity < 1e-15  # 108


@pytest.mark.parametrize(
    ("height", "radial", "along", "shape"),
    [
        (0, 0, 0, "point"),
        (1, 0, -1.5, "line"),
        (0, 1, 0, "circle"),
        (0, 0, 1, "loops"),
        (1, 0, 0, "cusps"),
        (1, 0, -1, "waves"),
    ],
)
def test_shapes(height, radial, along, shape):
    diagram = circle_diagram(RADIUS, [height, 5, 0, radial * RATE, along * RATE, 0], np.linspace(0, PERIOD, 99))
    drift = diagram.states[:, 4]
    assert diagram.circles[0].shape == shape
    assert (drift.min() < -1e-12 and drift.max() > 1e-12) == (shape in ("circle", "loops"))


def test_limits_are_named():
    with pytest.warns(SoftdockWarning, match="limit of 0.01"):
        circle_diagram(8000e3, START, [0], eccentricity=0.1)
    with pytest.warns(SoftdockWarning, match="0.5% of the orbit radius"):
        circle_diagram(RADIUS, [0, 0, 0, 0, 5, 0], [PERIOD])
    with pytest.raises(InputError, match="at least 0"):
        circle_diagram(RADIUS, START, [0], impulses=[(-1, [0, 1, 0])])
