"""The hardware-in-the-loop bench: fly a mission on a flight computer, and read what it leaves behind."""

from typing import TYPE_CHECKING

from ground.lazy import lazy_names

if TYPE_CHECKING:
    from hil.basilisk.simulator import BasiliskSimulator
    from hil.bench import Progress, fly
    from hil.compiled.export import export_c
    from hil.links.connection import ComputerReport
    from hil.links.link import LinkError
    from hil.plant.plant import Contact
    from hil.plant.simulator import Motion, Setup, Simulator
    from hil.records.header import describe_log
    from hil.records.log import FlightLog, read_log
    from hil.records.trajectory import write_flown_oem, write_trajectory
    from hil.replaying import Difference, ReplayResult, replay
    from hil.report.flight import write_report
    from hil.result import Alarm, FlightResult

__all__ = [
    "Alarm",
    "BasiliskSimulator",
    "ComputerReport",
    "Contact",
    "Difference",
    "FlightLog",
    "FlightResult",
    "LinkError",
    "Motion",
    "Progress",
    "ReplayResult",
    "Setup",
    "Simulator",
    "describe_log",
    "export_c",
    "fly",
    "read_log",
    "replay",
    "write_flown_oem",
    "write_report",
    "write_trajectory",
]

__getattr__ = lazy_names(
    __name__,
    {
        "basilisk.simulator": ("BasiliskSimulator",),
        "bench": ("Progress", "fly"),
        "compiled.export": ("export_c",),
        "links.connection": ("ComputerReport",),
        "links.link": ("LinkError",),
        "plant.plant": ("Contact",),
        "plant.simulator": ("Motion", "Setup", "Simulator"),
        "records.header": ("describe_log",),
        "records.log": ("FlightLog", "read_log"),
        "records.trajectory": ("write_flown_oem", "write_trajectory"),
        "replaying": ("Difference", "ReplayResult", "replay"),
        "report.flight": ("write_report",),
        "result": ("Alarm", "FlightResult"),
    },
)
