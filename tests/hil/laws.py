"""One edited flight source for many tests, since each costs a compilation. Its parameter `law` picks what fails."""

import shutil

from hil.toolchain.source import FLIGHT_SOURCE

STOCK, RAM_FINAL, RAM_HOMING, RAM_ON_MAIN, IDLE_FINAL, IDLE_HOMING, AT_SPEED, ASIDE, OVERFLOW, DIVIDE = range(10)
BAD_DRIVER = 10

_BAD = f"""from array import array

from flight.fixed import LIMIT, X, Y, direction_into, times, zeros
from flight.parameters import COUNT, LENGTH, SPEED, parameter
from flight.request import Request
from flight.table import Table


class Bad:
    def __init__(self, table: Table, state: "array[int]", request: Request) -> None:
        self.law = parameter(table, "law", COUNT)
        self.speed = parameter(table, "speed", SPEED)
        self.aside = parameter(table, "aside", LENGTH)
        self.state = state
        self.request = request
        self.toward = zeros(3)
        self.steps = 0

    def ram(self) -> None:
        direction_into(self.toward, self.state)
        for axis in range(3):
            self.toward[axis] = -times(LIMIT >> 4, self.toward[axis])
        self.request.ask(self.toward)

    def homes(self) -> bool:
        if self.law == {RAM_HOMING}:
            self.ram()
        elif self.law == {RAM_ON_MAIN}:
            direction_into(self.toward, self.state)
            for axis in range(3):
                self.toward[axis] = -self.toward[axis]
            self.request.ask_main(self.toward, LIMIT >> 4)
        return self.law in ({RAM_HOMING}, {RAM_ON_MAIN}, {IDLE_HOMING})

    def closes(self, point: "array[int]") -> bool:
        self.steps += 1
        if self.law == {RAM_FINAL}:
            self.ram()
        elif self.law == {OVERFLOW}:
            self.toward[X] = self.steps * 100000000 // 100000000  # overflows
        elif self.law == {DIVIDE}:
            self.toward[X] = 1 // (5 - self.steps)  # divides
        point[X] += self.aside
        return self.law in ({RAM_FINAL}, {IDLE_FINAL})

    def pace(self, wanted: "array[int]") -> None:
        if self.law == {AT_SPEED}:
            wanted[Y] = self.speed
"""


def copy_of_flight(folder):
    return shutil.copytree(FLIGHT_SOURCE, folder, ignore=shutil.ignore_patterns("__pycache__"))


def put_before(file, *pairs):
    """Put lines before the first line that has each text, with its indentation."""
    lines = file.read_text("utf-8").split("\n")
    for text, added in zip(pairs[::2], pairs[1::2], strict=True):
        at = next(number for number, line in enumerate(lines) if text in line)
        indent = lines[at].removesuffix(lines[at].lstrip())
        lines[at:at] = [indent + line for line in added.split("\n")]
    file.write_text("\n".join(lines), "utf-8")


def bad_laws(parent):
    source = copy_of_flight(parent / "my laws")
    (source / "guidance/bad.py").write_text(_BAD, "utf-8")
    both = "from flight.table", "from flight.guidance.bad import Bad"
    both += "self.request = request", "self.bad = Bad(table, navigation.state, request)"
    closing = "self._want_point()", "if self.bad.closes(self.point):\n    return"
    put_before(source / "guidance/approach.py", *both, *closing)
    text = (source / "guidance/approach.py").read_text("utf-8")
    stock = "self.words[FINAL_SLOPE]))\n"
    (source / "guidance/approach.py").write_text(
        text.replace(stock, f"{stock}        self.bad.pace(self.wanted)\n", 1), "utf-8"
    )
    put_before(source / "guidance/homing.py", *both, "rounding = max(", "if self.bad.homes():\n    return False")
    with (source / "driver.py").open("a", encoding="utf-8") as driver:
        driver.write("from flight.parameters import COUNT, parameter\n")
    reading = f'self.broken = (parameter(table, "law", COUNT) == {BAD_DRIVER}) * LIMIT * 8  # the driver'
    text = (source / "driver.py").read_text("utf-8")
    opening = "def __init__(self, table: Table) -> None:\n"
    (source / "driver.py").write_text(text.replace(opening, f"{opening}        {reading}\n", 1), "utf-8")
    return source


def settings(law, speed="0 m/s", aside="0 m"):
    return {"parameters": {"law": law, "speed": speed, "aside": aside}}


def place_of(source, name, text):
    """Return how a message names the first line of a file that has some text."""
    lines = (source / name).read_text("utf-8").split("\n")
    return f"{source.name}/{name}, line {next(number for number, line in enumerate(lines, 1) if text in line)}: "
