import erfa
import numpy as np
import pytest

from ground.errors import InputError, SoftdockWarning
from ground.orbitfiles import Epoch
from ground.orbitfiles.frames import rotated, working_axes
from ground.orbitfiles.iers import EarthOrientation
from ground.orbits import EARTH, Elements, from_local, propagate, state_from_elements

# Vallado, Fundamentals of Astrodynamics and Applications, example 3-15, in km and km/s.
DATE = "2004-04-06T07:51:28.386009"
GCRF = np.array([5102.5089579, 6123.0114007, 6378.1369282, -4.743220157, 0.790536497, 5.533755727])
VALLADO = {
    "ITRF": (-1033.4793830, 7901.2952754, 6380.3565958, -3.225636520, -2.872451450, 5.531924446),
    "PEF": (-1033.4750313, 7901.3055856, 6380.3445328, -3.225632747, -2.872442511, 5.531931288),
    "TEME": (5094.1801621, 6127.6446595, 6380.3445327, -4.746131487, 0.785818041, 5.531931288),
    # These three are the IAU 1976/1980 chain without its observed corrections.
    "TOD": (5094.5147804, 6127.3664612, 6380.3445328, -4.746088567, 0.786077222, 5.531931288),
    "MOD": (5094.0290167, 6127.8709363, 6380.2478885, -4.746262495, 0.786014149, 5.531791025),
    "EME2000": (5102.5096, 6123.01152, 6378.1363, -4.7432196, 0.7905366, 5.53375619),
}


def assert_within(state, expected, metres):
    assert np.linalg.norm(state[:3] - expected[:3]) < metres
    assert np.linalg.norm(state[3:] - expected[3:]) < metres * 1e-3


@pytest.mark.parametrize("frame", ["ITRF", "PEF", "TEME"])
def test_vallado_example_3_15_to_gcrf(read, opm, frame, monkeypatch):
    # The book takes the Earth's orientation as at midnight. By 07:51 UT1 had drifted 0.5 ms, or 0.3 m.
    assert_within(read(opm(VALLADO[frame], frame, DATE)).state, GCRF * 1e3, 0.35)
    book = EarthOrientation(-0.140682 * erfa.DAS2R, 0.333309 * erfa.DAS2R, -0.4399619 - 32)
    monkeypatch.setattr("ground.orbitfiles.frames.earth_orientation", lambda _: book)
    assert_within(read(opm(VALLADO[frame], frame, DATE)).state, GCRF * 1e3, 0.05)


@pytest.mark.parametrize("frame", ["TOD", "MOD"])
def test_vallado_example_3_15_to_eme2000(read, opm, frame):
    expected = read(opm(VALLADO["EME2000"], "EME2000", DATE)).state
    assert_within(read(opm(VALLADO[frame], frame, DATE)).state, expected, 0.05)


def test_eme2000_differs_from_gcrf_by_the_frame_bias(read, opm):
    # IERS Conventions 2010: the origin of right ascension is 14.6 mas off, and the pole 16.617 mas.
    state = read(opm((7000, 0, 0, 0, 7, 0), "J2000")).state
    assert state[1:3] / 7e6 / erfa.DMAS2R == pytest.approx([-14.6, 16.617], abs=0.01)


def test_a_frame_epoch_freezes_a_frame_of_date(read, opm):
    text = opm(VALLADO["TOD"], f"TOD\nREF_FRAME_EPOCH = {DATE}", "2020-01-01T00:00:00")
    assert_within(read(text).state, read(opm(VALLADO["TOD"], "TOD", DATE)).state, 1e-6)


@pytest.mark.parametrize(
    ("frame", "center"),
    [("RTN", "EARTH"), ("B1950", "EARTH"), ("MCI", "MARS"), ("TOD", "MARS"), ("ITRF", "MOON")],
)
def test_an_unsupported_frame_is_named(read, opm, frame, center):
    with pytest.raises(InputError, match=f'frame "{frame}" is not supported about {center.lower()}'):
        read(opm(frame=frame, center=center))


@pytest.mark.filterwarnings("error")
def test_only_earth_fixed_frames_need_the_rotation_table(read, opm):
    read(opm(frame="TEME", epoch="2150-01-01T00:00:00"))
    with pytest.warns(SoftdockWarning, match="rotation is tabulated"):
        read(opm(frame="ITRF2020", epoch="2150-01-01T00:00:00"))


def angle(first, second):
    return np.degrees(erfa.sepp(first, second))


def test_the_pole_of_mars_gives_its_obliquity():
    orbit = erfa.plan94(erfa.DJ00, 0.0, 4)
    pole = working_axes("mars", Epoch.parse("2000-01-01"))[2]
    assert angle(pole, np.cross(orbit["p"], orbit["v"])) == pytest.approx(25.19, abs=0.01)


@pytest.mark.parametrize("year", [2000, 2005, 2011, 2024])
def test_the_pole_of_the_moon_keeps_cassinis_laws(year):
    pole = working_axes("moon", Epoch.parse(f"{year}-01-01"))[2]
    orbit = erfa.moon98(*erfa.cal2jd(year, 1, 1))
    assert angle(pole, erfa.ecm06(erfa.DJ00, 0.0)[2]) == pytest.approx(1.54, abs=0.05)
    assert angle(pole, np.cross(orbit["p"], orbit["v"])) == pytest.approx(6.68, abs=0.2)


def test_taking_the_gcrf_axis_for_the_pole_moves_a_rendezvous_little():
    true_equator = erfa.c2i06a(*erfa.cal2jd(2030, 1, 1))
    errors = []
    for node, anomaly in np.random.default_rng(0).uniform(0, 2 * np.pi, (40, 2)):
        target = state_from_elements(Elements(6778e3, 0.0005, 0.9, node, 0.0, anomaly), EARTH.mu)
        pair = np.array([target, from_local(target, [-3e3, -30e3, 500, 0, 5, 0])])
        true = rotated(propagate(rotated(pair, true_equator), 3000.0, EARTH), true_equator.T)
        error = (propagate(pair, 3000.0, EARTH) - true)[:, :3]
        errors.append(np.linalg.norm([error[0], error[1] - error[0]], axis=1))
    each, between = np.max(errors, axis=0)
    assert each < 600
    assert between < 5
