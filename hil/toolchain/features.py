"""Which of the optional parts in flight/features.py a table needs."""

from flight import layout
from ground.tables.file import checked_table


def settings_for(table: bytes | None) -> dict[str, int]:
    """Return the constants that a MicroPython build for this table sets. With no table, it has every feature."""
    if table is None:
        return {}
    present = {section for section, count in enumerate(checked_table(table, "The table").counts) if count}
    needed = {
        "WITH_ATTITUDE": layout.RIGID_BODY in present,
        "WITH_POINT_MASS": layout.RIGID_BODY not in present,
        "WITH_TURNED_PORT": layout.PORT in present,
        "WITH_PARAMETERS": bool({layout.PARAMETERS, layout.WAYPOINTS} & present),  # the sections' ids leave no gap
        "WITH_WAYPOINTS": layout.WAYPOINTS in present,
        "WITH_RETREAT": layout.GUARD not in present,
    }
    return {f"flight.features.{name}": int(value) for name, value in needed.items()}


def heap_for(table: bytes) -> int:
    """Return the heap (KiB) that the build for this table is to fly in."""
    return 96 if settings_for(table)["flight.features.WITH_ATTITUDE"] else 64
