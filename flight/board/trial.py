"""A few made-up steps. `softdock flash` runs them on the board and on the host, and activates only if they agree."""

from flight.endpoint import Endpoint
from flight.fixed import ONE, zeros
from flight.frame import (
    AZIMUTH,
    DOCKING_SENSOR,
    DOCKING_VALID,
    ELEVATION,
    EXECUTED,
    FRAME_BYTES,
    FRAME_WORDS,
    MASS,
    RANGE,
    SENSORS,
    STEP,
    VALID,
    pack_into,
)


def trial(endpoint: Endpoint) -> "list[int]":
    """Return the table's checksum, and the last three bytes of each answer: a checksum of all the rest."""
    sensors = zeros(FRAME_WORDS)
    frame = bytearray(FRAME_BYTES)
    checks = [-1 if endpoint.table is None else endpoint.table.check]
    for step in range(4):
        sensors[STEP] = step
        sensors[EXECUTED] = step - 1
        sensors[VALID] = DOCKING_VALID
        sensors[MASS] = ONE
        sensors[DOCKING_SENSOR + RANGE] = 30000 - 17 * step
        sensors[DOCKING_SENSOR + AZIMUTH] = 900 + step
        sensors[DOCKING_SENSOR + ELEVATION] = -500 - step
        pack_into(frame, SENSORS, sensors)
        endpoint.answer(endpoint.feed(frame, FRAME_BYTES))
        checks += endpoint.reply[-3:]
    return checks
