import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.errors import InputError, SoftdockWarning
from ground.orbitfiles import Epoch
from ground.orbits import EARTH, propagate

pytestmark = pytest.mark.filterwarnings("error")

ZERO = Epoch.parse("2024-05-09")
STATE = np.array([6790e3, 0, 0, 0, 4760, 6005])


@pytest.fixture(scope="module")
def truth():
    """An orbit under a force that softdock does not model, as large as the Earth's higher harmonics."""

    def rates(time, state):
        position, radius = state[:3], np.linalg.norm(state[:3])
        oblate = (
            1.5 * EARTH.j2 * (EARTH.radius / radius) ** 2 * ([1, 1, 3] - 5 * (position[2] / radius) ** 2 * np.ones(3))
        )
        extra = 1e-4 * np.sin(3.4e-3 * time + np.arange(3))
        return np.r_[state[3:], -EARTH.mu * position / radius**3 * (1 + oblate) + extra]

    solution = solve_ivp(rates, (0, 7200), STATE, "DOP853", rtol=1e-13, atol=1e-9, dense_output=True)
    return lambda times: solution.sol(times).T


@pytest.mark.parametrize(("step", "metres"), [(60, 0.001), (240, 0.1), (540, 10)])
def test_interpolation_against_numerical_integration(read, oem, truth, step, metres):
    times = np.arange(0, 12 * step, step)
    orbit = read(oem((times, truth(times))))
    errors = np.array([orbit.state_at(ZERO + time) - truth(time) for time in times[1:] - 0.45 * step])
    assert np.linalg.norm(errors[:, :3], axis=1).max() < metres
    assert np.linalg.norm(errors[:, 3:], axis=1).max() < metres / 100


def test_crowded_and_repeated_records_do_no_harm(read, oem, truth):
    times = np.array([0, 60, 119.999, 120, 120, 180, 180.001, 240, 300])
    orbit = read(oem((times, truth(times).round(3))))
    assert orbit.state_at(ZERO + 150) == pytest.approx(truth(150), abs=0.003)


def test_interpolation_stays_on_its_side_of_a_burn(read, oem):
    times = np.arange(0.0, 301, 60)
    before = propagate(STATE, times, EARTH)
    kicked = before[-1] + [0, 0, 0, 10, 0, 0]
    orbit = read(oem((times, before), (times + 300, propagate(kicked, times, EARTH))))
    assert orbit.state_at(ZERO + 290) == pytest.approx(propagate(STATE, 290.0, EARTH), abs=1e-3)
    assert orbit.state_at(ZERO + 300) == pytest.approx(kicked, abs=1e-3)
    assert orbit.state_at(ZERO + 310) == pytest.approx(propagate(kicked, 10.0, EARTH), abs=1e-3)


def test_a_sparse_ephemeris_warns_and_is_propagated(read, oem):
    times = np.arange(0.0, 7201, 1800)
    with pytest.warns(SoftdockWarning, match="30 min, too sparse to interpolate"):
        orbit = read(oem((times, propagate(STATE, times, EARTH))))
    assert orbit.state_at(ZERO + 2600) == pytest.approx(propagate(STATE, 2600.0, EARTH), abs=0.01)


def test_the_usable_span_sets_the_epoch_and_leaving_it_warns(read, oem):
    times = np.arange(0.0, 301, 60)
    orbit = read(oem((times, propagate(STATE, times, EARTH)), extra="USEABLE_START_TIME = 2024-05-09T00:01:30\n"))
    assert orbit.epoch - ZERO == 120
    for time in (30.0, 900.0):
        with pytest.warns(SoftdockWarning, match="outside the ephemeris"):
            assert orbit.state_at(ZERO + time) == pytest.approx(propagate(STATE, time, EARTH), abs=0.01)


def test_records_as_people_save_them(read, oem):
    times = np.arange(0.0, 301, 60)
    clean = oem((times, propagate(STATE, times, EARTH)))
    messy = clean.replace("2024-05-09T", "2024-130 ").replace(" 4.", "\t+4.").lower()
    assert (read(messy).state_at(ZERO + 90) == read(clean).state_at(ZERO + 90)).all()
    with pytest.raises(InputError, match=r"line 13: .*decimal comma"):
        read(clean.replace("6790.0", "6790,0"))
    with pytest.raises(InputError, match="line 18: found 4 numbers"):
        read(clean[:-26])
