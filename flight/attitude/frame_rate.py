"""The rate at which the local frame turns about its z axis, which a gyro feels and a held attitude must follow."""

from flight.fixed import LIMIT, clamp, scale
from flight.layout import FRAME_RATES, KNOT_RATE, KNOT_SLOPE, KNOT_STEP, KNOT_WORDS
from flight.table import Table


class FrameRate:
    """Straight lines between the table's knots, which repeat with the target's orbit."""

    def __init__(self, table: Table) -> None:
        self.words = table.words
        self.first = table.starts[FRAME_RATES]
        self.count = table.counts[FRAME_RATES]
        self.last = self.first + (self.count - 1) * KNOT_WORDS
        self.period = max(table.words[self.last + KNOT_STEP], 1)
        self.knot = self.first

    def at(self, now: int) -> int:
        """Return the rate in nrad/s."""
        words = self.words
        now %= self.period
        if now < words[self.knot + KNOT_STEP]:
            self.knot = self.first
        for _ in range(self.count):
            if self.knot == self.last or now < words[self.knot + KNOT_WORDS + KNOT_STEP]:
                break
            self.knot += KNOT_WORDS
        gained = scale(now - words[self.knot + KNOT_STEP], words[self.knot + KNOT_SLOPE])
        return clamp(words[self.knot + KNOT_RATE] + gained, LIMIT)
