"""A vehicle with attitude for a Raspberry Pi Pico, with the jets of the example scenario `apollo-csm`.

Copy this file, change it, and pass it to `softdock flash --vehicle`. The wiring here:

    GP0-15       jets 1 to 16, in the scenario's order
    GP16-19      the isolation valves of strings A to D
    GP20, GP21   I2C, to three units whose registers are signed words of 32 bits, little-endian:
                     0x28  inertial: three running totals of velocity (µm/s), then three of turning (µrad)
                     0x29  star tracker: not zero if it has a fix, then w, x, y and z (2^-27) against the local frame
                     0x2A  docking sensor: not zero if it has the target, then range (mm), azimuth and elevation
                           (2^-17 turns), and the rotation vector from docked (µrad)
    GP22         the main engine, if the scenario is given one
    GP26, GP27   a button that orders a resume, and the capture switch; both close to ground
"""

from array import array

from machine import I2C, Pin

from flight.board.valves import JetValves
from flight.fixed import LIMIT
from flight.frame import (
    ACCELEROMETER,
    DOCKING_POSE,
    DOCKING_SENSOR,
    DOCKING_VALID,
    GYRO,
    ORDER,
    ORDER_KINDS,
    ORDER_RESUME,
    STAR_TRACKER,
    TRACKER_VALID,
    VALID,
)

outputs = [Pin(number, Pin.OUT, value=0) for number in range(20)]
valves = JetValves(jets=outputs[:16], isolation=outputs[16:], main=Pin(22, Pin.OUT, value=0))

resume_button = Pin(26, Pin.IN, Pin.PULL_UP)
capture_switch = Pin(27, Pin.IN, Pin.PULL_UP)
bus = I2C(0, sda=Pin(20), scl=Pin(21))
inertial, tracker, docking = bytearray(24), bytearray(20), bytearray(28)  # `sense` runs with the heap locked


def take(sensors: "array[int]", at: int, registers: bytearray, first: int, count: int) -> None:
    """Copy some words, less their top three bits, so that each fits a small integer."""
    for index in range(count):
        low = 4 * (first + index)
        top = (registers[low + 3] & 31 ^ 16) - 16
        sensors[at + index] = top << 24 | registers[low + 2] << 16 | registers[low + 1] << 8 | registers[low]


def sense(sensors: "array[int]") -> bool:
    """Write this step's measurements, in body axes and the units of flight/frame.py. Return False to end the flight."""
    bus.readfrom_mem_into(0x28, 0, inertial)
    take(sensors, ACCELEROMETER, inertial, 0, 3)
    take(sensors, GYRO, inertial, 3, 3)
    for axis in range(3):  # totals count modulo 2^28
        sensors[ACCELEROMETER + axis] &= LIMIT
        sensors[GYRO + axis] &= LIMIT

    bus.readfrom_mem_into(0x29, 0, tracker)
    if tracker[0]:
        sensors[VALID] |= TRACKER_VALID
        take(sensors, STAR_TRACKER, tracker, 1, 4)

    bus.readfrom_mem_into(0x2A, 0, docking)
    if docking[0]:
        sensors[VALID] |= DOCKING_VALID
        take(sensors, DOCKING_SENSOR, docking, 1, 3)
        take(sensors, DOCKING_POSE, docking, 4, 3)

    if not resume_button.value():
        sensors[ORDER] = (sensors[ORDER] // ORDER_KINDS + 1) * ORDER_KINDS + ORDER_RESUME
    return bool(capture_switch.value())
