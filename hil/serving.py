"""A flight computer on a pair of byte streams, for a plant that speaks frames itself."""

import os
import warnings
from collections.abc import Callable

from flight import frame
from flight.layout import RATE, RIGID_BODY
from ground.errors import SoftdockWarning
from ground.tables.file import checked_table
from hil.links.connection import check_table
from hil.links.frames import FrameFinder, kind_of, packed, words_of
from hil.links.link import Link


def serve(link: Link, table: bytes, source: int, write: Callable[[bytes], None]) -> int:
    """Answer the frames that come from the descriptor `source`, until it ends. Return how many were damaged.

    The computer is restarted first, and must prove that it holds `table`. It then sees every byte, noise included.
    """
    loaded = checked_table(table, "The table")
    link.send(restart := packed(frame.RESTART))
    check_table(link.name, words_of(link.receive(restart, 0.0)), table)
    finder, period, last_step = FrameFinder(), 0.0, None
    takes_riders = warned = False
    while data := os.read(source, finder.missing):  # so at most one frame is completed
        link.send(data)
        for request in finder.feed(data):
            kind, words = kind_of(request), words_of(request)
            takes_riders |= frame.MORE_SENSORS <= kind <= frame.BODY_REPORT
            if kind in (frame.SENSORS, frame.SENSORS_AGAIN):
                takes_riders |= bool(words[frame.VALID] & frame.DRIVER_FITTED)
                if loaded.counts[RIGID_BODY] and not takes_riders and not warned:
                    message = "This vehicle has attitude, and cannot be flown without MORE_SENSORS frames."
                    warnings.warn(message, SoftdockWarning, stacklevel=2)
                    warned = True
                waited = 0 if last_step is None else max(words[frame.STEP] - last_step, 0)
                answer, last_step = link.receive(packed(frame.SENSORS, words), waited * period), words[frame.STEP]
                write(answer if takes_riders else answer[-frame.FRAME_BYTES :])
            elif frame.SENSORS < kind <= frame.BEGIN:
                write(link.receive(request, 0.0))
                if kind != frame.QUERY:
                    realtime = kind == frame.BEGIN and words[frame.REALTIME]
                    period, last_step = 1 / loaded.words[RATE] if realtime else 0.0, None
    return finder.damaged + (finder.missing < frame.FRAME_BYTES)
