"""The flight computer's modes and alarms, in words."""

from flight import alarms, modes

MODE_NAMES = {
    modes.NO_TABLE: "no table",
    modes.COAST: "coast",
    modes.BURN: "burn",
    modes.MIDCOURSE: "midcourse",
    modes.ACQUIRE: "acquire",
    modes.HOMING: "homing",
    modes.BRAKING: "braking",
    modes.FINAL: "final approach",
    modes.HOLD: "hold",
    modes.RETREAT: "retreat",
    modes.DRIFT: "drift",
    modes.PARKED: "parked",
}

ALARM_TEXTS = {
    alarms.OUTSIDE_CORRIDOR: "The chaser left the approach corridor; holding to centre it.",
    alarms.TOO_FAST: "The closing speed was over the limit for its range; holding.",
    alarms.KEEP_OUT: "The transfer was entering the keep-out sphere; holding.",
    alarms.SENSOR_STALE: "No measurement for too long; holding until one comes.",
    alarms.SENSOR_LOST: "The sensors did not come back; retreating.",
    alarms.FUEL_LOW: "Only the reserve of propellant is left; retreating.",
    alarms.THRUSTER_DEAD: "A thruster gave less than half its thrust; changing string.",
    alarms.THRUSTER_STUCK: "Thrust was measured that nobody asked for; isolating the string.",
    alarms.SECOND_THRUSTER: "String B failed too; retreating.",
    alarms.MAIN_DEAD: "The main engine failed; burning on the thrusters.",
    alarms.WAS_RESET: "The computer was reset; it will hold until ordered to resume.",
    alarms.TOO_MANY_HOLDS: "The approach broke its limits a fourth time; retreating.",
    alarms.ABORT_ORDERED: "An abort was ordered; retreating.",
    alarms.BURN_MISSED: "A burn came over a minute late and was skipped.",
    alarms.LINK_GAP: "No frame came for over three seconds; the valves were shut meanwhile.",
    alarms.TABLE_REFUSED: "The table was refused; nothing will fire.",
    alarms.SENSOR_DROPPED: "A sensor disagreed with the guard's estimate, and was dropped.",
    alarms.ACCELEROMETER_DROPPED: "The accelerometer read what cannot be; escaping on the clock.",
    alarms.COLLISION_COURSE: "The guard saw a contact coming that would not be a docking; escaping.",
    alarms.GIVEN_UP: "The mission can no longer succeed; stopping on a safe orbit.",
    alarms.COMMANDS_STOPPED: "Commands stopped for longer than was safe; the valve driver fired the escape.",
    alarms.GYRO_DROPPED: "The gyro reads what cannot be; escaping on the star tracker and the jets' model.",
    alarms.TRACKER_DROPPED: "The star tracker disagrees with the gyro, and is not used any more.",
    alarms.ATTITUDE_IN_DOUBT: "The attitude is not known well enough to go on; escaping.",
    alarms.MISALIGNED: "The ports are not lined up for contact; holding.",
}


def alarm_numbers(word: int) -> list[int]:
    """Return the alarms that are set in an ALARMS word."""
    return [number for number in ALARM_TEXTS if word >> number & 1]
