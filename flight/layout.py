"""Where everything stands in a mission table. docs/formats.md describes the file around it.

A table is a run of 32-bit words: the settings, then the records of six sections. Within the settings and
within each record the words are ordered by kind (counts, signed quantities, fractions, gains), so that a few
boundaries are enough to check every word's range. Lengths are mm, speeds µm/s and times steps unless stated.
"""

from flight.compat import const

TABLE_MAGIC = b"SDTB"
TABLE_VERSION = const(1)
TABLE_HEADER_BYTES = const(12)  # magic, version, number of words
TABLE_MAX_WORDS = const(5000)  # with the code, this fits a 64 KiB heap
BURN_UNIT = const(100)  # burns count 100 µm/s, so that kilometres a second fit

# Settings: counts, from zero up
EVENT_COUNT = const(0)
SEGMENT_COUNT = const(1)
BAND_COUNT = const(2)
GATE_COUNT = const(3)
STOP_COUNT = const(4)
RATE = const(5)  # steps a second
CYCLE_START = const(6)  # from here on the segments repeat, once an orbit
CYCLE_STEPS = const(7)
DOCKING_BAND = const(8)  # the docking sensor's first band; the radar's come before it
QUIET_LIMIT = const(9)  # the most an accelerometer reads in a step without thrust
TAIL_STEPS = const(10)  # how long thrust lingers after a valve closes
PUSH = const(11)  # what a thruster adds in a whole step, at the starting mass
MAIN_PUSH = const(12)  # the same for the main engine
MAIN_THRESHOLD = const(13)  # larger burns use the main engine; in BURN_UNIT
MAX_SHIFT = const(14)  # how far corrections may move the arrival
STEER_K1 = const(15)  # k1 of eq. 146, or LIMIT for "the range itself"
BRAKING_LAW = const(16)
APPROACH_SPEED = const(17)
ENTRY_SPEED = const(18)  # at the end of homing
SWITCH_BAND = const(19)  # dead band of the switching line, as a speed
DETOUR_RADIUS = const(20)  # of the way round the target
ENTRY_STOP = const(21)  # the stop where the final approach begins; zero stops means no target to dock with
CONTACT_SPEED = const(22)
COMMIT_RANGE = const(23)  # too close to stop: nothing interrupts the approach inside this
MAX_CONTACT_SPEED = const(24)
CORRIDOR_THROAT = const(25)  # the corridor's half-width at the port
TRANSFER_KEEP_OUT = const(26)
BLIND_HOLD = const(27)
BLIND_RETREAT = const(28)
RETREAT_RANGE = const(29)
DRIFT_SPEED = const(30)  # least along-track excess of a retreat
# Settings: fractions
SETTINGS_FRACTIONS = const(31)
MIN_PULSE = const(31)  # of a step
VALVE_RESPONSE = const(32)  # share of a pulse's impulse that arrives within its own step
VALVE_DECAY = const(33)  # share of what is still outstanding that arrives in each later step
CROSS_COUPLING = const(34)  # share of thrust that may appear on another axis
THRUST_DOUBT = const(35)  # error of a measured speed change
RESERVE_MASS = const(36)  # retreat when the gauge falls to this
STEER_K2 = const(37)
STEER_TURN_BIAS = const(38)  # share of the frame's own turning that the line of sight should keep
STEER_RESPONSE = const(39)  # step over time constant
BRAKE_RESPONSE = const(40)  # S1 of eq. 250 times the step
CORRIDOR_SLOPE = const(41)
# Settings: gains
SETTINGS_GAINS = const(42)
STEER_GRAVITY_BIAS = const(42)  # radial offset to the sideways impulse that answers its gravity gradient
BRAKE_ROOT_GAIN = const(43)  # K of eq. 250: √mm to µm/s
BRAKE_ROOT_LEAD = const(44)  # K²/2 times the step, applied to ONE
SWITCH_SLOPE = const(45)  # 1/K of eq. 251: range to speed
FINAL_SLOPE = const(46)  # range to wanted closing speed
FINAL_LIMIT_SLOPE = const(47)  # range to allowed closing speed, on the final approach
HOMING_LIMIT_SLOPE = const(48)  # the same while homing
SETTINGS_WORDS = const(49)

BRAKE_AT_GATES = const(0)  # several gates, or the single one of eqs. 224-229
BRAKE_SQUARE_ROOT = const(1)
BRAKE_SWITCHING_LINE = const(2)

# An event: a planned burn, a midcourse correction or an arrival burn
EVENT_STEP = const(0)
EVENT_WAKE = const(1)  # the computer may sleep until this step
EVENT_KIND = const(2)
EVENT_SOURCE = const(3)  # where the deviation comes from
EVENT_SIGNED = const(4)
EVENT_BURN = const(4)  # three, in BURN_UNIT
EVENT_REFERENCE = const(7)  # six: the reference state at EVENT_STEP; for an arrival, after the burn
EVENT_FRACTIONS = const(13)
EVENT_SHIFT_AXIS = const(13)  # three: the direction of q in eq. 189
EVENT_GAINS = const(16)
EVENT_CORRECTION = const(16)  # 3×6: deviation to this burn's correction
EVENT_ARRIVAL = const(34)  # 3×6: deviation to the arrival burn's correction
EVENT_SHIFT_TIME = const(52)  # 1/|q|; zero keeps the shift as it is
EVENT_SHIFT_SLANT = const(53)  # k/√(q² - k²)
EVENT_SHIFT_BURN = const(54)  # three: q, for each step of delay
EVENT_SHIFT_ARRIVAL = const(57)  # three: the arrival burn's change for each step of delay
EVENT_WORDS = const(60)

PLANNED_BURN = const(0)
MIDCOURSE_POINT = const(1)
ARRIVAL_BURN = const(2)

UNCORRECTED = const(0)
FROM_RADAR = const(1)  # or from a tracking fix, if the filter is not ready
FROM_FIX = const(2)

# A segment: the equations of relative motion over a stretch of time. Accelerations are nm/s for each step.
SEGMENT_STEP = const(0)
SEGMENT_SIGNED = const(1)
SEGMENT_RESIDUAL = const(1)  # three: what the linear terms miss along the reference trajectory
SEGMENT_GAINS = const(4)
SEGMENT_GRADIENT = const(4)  # three: gravity gradient and centrifugal term of each axis
SEGMENT_SPIN_UP = const(7)  # the frame's angular acceleration
SEGMENT_CORIOLIS = const(8)
SEGMENT_TURN = const(9)  # the frame's rate: mm to µm/s
SEGMENT_ENERGY = const(10)  # two: x and y to the along-track speed that matches the target's energy
SEGMENT_WORDS = const(12)

# A band: one sensor over a span of ranges. It owns RUNGS filter rows.
BAND_TOP = const(0)  # the greatest range it serves
BAND_READY = const(1)  # the rung from which guidance may trust the estimate
BAND_RANGE_GATE = const(2)  # outlier gates at zero range and speed, for a settled filter
BAND_ANGLE_GATE = const(3)
BAND_RATE_GATE = const(4)
BAND_FRACTIONS = const(5)
BAND_RANGE_SPREAD = const(5)  # how each gate grows with range or speed
BAND_ANGLE_SPREAD = const(6)
BAND_RATE_SPREAD = const(7)
BAND_GAINS = const(8)
BAND_LATENCY = const(8)  # µm/s to mm
BAND_WORDS = const(9)

# A filter row: the gains for one band and one length of memory. Positions are corrected in µm.
RUNGS = const(12)
ROW_DWELL = const(0)  # measurements to take before climbing to the next rung
ROW_SPEED_DOUBT = const(1)  # one sigma of the velocity estimate's noise
ROW_GAINS = const(2)
ROW_WIDEN = const(2)  # factor on the gates
ROW_ANGLE_TO_POSITION = const(3)
ROW_ANGLE_TO_VELOCITY = const(4)
ROW_RANGE_TO_POSITION = const(5)
ROW_RANGE_TO_VELOCITY = const(6)
ROW_RATE_TO_POSITION = const(7)
ROW_RATE_TO_VELOCITY = const(8)
ROW_WORDS = const(9)

# A braking gate, farthest first. The first is at LIMIT and holds the approach speed.
GATE_RANGE = const(0)  # from the point being homed on
GATE_SPEED = const(1)
GATE_BAND = const(2)  # how far the speed may stray before it is trimmed
GATE_WORDS = const(3)

# A stop on the docking axis, farthest first. The last is the port itself.
STOP_RANGE = const(0)
STOP_DWELL = const(1)  # zero to pass through; LIMIT to wait for a resume order
STOP_WORDS = const(2)
