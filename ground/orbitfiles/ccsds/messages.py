"""From parsed messages to orbits."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import ccsds_ndm
import numpy as np
from sgp4.api import WGS72, Satrec

from ground.arrays import Array
from ground.errors import InputError
from ground.orbitfiles.ephemeris import Ephemeris, Segment
from ground.orbitfiles.epochs import Epoch, julian_utc, parse_dates
from ground.orbitfiles.frames import known_frame, to_icrf
from ground.orbitfiles.mean_elements import MeanElements
from ground.orbitfiles.orbit import Entry
from ground.orbitfiles.state_vector import Manoeuvre, StateVector

# The barycentre of Mars and its moons lies within a metre of the planet's centre. The Earth's does not.
_CENTERS = {"mars barycenter": "mars", "399": "earth", "301": "moon", "499": "mars", "luna": "moon"}
_SGP4_THEORIES = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE")
_SGP4_DAY_ZERO = 2433281.5  # 31 December 1949
_LARGEST = 1e14  # km or km/s: far outside the solar system, and safe to cube.


def ccsds_entries(messages: Iterable[Any], source: str) -> list[Entry]:
    """List the objects of some messages. All the OEM segments of one object make one entry."""
    entries = []
    ephemerides: dict[tuple[str, str], list[Any]] = {}
    for message in messages:
        if isinstance(message, ccsds_ndm.Oem):
            for segment in message.segments:
                name, designator = _names(segment.metadata)
                ephemerides.setdefault((name.upper(), designator.upper()), []).append(segment)
            continue
        segment = message.segment
        name, designator = _names(segment.metadata)
        if isinstance(message, ccsds_ndm.Opm):
            entries.append(Entry(name, None, designator, partial(_from_opm, segment, source, name)))
        else:
            number = getattr(segment.data.tle_parameters, "norad_cat_id", None)
            entries.append(Entry(name, number, designator, partial(_from_omm, segment, source, name)))
    for segments in ephemerides.values():
        name, designator = _names(segments[0].metadata)
        entries.append(Entry(name, None, designator, partial(_from_oem, segments, source, name)))
    return entries


def _names(metadata: Any) -> tuple[str, str]:
    designator = "" if metadata.object_id == "UNKNOWN" else metadata.object_id
    unnamed = metadata.object_name == "UNKNOWN"
    return (designator if unnamed and designator else metadata.object_name), designator


def _center(metadata: Any) -> str:
    center: str = metadata.center_name.lower().replace("_", " ").replace("centre", "center")
    return _CENTERS.get(center, center)


def _epoch(date: str, metadata: Any) -> Epoch:
    return Epoch(int(parse_dates([date], metadata.time_system)[0]))


def _frame(metadata: Any) -> tuple[str, Epoch | None]:
    frozen = _epoch(metadata.ref_frame_epoch, metadata) if metadata.ref_frame_epoch else None
    return known_frame(metadata.ref_frame, _center(metadata)), frozen


def _in_metres(kilometres: Any) -> Array:
    values = np.array(kilometres, dtype=float)
    if not (np.abs(values) < _LARGEST).all():
        raise InputError(f"found {np.abs(values).max():g} in a state; write it in km and km/s.")
    return np.asarray(1e3 * values)


def _from_opm(segment: Any, source: str, name: str) -> StateVector:
    metadata, vector = segment.metadata, segment.data.state_vector
    epoch = _epoch(vector.epoch, metadata)
    frame, frame_epoch = _frame(metadata)
    written = _in_metres([vector.x, vector.y, vector.z, vector.x_dot, vector.y_dot, vector.z_dot])
    manoeuvres = [
        Manoeuvre(
            _epoch(burn.man_epoch_ignition, metadata) + burn.man_duration / 2,
            burn.man_ref_frame,
            _in_metres([burn.man_dv_1, burn.man_dv_2, burn.man_dv_3]),
        )
        for burn in segment.data.maneuver_parameters
    ]
    manoeuvres.sort(key=lambda manoeuvre: manoeuvre.epoch)
    state = to_icrf(written, frame, epoch.nanoseconds, frame_epoch)
    return StateVector(source, "OPM", name, _center(metadata), metadata.ref_frame, epoch, state, tuple(manoeuvres))


def _from_omm(segment: Any, source: str, name: str) -> MeanElements:
    metadata, mean, extra = segment.metadata, segment.data.mean_elements, segment.data.tle_parameters
    if metadata.mean_element_theory not in _SGP4_THEORIES:
        raise InputError(
            f'the mean element theory "{metadata.mean_element_theory}" is not supported; '
            "use SGP4 elements, or an OPM or OEM."
        )
    if _frame(metadata)[0] != "TEME":
        raise InputError(f'found the frame "{metadata.ref_frame}"; SGP4 elements are defined only in TEME.')
    if mean.mean_motion is None or extra is None:
        raise InputError("SGP4 elements need MEAN_MOTION and BSTAR; add them.")
    if not (0 <= mean.eccentricity < 1 and mean.mean_motion > 0):
        raise InputError(
            f"found ECCENTRICITY {mean.eccentricity:g} and MEAN_MOTION {mean.mean_motion:g}; "
            "a bound orbit has an eccentricity from 0 to below 1, and a mean motion above 0."
        )
    epoch = _epoch(mean.epoch, metadata)
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",
        0,  # The catalogue number, which plays no part.
        sum(julian_utc(epoch.nanoseconds), -_SGP4_DAY_ZERO),
        extra.bstar or 0.0,
        0.0,  # Nor do the two derivatives of the mean motion.
        0.0,
        mean.eccentricity,
        math.radians(mean.arg_of_pericenter),
        math.radians(mean.inclination),
        math.radians(mean.mean_anomaly),
        mean.mean_motion * math.tau / 1440,
        math.radians(mean.ra_of_asc_node),
    )
    satellite.ephtype = min(extra.ephemeris_type or 0, 9)
    return MeanElements.of(satellite, epoch, source, "OMM", name)


def _from_oem(parsed: list[Any], source: str, name: str) -> Ephemeris:
    centers = sorted({_center(segment.metadata) for segment in parsed})
    if len(centers) > 1:
        raise InputError(f"the segments of {name} are centred on {' and '.join(centers)}; keep those of one.")
    segments = tuple(_segment(segment.metadata, segment.data) for segment in parsed)
    first = min(segments, key=lambda segment: segment.start)
    epoch, state = first.record(first.first_usable())
    frame = parsed[segments.index(first)].metadata.ref_frame
    ephemeris = Ephemeris(source, "OEM", name, centers[0], frame, epoch, state, segments)
    ephemeris.warn_if_sparse()
    return ephemeris


def _segment(metadata: Any, data: Any) -> Segment:
    ticks = parse_dates(data.state_vector_epochs, metadata.time_system)
    # Sorted, and with the last of any records that share a time: that is the state after a burn.
    ticks, kept = np.unique(ticks[::-1], return_index=True)
    states = _in_metres(data.state_vector_numpy[::-1, :6][kept])
    start, stop = Epoch(int(ticks[0])), Epoch(int(ticks[-1]))
    if metadata.useable_start_time:
        start = min(max(start, _epoch(metadata.useable_start_time, metadata)), stop)
    if metadata.useable_stop_time:
        stop = max(min(stop, _epoch(metadata.useable_stop_time, metadata)), start)
    return Segment(ticks, states, *_frame(metadata), start, stop)
