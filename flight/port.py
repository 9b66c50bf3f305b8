"""The port frame: the target's port faces its -y, and the target's cylinder lies along its +y.

The approach is laid out in this frame. Navigation, the orbit's dynamics and the thrusters stay in the local frame.
Without a PORT section the two frames are one, and `state` is the estimate itself.
"""

from array import array

from flight.fixed import LIMIT, VX, X, Y, Z, clamp, times, zeros
from flight.layout import PORT, PORT_AXES, PORT_UNSEEN
from flight.table import Table


class PortFrame:
    """Shows one estimate in the port frame, and turns vectors between the frames."""

    def __init__(self, table: Table, state_local: "array[int]") -> None:
        self.words = table.words
        self.axes = table.starts[PORT] + PORT_AXES
        self.turned = table.counts[PORT] > 0
        self.unseen = self.turned and table.words[table.starts[PORT] + PORT_UNSEEN] > 0
        self.state_local = state_local
        self.state = state_local
        if self.turned:
            self.state = zeros(6)

    def look(self) -> None:
        """Bring `state` up to date."""
        if self.turned:
            self.to_port_into(self.state, self.state_local, X)
            self.to_port_into(self.state, self.state_local, VX)

    def to_port_into(self, vector_port: "array[int]", vector_local: "array[int]", at: int) -> None:
        """Turn the three quantities at `at` into the frame of a port that is `turned`."""
        self._turn_into(vector_port, vector_local, at, 3, 1)

    def to_local_into(self, vector_local: "array[int]", vector_port: "array[int]") -> None:
        """Turn three quantities back. The two vectors may be the same."""
        self._turn_into(vector_local, vector_port, X, 1, 3)

    def _turn_into(self, turned: "array[int]", vector: "array[int]", at: int, down: int, across: int) -> None:
        """Multiply by the matrix whose rows are `down` words apart, and whose columns are `across`."""
        words = self.words
        x = vector[at + X]
        y = vector[at + Y]
        z = vector[at + Z]
        for axis in range(3):
            row = self.axes + axis * down
            total = times(x, words[row]) + times(y, words[row + across]) + times(z, words[row + 2 * across])
            turned[at + axis] = clamp(total, LIMIT)
