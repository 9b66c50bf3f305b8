import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from ground.errors import InputError, SoftdockWarning
from ground.handbook import Atmosphere, cancel_drag, cancel_oblateness, oblateness_cancellation, reboost_cycle
from ground.orbits import (
    EARTH,
    Body,
    Elements,
    elements_from_state,
    kepler,
    local_axes,
    propagate,
    state_from_elements,
)
from ground.orbits.atmosphere import air_density
from ground.orbits.bodies import MOON

FOOT, POUND, G0 = 0.3048, 0.45359237, 9.80665
# The handbook's J is 1.5 J2.
HANDBOOK_EARTH = Body("earth", 1.407645e16 * FOOT**3, 20926400 * FOOT, 0.001637 / 1.5)
AIR = Atmosphere(2.5e-10, 200e3, 40e3)


def oblateness(a_feet, degrees):
    orbit = Elements(a_feet * FOOT, 0, math.radians(degrees), 0, 0, 0)
    return cancel_oblateness(orbit, 311 * POUND * G0 / FOOT, 500, body=HANDBOOK_EARTH)


def drag(position, velocity, area):
    wind = velocity - EARTH.rotation_rate * np.array([-position[1], position[0], 0])
    density = 2.5e-10 * math.exp(-(math.hypot(*position) - EARTH.radius - 200e3) / 40e3)
    return -density * area / 2 * math.hypot(*wind) * wind


@pytest.mark.parametrize(
    ("a", "degrees", "period", "factor", "thrust", "propellant"),
    [
        (22720000, 0, 5740, 1.0, 11.7776311, 135.207205),
        (22720000, 90, 5740, 1.30832224, 15.4089367, 176.894593),
        (22720000, 28, 5740, 0.932294636, 10.9802223, 126.052952),
        (140000000, 0, 86164, 1.0, 0.00816919217, 1.40778055),
        ((1.407645e16 * (86164 / math.tau) ** 2) ** (1 / 3), 0, 86164, 1.0, 0.00856991576, 1.47683644),
    ],
    ids=["1", "2", "3", "4", "4_synchronous"],
)
def test_j2_cancellation(a, degrees, period, factor, thrust, propellant):
    upkeep = oblateness(a, degrees)
    assert upkeep.mean_thrust / oblateness(a, 0).mean_thrust == pytest.approx(factor)
    assert upkeep.mean_thrust / (POUND * G0) == pytest.approx(thrust, rel=1e-5)
    # The handbook holds the mass fixed, and rounds the period.
    assert upkeep.propellant_flow * period / POUND == pytest.approx(propellant, rel=1e-5)
    assert upkeep.propellant_per_orbit == pytest.approx(upkeep.propellant_flow * upkeep.period, rel=0.01)


def test_the_cheapest_inclination():
    cheapest = minimize_scalar(lambda degrees: oblateness(22720000, degrees).mean_thrust, bounds=(0, 90))
    assert cheapest.x == pytest.approx(31.0177848, abs=1e-3)


def test_the_thrust_is_the_opposite_of_what_oblateness_does_to_an_ellipse():
    orbit = Elements(9e6, 0.2, 0.9, 0.5, 1.0, 0.0)
    upkeep = cancel_oblateness(orbit, 1000, 300)
    states = kepler(state_from_elements(orbit, EARTH.mu), np.arange(200) / 200 * upkeep.period, EARTH.mu)
    pull = (propagate(states, 0.5, EARTH) - propagate(states, -0.5, EARTH))[:, 3:]
    pull -= (kepler(states, 0.5, EARTH.mu) - kepler(states, -0.5, EARTH.mu))[:, 3:]
    anomalies = [elements_from_state(state, EARTH.mu).true_anomaly for state in states]
    assert oblateness_cancellation(orbit, anomalies) == pytest.approx(
        -np.einsum("nij,nj->ni", local_axes(states), pull), abs=1e-7
    )
    assert upkeep.mean_thrust == pytest.approx(1000 * np.linalg.norm(pull, axis=1).mean(), rel=1e-4)


def test_steady_thrust_holds_the_energy_of_an_ellipse(powered):
    orbit = Elements(6.8e6, 0.03, 0.9, 0.5, 1.0, 2.0)
    upkeep, start = cancel_drag(orbit, 1000, 10, AIR, 300), state_from_elements(orbit, EARTH.mu)

    def sinking(thrust):
        def push(_, position, velocity):
            force = drag(position, velocity, 10)
            return force * (1 - thrust / math.hypot(*force)) / 1000

        return orbit.a - elements_from_state(powered(start, upkeep.period, EARTH.mu, push).y[:, -1], EARTH.mu).a

    assert abs(sinking(upkeep.steady_thrust)) < 0.002 * sinking(0.0)
    states = kepler(start, np.arange(400) / 400 * upkeep.period, EARTH.mu)
    forces = [math.hypot(*drag(state[:3], state[3:], 10)) for state in states]
    assert (upkeep.mean_thrust, upkeep.peak_thrust) == pytest.approx((np.mean(forces), max(forces)), rel=1e-3)


def test_the_orbit_sinks_by_the_drop_in_the_decay_time(powered):
    radius = EARTH.radius + 220e3
    cycle = reboost_cycle(radius, 10e3, 1000, 25, AIR, 300, inclination=0.9)
    start = state_from_elements(Elements(radius, 0, 0.9, 0, 0, 0), EARTH.mu)
    flight = powered(start, cycle.decay_time, EARTH.mu, lambda _, r, v: drag(r, v, 25) / 1000, rtol=1e-10)
    assert radius - elements_from_state(flight.y[:, -1], EARTH.mu).a == pytest.approx(10e3, rel=0.01)
    assert cycle.plan.total_dv == pytest.approx(math.sqrt(EARTH.mu) * ((radius - 10e3) ** -0.5 - radius**-0.5))


def test_smaller_reboosts_tend_to_continuous_thrust_from_above():
    radius = EARTH.radius + 300e3
    steady = cancel_drag(Elements(radius, 0, 0, 0, 0, 0), 1000, 1, AIR, 300).propellant_flow
    small, large = (reboost_cycle(radius, drop, 1000, 1, AIR, 300).propellant_flow for drop in (100, 20e3))
    assert steady < small < 1.002 * steady < large / 1.2


def test_typical_air_follows_the_profile_within_its_layer():
    air = Atmosphere.typical(330e3)
    assert air.density * math.exp(-50e3 / air.scale_height) == pytest.approx(air_density(EARTH, 380e3), abs=0, rel=1e-9)
    with pytest.raises(InputError, match="100 to 1000 km"):
        Atmosphere.typical(2000e3)
    with pytest.raises(InputError, match="no typical air for moon"):
        Atmosphere.typical(100e3, body=MOON)


def test_limits_are_named():
    orbit = Elements(EARTH.radius + 400e3, 0, 0, 0, 0, 0)
    with pytest.warns(SoftdockWarning, match="scale heights"):
        cancel_drag(orbit, 1000, 10, AIR, 300)
    with pytest.raises(InputError, match="scale height must be above zero"):
        cancel_drag(orbit, 1000, 10, replace(AIR, scale_height=0), 300)
    with pytest.raises(InputError, match="after the drop"):
        reboost_cycle(orbit.a, 500e3, 1000, 10, AIR, 300)
    with pytest.warns(SoftdockWarning, match="stay round"):
        reboost_cycle(EARTH.radius + 200e3, 100, 1000, 10, AIR, 300)
