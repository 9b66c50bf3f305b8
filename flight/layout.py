"""Where everything stands in a mission table. docs/formats.md describes the file around it.

A table is a list of sections, and a section is a run of records of 32-bit words. A feature adds a section, or a word
at the end of a record, and renumbers nothing. Lengths are mm, speeds µm/s and times steps unless stated.

Each record's KINDS has a letter for each word, by which its range is checked:
c a count from zero up, q a signed quantity, f a fraction (Q15), g a gain. flight/fixed.py defines them.
"""

from flight.compat import const
from flight.features import WITH_PARAMETERS, WITH_WAYPOINTS

TABLE_MAGIC = b"SDTB"
TABLE_VERSION = const(2)
TABLE_HEADER_BYTES = const(12)  # magic, version, number of sections
TABLE_TAG_BYTES = const(12)  # of each section: id, number of records, words in a record
TABLE_MAX_WORDS = const(5120)
ATTITUDE_MAX_WORDS = const(2560)  # more, for the sections of a vehicle with attitude
BURN_UNIT = const(100)  # burns count 100 µm/s, so that kilometres a second fit

# Section ids. One that is absent has no records.
SETTINGS = const(0)
EVENTS = const(1)
SEGMENTS = const(2)
RANGING = const(3)
BANDS = const(4)
ROWS = const(5)
GATES = const(6)
STOPS = const(7)
GUARD = const(8)
TRUST = const(9)
ESCAPES = const(10)
PORT = const(11)
RIGID_BODY = const(12)
JET_EFFECTS = const(13)
RECIPES = const(14)
JET_CASES = const(15)
MOUNTS = const(16)
POINTING = const(17)
FRAME_RATES = const(18)
PARAMETERS = const(19)
WAYPOINTS = const(20)

# The settings: one record, which stands first, so that these are indices into the whole table
RATE = const(0)  # steps a second
CYCLE_START = const(1)  # from here on the segments repeat, once an orbit
CYCLE_STEPS = const(2)
QUIET_LIMIT = const(3)  # the most an accelerometer reads in a step without thrust
TAIL_STEPS = const(4)  # how long thrust lingers after a valve closes
PUSH = const(5)  # what a thruster adds in a whole step, at the starting mass
MAIN_PUSH = const(6)  # the same for the main engine
MAIN_THRESHOLD = const(7)  # larger burns use the main engine; in BURN_UNIT
MAX_SHIFT = const(8)  # how far corrections may move the arrival
STEER_K1 = const(9)  # k1 of eq. 146, or LIMIT for "the range itself"
BRAKING_LAW = const(10)
APPROACH_SPEED = const(11)
ENTRY_SPEED = const(12)  # at the end of homing
SWITCH_BAND = const(13)  # dead band of the switching line, as a speed
DETOUR_RADIUS = const(14)  # of the way round the target
ENTRY_STOP = const(15)  # the stop where the final approach begins
CONTACT_SPEED = const(16)
COMMIT_RANGE = const(17)  # too close to stop: nothing interrupts the approach inside this
MAX_CONTACT_SPEED = const(18)
CORRIDOR_THROAT = const(19)  # the corridor's half-width at the port
TRANSFER_KEEP_OUT = const(20)
BLIND_HOLD = const(21)
BLIND_RETREAT = const(22)
RETREAT_RANGE = const(23)
DRIFT_SPEED = const(24)  # least along-track excess of a retreat
MIN_PULSE = const(25)  # the minimum impulse bit, as a share of a step
VALVE_RESPONSE = const(26)  # share of a pulse's impulse that arrives within its own step
VALVE_DECAY = const(27)  # share of what is still outstanding that arrives in each later step
CROSS_COUPLING = const(28)  # share of thrust that may appear on another axis
THRUST_SIGMA = const(29)  # one sigma of a measured speed change
RESERVE_MASS = const(30)  # retreat when the gauge falls to this
STEER_K2 = const(31)
STEER_TURN_BIAS = const(32)  # share of the frame's own turning that the line of sight should keep
STEER_RESPONSE = const(33)  # step over time constant
BRAKE_RESPONSE = const(34)  # S1 of eq. 250 times the step
CORRIDOR_SLOPE = const(35)
STEER_GRAVITY_BIAS = const(36)  # radial offset to the sideways impulse that answers its gravity gradient
BRAKE_ROOT_GAIN = const(37)  # K of eq. 250: √mm to µm/s
BRAKE_ROOT_LEAD = const(38)  # K²/2 times the step, applied to ONE
SWITCH_SLOPE = const(39)  # 1/K of eq. 251: range to speed
FINAL_SLOPE = const(40)  # range to wanted closing speed
FINAL_LIMIT_SLOPE = const(41)  # range to allowed closing speed, on the final approach
HOMING_LIMIT_SLOPE = const(42)  # the same while homing
SETTINGS_KINDS = b"c" * 25 + b"f" * 11 + b"g" * 7

BRAKE_AT_GATES = const(0)  # several gates, or the single one of eqs. 224-229
BRAKE_SQUARE_ROOT = const(1)
BRAKE_SWITCHING_LINE = const(2)

# An event: a planned burn, a midcourse correction or an arrival burn
EVENT_STEP = const(0)
EVENT_WAKE = const(1)  # the computer may sleep until this step
EVENT_KIND = const(2)
EVENT_SOURCE = const(3)  # where the deviation comes from
EVENT_BURN = const(4)  # three, in BURN_UNIT
EVENT_REFERENCE = const(7)  # six: the reference state at EVENT_STEP; for an arrival, after the burn
EVENT_SHIFT_AXIS = const(13)  # three: the direction of q in eq. 189
EVENT_CORRECTION = const(16)  # 3×6: deviation to this burn's correction
EVENT_ARRIVAL = const(34)  # 3×6: deviation to the arrival burn's correction
EVENT_SHIFT_TIME = const(52)  # 1/|q|; zero keeps the shift as it is
EVENT_SHIFT_SLANT = const(53)  # k/√(q² - k²)
EVENT_SHIFT_BURN = const(54)  # three: q, for each step of delay
EVENT_SHIFT_ARRIVAL = const(57)  # three: the arrival burn's change for each step of delay
EVENT_WORDS = const(60)
EVENT_KINDS = b"c" * 4 + b"q" * 9 + b"fff" + b"g" * 44

PLANNED_BURN = const(0)
MIDCOURSE_POINT = const(1)
ARRIVAL_BURN = const(2)

UNCORRECTED = const(0)
FROM_RADAR = const(1)  # or from a tracking fix, if the filter is not ready
FROM_FIX = const(2)

# A segment: the equations of relative motion over a stretch of time. Accelerations are nm/s for each step.
SEGMENT_STEP = const(0)
SEGMENT_RESIDUAL = const(1)  # three: what the linear terms miss along the reference trajectory
SEGMENT_GRADIENT = const(4)  # three: gravity gradient and centrifugal term of each axis
SEGMENT_SPIN_UP = const(7)  # the frame's angular acceleration
SEGMENT_CORIOLIS = const(8)
SEGMENT_TURN = const(9)  # the frame's rate: mm to µm/s
SEGMENT_ENERGY = const(10)  # two: x and y to the along-track speed that matches the target's energy
SEGMENT_WORDS = const(12)
SEGMENT_KINDS = b"cqqqgggggggg"

# A ranging sensor, the most trusted first
SENSOR_VALID = const(0)  # its bit in the frame's VALID word
SENSOR_AT = const(1)  # where its range, azimuth and elevation stand among the sensor words
SENSOR_CHANNELS = const(2)  # 3, or 4 if a range rate follows them
SENSOR_PRIORITY = const(3)  # one of higher priority starts the filter afresh when it takes over
SENSOR_FIRST_BAND = const(4)
SENSOR_BANDS = const(5)
SENSOR_WORDS = const(6)
SENSOR_RECORD_KINDS = b"cccccc"

# A band: one sensor over a span of ranges. It owns LEVELS filter rows.
BAND_TOP = const(0)  # the greatest range it serves
BAND_READY = const(1)  # the level from which guidance may trust the estimate
BAND_RANGE_LIMIT = const(2)  # the largest credible innovation at zero range and speed, for a settled filter
BAND_ANGLE_LIMIT = const(3)
BAND_RATE_LIMIT = const(4)
BAND_RANGE_SPREAD = const(5)  # how each limit grows with range or speed
BAND_ANGLE_SPREAD = const(6)
BAND_RATE_SPREAD = const(7)
BAND_LATENCY = const(8)  # µm/s to mm
BAND_WORDS = const(9)
BAND_KINDS = b"cccccfffg"

# A filter row: the gains for one band at one level of its gain schedule. Positions are corrected in µm.
LEVELS = const(12)
ROW_DWELL = const(0)  # measurements to take before going on to the next level
ROW_SPEED_SIGMA = const(1)  # one sigma of the velocity estimate's noise
ROW_WIDEN = const(2)  # factor on the innovation limits
ROW_ANGLE_TO_POSITION = const(3)
ROW_ANGLE_TO_VELOCITY = const(4)
ROW_RANGE_TO_POSITION = const(5)
ROW_RANGE_TO_VELOCITY = const(6)
ROW_RATE_TO_POSITION = const(7)
ROW_RATE_TO_VELOCITY = const(8)
ROW_WORDS = const(9)
ROW_KINDS = b"ccggggggg"

# A braking gate, farthest first. The first is at LIMIT and holds the approach speed.
GATE_RANGE = const(0)  # from the point being homed on
GATE_SPEED = const(1)
GATE_BAND = const(2)  # how far the speed may stray before it is trimmed
GATE_WORDS = const(3)
GATE_KINDS = b"ccc"

# A stop on the docking axis, farthest first. The last is the port itself. None means no target to dock with.
STOP_RANGE = const(0)
STOP_DWELL = const(1)  # zero to pass through; LIMIT to wait for a resume order
STOP_WORDS = const(2)
STOP_KINDS = b"cc"

# The guard: one record. Without it there is no guard, and the valve driver is never armed.
GUARD_KEEP_OUT = const(0)
GUARD_RADIUS = const(1)  # of the target
GUARD_LENGTH = const(2)
GUARD_BRAKING = const(3)  # twice the deceleration that can be counted on, mm/s²
GUARD_NEAR = const(4)  # inside this range the escape follows from the guard's estimate, even during the transfer
GUARD_SPEED = const(5)  # the least at which such an escape leaves
GUARD_MOST = const(6)  # the largest Δv of an escape along an axis
GUARD_BIAS = const(7)  # the largest accelerometer bias that is learned, in a step
GUARD_NEEDED = const(8)  # the VALID bits of the sensors that can dock; the mission needs one
GUARD_NEEDED_FAR = const(9)  # and of those that can see the end of the transfer, which needs one too
GUARD_MAIN_EVENTS = const(10)  # the mission needs the main engine until this many events are past
GUARD_TIME = const(11)  # allowed for the approach, holds aside
GUARD_START_MARGIN = const(12)  # how wrong GUARD_START may be
GUARD_START = const(13)  # six: the state at step zero
GUARD_FUEL = const(19)  # share of the starting mass that the mission may burn, holds aside
GUARD_KINDS = b"c" * 13 + b"qqqqqqf"

# How far the guard trusts a sensor: a record for each of RANGING's, and as long, so that one offset leads across
TRUST_NOISE = const(0)  # one sigma of a measured position, at zero range
TRUST_MARGIN = const(1)  # the most that honest biases put that position off, at zero range
TRUST_SETTLE = const(2)  # the longest that the filter takes to settle on it
TRUST_REPEATS = const(3)  # equal readings in a row that mean a frozen channel; LIMIT if it is too quiet to tell
TRUST_SPREAD = const(4)  # how the noise grows with range
TRUST_LATENCY = const(5)  # µm/s to mm
TRUST_KINDS = b"ccccfg"

# An escape from the transfer, in order. Each holds from its own place until the next one's.
ESCAPE_LEG = const(0)  # twice the number of the event in hand, plus one while it burns
ESCAPE_FROM = const(1)  # the step; or in a burn, minus the largest component still to be gained, in BURN_UNIT
ESCAPE_BURN = const(2)  # two: Δv along x and y
ESCAPE_WORDS = const(4)
ESCAPE_KINDS = b"cqqq"

# The target's port, if it does not face -y: one record
PORT_AXES = const(0)  # nine: the port frame's axes in the local frame. The port faces its -y
PORT_UNSEEN = const(9)  # not zero if the radar cannot turn to the docking axis
PORT_KINDS = b"f" * 9 + b"c"

# The chaser as a rigid body: one record. Without it the chaser is a point, and the sections after this one are absent.
# Angles are µrad, rates µrad/s, and vectors in body axes unless stated.
GYRO_DRIFT = const(0)  # the most by which an honest gyro puts the attitude off in a step, nrad
GYRO_MOST_BIAS = const(1)  # that is learned, nrad/s
GYRO_FLOOR = const(2)  # the most that noise changes its rate by
GYRO_JOLT = const(3)  # more than the jets can change the rate by in a step
METER_FLOOR = const(4)  # the most that the accelerometer's errors add up to in eight steps, µm/s
TRACKER_LIMIT = const(5)  # the largest credible innovation of a settled estimate
START_MARGIN = const(6)  # how wrong START_ATTITUDE may be
MOST_MARGIN = const(7)  # with which the mission goes on
TILT_LIMIT = const(8)
SLEW_RATE = const(9)
CONTACT_RATE = const(10)  # the fastest when not slewing
RATE_NOISE = const(11)  # of the estimate; the autopilot ignores less
SLEEP_DEADBAND = const(12)
CRUISE_DEADBAND = const(13)
CONTACT_DEADBAND = const(14)
MOST_MISALIGNMENT = const(15)  # beyond the deadband, with which the final approach goes on
LOOK_RANGE = const(16)  # mm: inside this the docking attitude is held, wherever the target is
SENSOR_REACH = const(17)  # mm: beyond this the docking sensor need not be pointed
NAP_STEPS = const(18)  # the longest between frames
BLIND_PUSH = const(19)  # steps of thrust with neither gyro nor fix, after which a push waits for one
LEAST_TURN = const(20)  # three: the minimum impulse bit about each axis
START_ATTITUDE = const(23)  # four: a quaternion as flight/attitude/rotation.py keeps one
DOCKED_ATTITUDE = const(27)
START_RATE = const(31)  # three
CHASER_PORT = const(34)  # three, mm
DOCKED_PORT = const(37)  # the same in the local frame, at the docking attitude
METER_MOUNT = const(40)  # three: where the accelerometer is, mm
DOCKING_AXIS = const(43)  # three: the way the target's port faces, in the local frame
LOOK_COSINE = const(46)  # of the angle off that axis from which the vehicle points at the target
RADAR_POLE = const(47)  # three: the axis of the radar's blind cone at the docking attitude, in the local frame
RADAR_COSINE = const(50)  # of the angle from it within which the vehicle points at the target too
LEAST_PULSE = const(51)  # of a jet, as a share of a step
TRACKER_GAIN = const(52)
JET_ERROR = const(53)  # the most that honest jets are off, as a share of their pulses' size
GYRO_BIAS_GAIN = const(54)  # µrad of innovation to nrad/s
ENGINE_TORQUE = const(55)  # the main engine's Δv to the most Δω that it may add, times TURN_LEVER
TURN_LEVER = const(56)  # three: µrad/s to µm/s
STOPPING_GAIN = const(59)  # three: √(2a), √µrad to µrad/s
RIGID_BODY_KINDS = b"c" * 23 + b"q" * 11 + b"f" * 20 + b"g" * 8

# A jet, in the scenario's order
JET_STRING = const(0)  # its bit
JET_SIZE = const(1)  # the length of JET_EFFECT, with Δω times TURN_LEVER
JET_EFFECT = const(2)  # six: the Δv and Δω of a whole step, at the starting mass
JET_SIGNATURE = const(8)  # six: the direction of that, likewise levered
JET_WORDS = const(14)
JET_KINDS = b"cc" + b"q" * 6 + b"f" * 6

# A recipe: the jets for a pure force, or a pure turn, one way along one axis
RECIPE_WHOLE = const(0)  # the Δv or Δω for which the busiest of them fires a whole step
RECIPE_JETS = const(1)  # six: 65536 times a jet's number from zero, plus its share of the step; zero ends them
RECIPE_WORDS = const(7)
RECIPE_KINDS = b"c" * 7

# A case: all well; then each jet dead; then each of four strings shut
CASE_STRINGS = const(0)  # the bits of those to open
CASE_CAN_DOCK = const(1)  # zero if the vehicle can only try to leave
CASE_RECIPES = const(2)  # twelve: their numbers, for +x, -x, +y and so on; forces first
CASE_WORDS = const(14)
CASE_KINDS = b"c" * 14

# Where a ranging sensor is: a record for each of RANGING's
MOUNT_VALID = const(0)  # as SENSOR_VALID
MOUNT_POSE = const(1)  # where its relative attitude stands among the sensor words, or zero
MOUNT_POSITION = const(2)  # three, mm
MOUNT_ORIGIN = const(5)  # three, local: from the docked centre of mass to the point that it measures to
MOUNT_LATENCY = const(8)  # of a second
MOUNT_WORDS = const(9)
MOUNT_KINDS = b"ccfffqqqf"

# The attitude to hold until an event is over: a quaternion for each of EVENTS
POINTING_WORDS = const(4)
POINTING_KINDS = b"qqqq"

# A knot of the local frame's rate. The first is at step zero, and the last an orbit later.
KNOT_STEP = const(0)
KNOT_RATE = const(1)  # nrad/s
KNOT_SLOPE = const(2)  # steps to nrad/s
KNOT_WORDS = const(3)
KNOT_KINDS = b"cqg"

# A parameter of a user's own law, which flight/parameters.py reads
PARAMETER_KEY = const(0)  # the CRC-24 of its name
PARAMETER_READ_AS = const(1)  # the bits of the kinds that it can be
PARAMETER_QUANTITY = const(2)  # its value as each of these; zero if it cannot be one
PARAMETER_FRACTION = const(3)
PARAMETER_GAIN = const(4)
PARAMETER_NAME = const(5)  # six: four letters of seven bits in each, the first lowest
PARAMETER_LETTERS = const(24)
PARAMETER_WORDS = const(11)
PARAMETER_KINDS = b"ccqfgcccccc"
MOST_PARAMETERS = const(16)

# A waypoint, or a corner on the way to one. The record begins as the settings do, with the constants of the steering
# and braking laws for the leg that leads there.
WAYPOINT_POSITION = const(43)  # three, local
WAYPOINT_PORT_POSITION = const(46)  # the same in the port frame
WAYPOINT_REACH = const(49)  # nearer than this, the leg is over
WAYPOINT_BEYOND = const(50)  # from a corner, the way that is left to its waypoint
WAYPOINT_DWELL = const(51)
WAYPOINT_GATE_COUNT = const(52)
WAYPOINT_GATES = const(53)
MOST_LEG_GATES = const(6)
WAYPOINT_WORDS = const(71)
WAYPOINT_KINDS = b"c" * 25 + b"f" * 11 + b"g" * 7 + b"q" * 6 + b"c" * 22

KINDS = (
    SETTINGS_KINDS,
    EVENT_KINDS,
    SEGMENT_KINDS,
    SENSOR_RECORD_KINDS,
    BAND_KINDS,
    ROW_KINDS,
    GATE_KINDS,
    STOP_KINDS,
    GUARD_KINDS,
    TRUST_KINDS,
    ESCAPE_KINDS,
    PORT_KINDS,
    RIGID_BODY_KINDS,
    JET_KINDS,
    RECIPE_KINDS,
    CASE_KINDS,
    MOUNT_KINDS,
    POINTING_KINDS,
    KNOT_KINDS,
) + (((PARAMETER_KINDS, WAYPOINT_KINDS) if WITH_WAYPOINTS else (PARAMETER_KINDS,)) if WITH_PARAMETERS else ())
