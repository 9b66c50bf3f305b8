import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from ground.errors import InputError
from ground.handbook import propellant_flows, pump_power, size_chamber, size_nozzle

POUND, FOOT, INCH, G0 = 0.45359237, 0.3048, 0.0254, 9.80665


def test_nozzle_sizing():
    nozzle = size_nozzle(400, 1e6, 40, heat_ratio=1.2, half_angle=math.radians(15), efficiency=0.95)
    assert (nozzle.pressure_ratio, nozzle.thrust_coefficient) == pytest.approx((0.00208741992, 1.88427489), 1e-8)
    assert (nozzle.throat_area, nozzle.length) == pytest.approx((0.000223456055, 0.167591512), 1e-8)


@settings(max_examples=30)
@given(st.floats(1.05, 1.66), st.floats(1.1, 1000))
def test_the_nozzle_meets_equations_253_and_254(gamma, area_ratio):
    nozzle = size_nozzle(400, 1e6, area_ratio, heat_ratio=gamma)
    x, choke = nozzle.pressure_ratio, 2 / (gamma + 1)
    wanted = (gamma - 1) / (gamma + 1) * choke ** (2 / (gamma - 1)) / area_ratio**2
    assert x ** (2 / gamma) - x ** ((gamma + 1) / gamma) == pytest.approx(wanted)
    squared = 2 * gamma**2 / (gamma - 1) * choke ** ((gamma + 1) / (gamma - 1)) * (1 - x ** (1 - 1 / gamma))
    assert nozzle.thrust_coefficient == pytest.approx(math.sqrt(squared) + x * area_ratio)


@pytest.mark.parametrize("contraction", [1.2, 3.0, 10.0])
def test_the_chamber_matches_the_integrated_duct_equations(contraction):
    chamber, gamma = size_chamber(2e-4, contraction_ratio=contraction), 1.2

    def heating(mach):
        return 1 + (gamma - 1) / 2 * mach**2

    widening = quad(lambda m: (1 - m**2) / (m * heating(m)), chamber.mach, 1)[0]
    assert math.exp(widening) == pytest.approx(contraction)
    loss = quad(lambda m: gamma * m * (1 - m**2) / ((1 + gamma * m**2) * heating(m)), 0, chamber.mach)[0]
    assert chamber.pressure_recovery == pytest.approx(math.exp(-loss))
    cylinder = np.pi / 4 * chamber.cylinder_diameter**2 * chamber.cylinder_length
    assert (cylinder, np.pi / 6 * chamber.sphere_diameter**3) == pytest.approx((2e-4 * 2.54,) * 2)


def test_the_flows_carry_the_thrust():
    fuel, oxidiser = propellant_flows(400, 300, 1.65)
    assert ((fuel + oxidiser) * 300 * G0, oxidiser / fuel) == pytest.approx((400, 1.65))


def test_pump_power_constants():
    psi, horsepower = POUND * G0 / INCH**2, 550 * FOOT * POUND * G0
    assert pump_power(psi, 231 * INCH**3 / 60, 1.0) / horsepower == pytest.approx(0.000583333333)
    assert pump_power(psi, POUND, 62.4 * POUND / FOOT**3) / horsepower == pytest.approx(0.0041958042)
    assert pump_power(1e6, 2, 1000, efficiency=0.8) == pytest.approx(2500)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"area_ratio": 0.5}, "at least 1"),
        ({"heat_ratio": 1.0}, "specific heats"),
        ({"half_angle": 0}, "above 0"),
    ],
)
def test_limits_are_named(options, words):
    with pytest.raises(InputError, match=words):
        size_nozzle(400, 1e6, **{"area_ratio": 40} | options)
