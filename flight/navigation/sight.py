"""What a ranging sensor says, in the local frame. The filter and the guard both read it here."""

from array import array

from flight.attitude.mounts import Mounts
from flight.compat import const
from flight.features import WITH_ATTITUDE
from flight.fixed import X, Y, Z, cosine, sine, times, zeros
from flight.frame import AZIMUTH, ELEVATION, RANGE, RANGE_RATE_CHANNEL
from flight.layout import SENSOR_AT, SENSOR_CHANNELS

NO_SENSOR = const(0)  # a sensor is known by where its record stands in the table; the settings stand here


class Readings:
    """Holds one sensor's reading, so that whoever looks at it second in a step has it for nothing."""

    def __init__(self, words: "array[int]") -> None:
        self.words = words
        self.sensor = NO_SENSOR
        self.range = 0  # mm
        self.sight = zeros(3)  # unit vector toward the target, as fractions
        self.has_rate = False
        self.range_rate = 0  # µm/s
        if WITH_ATTITUDE:
            self.mounts: Mounts | None = None

    def expire(self) -> None:
        """Begin a step."""
        self.sensor = NO_SENSOR

    def look(self, sensors: "array[int]", sensor: int) -> None:
        """Work out that sensor's reading from the step's words."""
        if sensor == self.sensor:
            return
        self.sensor = sensor
        at = self.words[sensor + SENSOR_AT]
        self.range = sensors[at + RANGE]
        in_plane = cosine(sensors[at + ELEVATION])
        self.sight[X] = times(in_plane, sine(sensors[at + AZIMUTH]))
        self.sight[Y] = times(in_plane, cosine(sensors[at + AZIMUTH]))
        self.sight[Z] = sine(sensors[at + ELEVATION])
        self.has_rate = self.words[sensor + SENSOR_CHANNELS] > RANGE_RATE_CHANNEL
        self.range_rate = sensors[at + RANGE_RATE_CHANNEL] if self.has_rate else 0
        if WITH_ATTITUDE and self.mounts is not None and self.range >= 0:
            if self.has_rate:
                self.range_rate = self.mounts.range_rate(sensor, self.sight, self.range_rate)
            self.range = self.mounts.relocate(sensor, self.sight, self.range)

    def range_by(self, sensors: "array[int]", sensor: int) -> int:
        """Return a sensor's range alone, which needs no trigonometry, and leave the reading that is held."""
        distance = sensors[self.words[sensor + SENSOR_AT] + RANGE]
        if WITH_ATTITUDE and self.mounts is not None:
            return distance - self.mounts.behind_port(sensor)
        return distance
