"""Feeds a log's sensor frames to a flight computer again, and compares its answers with the recorded ones."""

import os
from dataclasses import asdict, dataclass
from typing import Any

from flight import frame
from hil.links.connection import ComputerReport, Connection, open_link
from hil.links.frames import riders_of, words_of
from hil.links.link import Link
from hil.records.log import RESTARTED, FlightLog, read_log, recorded_answer
from hil.result import CommandDigest
from hil.toolchain.own import flight_code_hash, flight_source

_WORD_NAMES = (
    *("step", "thrust x", "thrust y", "thrust z", "main", "string", "sleep", "fix wanted", "mode", "alarms"),
    *(f"estimate {name}" for name in ("x", "y", "z", "vx", "vy", "vz")),
    "filter row",
    *(f"jets {jet} and {jet + 1}" for jet in range(1, frame.MOST_JETS, 2)),
    *(f"attitude {part}" for part in "wxyz"),
    *(f"{name} {axis}" for name in ("body rate", "gyro bias", "attitude error") for axis in "xyz"),
    *("deadband", "attitude margin", "jet table", "inertial sensors dropped"),
)
_COMPARED = {frame.JETS: slice(frame.JET_PULSES, frame.JET_PULSES + frame.MOST_JETS // 2), frame.BODY: slice(1, None)}


@dataclass(frozen=True)
class Difference:
    """The first `word` that differs, at `step` and `time` (s). None stands for no answer at all."""

    step: int
    time: float
    word: str
    recorded: int | None
    replayed: int | None


@dataclass(frozen=True)
class ReplayResult:
    """`steps` were replayed, up to and including the first `difference`. `complete` is False for a cut log.

    `older_flight_code` is True if the log was not made by the source that replayed it, which may explain a difference.
    `logged_flight` is the folder of flight source that made the log, if that was a user's.
    """

    identical: bool
    steps: int
    complete: bool
    difference: Difference | None
    command_digest: str
    computer: ComputerReport
    older_flight_code: bool = False
    logged_flight: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Return what `softdock replay --json` prints."""
        return asdict(self)


def replay(
    log: FlightLog | str | os.PathLike[str],
    *,
    on: str | os.PathLike[str] | Link = "micropython",
    flight: str | os.PathLike[str] | None = None,
) -> ReplayResult:
    """Replay a log on the computer `on`, with the source `flight`, as for `fly`. All but the step time must match."""
    source = flight_source(flight)
    log = log if isinstance(log, FlightLog) else read_log(log)
    digest, difference, steps = CommandDigest(), None, 0
    with Connection(open_link(on, log.table, source), log.table) as connection:
        for record in log.records:
            if record["flags"] & RESTARTED:
                connection.restart()
            sent = record["sent"][: record["sent_count"]].tobytes()
            reply = connection.exchange(sent) if sent else None
            if reply is not None:
                digest.add(reply)
            steps += 1
            if (old := _words(recorded_answer(record))) != (new := _words(reply)):
                word = next(index for index in range(len(old)) if old[index] != new[index])
                step = int(record["step"])
                difference = Difference(step, step / log.header["rate"], _WORD_NAMES[word], old[word], new[word])
                break
        computer = connection.report()
    older = log.header.get("flight_code") != flight_code_hash(source)
    complete, folder = log.result is not None, log.header.get("flight")
    return ReplayResult(difference is None, steps, complete, difference, str(digest), computer, older, folder)


def _words(reply: bytes | None) -> tuple[int | None, ...]:
    if reply is None:
        return (None,) * len(_WORD_NAMES)
    words, riders = words_of(reply[-frame.FRAME_BYTES :])[: frame.STEP_TIME], riders_of(reply)
    for kind, compared in _COMPARED.items():
        words += words_of(riders.get(kind, bytes(frame.FRAME_BYTES)))[compared]
    return words
