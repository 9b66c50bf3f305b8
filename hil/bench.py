"""One closed-loop flight: the plant on one side of a link, a flight computer on the other."""

import os
import warnings
from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from flight import frame
from flight.driver import FROM_DRIVER, Driver
from flight.fixed import zeros
from ground.errors import InputError, SoftdockWarning
from ground.scenario import Scenario
from ground.tables import Mission, build_mission
from ground.tables.file import checked_table
from hil.basilisk.simulator import BasiliskSimulator
from hil.final_orbit import FinalOrbit
from hil.links.connection import Connection, open_link
from hil.links.frames import FrameFinder, kind_of, sensor_frames, split_frames, words_of
from hil.links.link import Link, LinkError
from hil.links.noise import corrupted
from hil.plant.dispersions import stream
from hil.plant.outside import OutsidePlant
from hil.plant.plant import CORRUPT, INTACT, OWN_PLANT, Plant
from hil.plant.simulator import Simulator
from hil.records.header import log_header
from hil.records.log import ANSWERED, DELIVERED, DRIVEN, RESTARTED, LogWriter, read_log
from hil.records.trajectory import write_trajectory
from hil.result import Alarm, CommandDigest, FlightResult, expected_outcome
from hil.telemetry import ALARM_TEXTS, MODE_NAMES, alarm_numbers
from hil.toolchain.front import DRIVER
from hil.toolchain.interpreting import made
from hil.toolchain.own import flight_source
from hil.toolchain.source import FLIGHT_SOURCE, Source, TrapError

_PROGRESS_STEPS = 25
_PLACES = {frame.COMMANDS: 0, frame.ARM: frame.ARM_AT, frame.JETS: frame.JETS_AT, frame.BODY: frame.BODY_AT}


@dataclass(frozen=True)
class Progress:
    """Where a flight stands: `time` of about `expected_time` (s), the true `range` (m), and the `mode`."""

    time: float
    expected_time: float
    range: float
    mode: str


class Bench:
    """Steps one flight. Everything the computer learns goes through `connection` as bytes."""

    def __init__(
        self,
        mission: Mission,
        seed: int,
        connection: Connection,
        simulator: Simulator | None = None,
        source: Source = FLIGHT_SOURCE,
    ) -> None:
        self.mission = mission
        self.connection = connection
        self.log: LogWriter | None = None
        self.plant = Plant(mission, [seed]) if simulator is None else OutsidePlant(mission, seed, simulator)
        self.run = self.plant.runs[0]
        self.valves = FrameFinder()  # the valve driver checks a command's frame, as the computer does
        self.driver: Driver = made(source, DRIVER, checked_table(mission.table, "The table"))
        self.outputs = zeros(frame.OUTPUT_WORDS)  # as they reached it
        self.line_noise = stream(seed, "link")
        self.digest = CommandDigest()
        self.final_orbit = None if mission.has_target else FinalOrbit(mission)
        self.alarms: dict[int, Alarm] = {}
        self.steps = 0

    def step(self) -> bool:
        """Sense, ask the computer, and fly its answer. Return whether the flight goes on."""
        plant, run = self.plant, self.run
        plant.sense()
        flags = 0
        if run.restart:
            self.connection.restart()
            flags |= RESTARTED
        inputs = array("i", plant.inputs[0].tobytes())
        self.driver.report(inputs)
        sent = self._through(run.to_computer, sensor_frames(inputs))
        reply = self.connection.exchange(sent) if sent else None
        if reply is not None:
            flags |= ANSWERED
            self.digest.add(reply)
            for delivered in self.valves.feed(self._through(run.from_computer, split_frames(reply))):
                if (at := _PLACES.get(kind_of(delivered))) is not None:
                    self.outputs[at : at + frame.FRAME_WORDS] = array("i", words_of(delivered))
                    flags |= DELIVERED * (at == 0)
        plant.delivered[0] = whose = self.driver.step(inputs, self.outputs, bool(flags & DELIVERED))
        flags |= DRIVEN * (whose == FROM_DRIVER and self.driver.driven[frame.MODE] >= 0)
        plant.commands[0] = self.driver.driven if whose == FROM_DRIVER else self.outputs

        step, time, alarms = run.step, plant.time(0), run.alarms
        truth, spent = [*run.local, *run.target], [run.dv_used, run.mass]
        turning = [*run.body.pose.attitude, *run.body.pose.spin] if plant.world.rigid else []
        if self.final_orbit is not None:
            self.final_orbit.watch(time, list(run.chaser))
        flying = plant.act() > 0
        self.steps += 1
        for number in alarm_numbers(run.alarms ^ alarms) if run.alarms != alarms else ():
            self.alarms[number] = Alarm(number, time, ALARM_TEXTS[number])
        if self.log is not None:
            self.log.record(flags, step, [*truth, *run.added, *spent, *turning], sent, reply or b"")
        return flying

    def progress(self) -> Progress:
        """Return where the flight stands."""
        distance = float(np.linalg.norm(list(self.run.local)[:3]))
        return Progress(self.plant.time(0), self.mission.expected_time, distance, MODE_NAMES[self.run.mode])

    def result(self) -> FlightResult:
        """Return how the flight ended."""
        plant, outcome = self.plant, self.plant.outcome(0) or "timeout"
        hazard, clearance = plant.verdict(0)
        return FlightResult(
            outcome=outcome,
            expected=expected_outcome(self.mission),
            contact=plant.contact(0),
            dv_used=self.run.dv_used,
            dv_planned=self.mission.dv_planned,
            dv_transfer=self.mission.dv_transfer,
            steps=self.steps,
            duration=plant.time(0),
            seed=plant.seeds[0],
            command_digest=str(self.digest),
            computer=self.connection.report(),
            alarms=tuple(self.alarms.values()),
            final_state=tuple(self.run.local),
            drift_clearance=clearance,
            final_orbit=self.final_orbit.reached(list(self.run.chaser)) if self.final_orbit else None,
            safe=hazard is None,
            hazard=hazard,
            plant=plant.name,
        )

    def _through(self, passage: int, frames: list[bytes]) -> bytes:
        if passage == CORRUPT:
            return b"".join(corrupted(each, self.line_noise) for each in frames)
        return b"".join(frames) if passage == INTACT else b""


def fly(
    mission: Mission | Scenario,
    *,
    on: str | os.PathLike[str] | Link = "micropython",
    seed: int = 0,
    realtime: bool = False,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    plant: str | Simulator = OWN_PLANT,
    flight: str | os.PathLike[str] | None = None,
) -> FlightResult:
    """Fly one mission in closed loop, and return how it ended.

    `on` is "micropython" (32-bit, under WebAssembly), "cpython", the path of a MicroPython executable, or a serial
    port or pyserial URL. `seed` fixes every error and noise. With `realtime` the computer's own clock sets the
    step, and overruns are counted. With `out`, that folder gets flight.log, trajectory.csv and report.html.
    `plant` is "softdock", "basilisk" or a `Simulator`. `flight` is a folder of flight source, whose computer and
    valve driver fly in place of softdock's; a board must have been flashed with it.
    If the computer is lost, LinkError is raised and the log so far is kept.
    """
    simulator, source = find_simulator(plant), flight_source(flight)
    mission = mission if isinstance(mission, Mission) else build_mission(mission)
    link = open_link(on, mission.table, source)
    with ExitStack() as recording, Connection(link, mission.table, realtime=realtime) as connection:
        bench = Bench(mission, seed, connection, simulator, source)
        if out is not None:
            bench.log = recording.enter_context(
                _recording(Path(out), log_header(mission, seed, link.name, bench.plant.name, source), mission.table)
            )
        try:
            while bench.step():
                if progress is not None and bench.steps % _PROGRESS_STEPS == 1:
                    progress(bench.progress())
            result = bench.result()
        except (LinkError, TrapError) as error:
            kept = "" if out is None else f" The log so far is in {Path(out) / 'flight.log'}."
            raise LinkError(f"{error} The flight ended after {bench.steps} steps.{kept}") from None
        if bench.log is not None:
            bench.log.end(result.to_json())
    return result


def find_simulator(plant: str | Simulator) -> Simulator | None:
    """Return the outside simulator that `--plant` names, or None for the bench's own physics."""
    if isinstance(plant, Simulator):
        return plant
    if isinstance(plant, str) and plant.casefold() == OWN_PLANT:
        return None
    if isinstance(plant, str) and plant.casefold() == "basilisk":
        return BasiliskSimulator()
    raise InputError(f"The plant is softdock, basilisk, or from Python an instance of hil.Simulator; found {plant!r}.")


@contextmanager
def _recording(folder: Path, header: dict[str, Any], table: bytes) -> Iterator[LogWriter]:
    """However the flight ends, the folder's three files all tell of it, and none of an earlier one."""
    from hil.report.flight import write_report

    writer = LogWriter(folder / "flight.log", header, table)
    try:
        yield writer
    finally:
        writer.close()
        with warnings.catch_warnings(action="ignore", category=SoftdockWarning):  # that a log is cut short
            log = read_log(folder / "flight.log")
        write_trajectory(folder / "trajectory.csv", log)
        write_report(folder / "report.html", log)
