"""Manoeuvre and launch-timing calculations from the Orbital Flight Handbook (1963), chapters VI and VII.

Units are SI and radians. Formulas broadcast over arrays; whatever yields burns returns a `Plan`. Input that a
formula cannot take raises `InputError`, and input beyond its accuracy gives a `SoftdockWarning`.
"""

from ground.handbook.accuracy.export import write_sensitivities
from ground.handbook.accuracy.final_orbit import (
    CorrectionErrors,
    EccentricityDistribution,
    final_orbit_errors,
    final_orbit_spread,
)
from ground.handbook.accuracy.growth import OrbitErrors, error_growth, injection_sensitivities
from ground.handbook.accuracy.sensitivity import (
    CorrectionResiduals,
    Sensitivities,
    correction_residuals,
    sensitivities,
)
from ground.handbook.braking import (
    BrakingBurn,
    BrakingGates,
    BrakingSchedule,
    braking_burn,
    braking_gates,
    braking_schedule,
)
from ground.handbook.braking_errors import BrakingTrials, braking_trials
from ground.handbook.braking_laws import BrakingRun, square_root_braking, switching_braking
from ground.handbook.launch.compatible import CompatibleOrbit, compatible_orbit, two_pass_inclination
from ground.handbook.launch.intersection import Intersection, TangentTransfer, orbit_intersections
from ground.handbook.launch.parking import ParkingLaunch, parking_launch
from ground.handbook.launch.site import LaunchAzimuth, LaunchSite, launch_azimuth
from ground.handbook.launch.timing import LaunchTiming, launch_timing
from ground.handbook.launch.window import (
    DelayCost,
    LaunchWindow,
    launch_delay_cost,
    launch_window,
    node_shift_cost,
    node_shift_window,
)
from ground.handbook.manoeuvres.adjustments import change_plane, change_shape, circularise
from ground.handbook.manoeuvres.circles import (
    best_apoapsis_ratio,
    bielliptic,
    bielliptic_break_even,
    bielliptic_cost,
    bielliptic_thresholds,
    hohmann,
    hohmann_cost,
    three_impulse_plane_change,
)
from ground.handbook.manoeuvres.impulse import Impulse, apply_impulse, impulse_between
from ground.handbook.manoeuvres.phasing import change_phase, correction_routine, shift_ground_track
from ground.handbook.manoeuvres.planes import AzimuthTurn, azimuth_turn
from ground.handbook.manoeuvres.small import small_correction_dv, small_crossing_dv
from ground.handbook.manoeuvres.transfers import cheapest_transfer, transfer_costs, two_impulse_transfer
from ground.handbook.propulsion.cutoff import (
    BurnBudget,
    accelerometer_cutoff_budget,
    largest_acceleration,
    timed_cutoff_budget,
)
from ground.handbook.propulsion.engine import (
    Chamber,
    Nozzle,
    propellant_flows,
    pump_power,
    size_chamber,
    size_nozzle,
)
from ground.handbook.propulsion.finite_burn import FiniteBurn, finite_burn_effects, finite_burn_state
from ground.handbook.propulsion.micro_thrust import ElementChanges, micro_thrust_changes
from ground.handbook.propulsion.rocket import propellant_fraction, rocket_dv
from ground.handbook.propulsion.spirals import RadialSwing, Spiral, radial_swing, spiral, spiral_escape_dv
from ground.handbook.propulsion.upkeep import (
    Atmosphere,
    DragUpkeep,
    Reboost,
    Upkeep,
    cancel_drag,
    cancel_oblateness,
    oblateness_cancellation,
    reboost_cycle,
)
from ground.handbook.relative.circles import CircleDiagram, GilbertCircle, circle_diagram
from ground.handbook.relative.closure import Closure, limiting_closure, lofted_closure, two_impulse_closure
from ground.handbook.relative.motion import RelativeMotion, relative_motion
from ground.handbook.steering import (
    Approach,
    SteeringHistory,
    collision_bias,
    collision_steering,
    proportional_bias,
    proportional_steering,
    settled_collision_rate,
)

__all__ = [
    "Approach",
    "Atmosphere",
    "AzimuthTurn",
    "BrakingBurn",
    "BrakingGates",
    "BrakingRun",
    "BrakingSchedule",
    "BrakingTrials",
    "BurnBudget",
    "Chamber",
    "CircleDiagram",
    "Closure",
    "CompatibleOrbit",
    "CorrectionErrors",
    "CorrectionResiduals",
    "DelayCost",
    "DragUpkeep",
    "EccentricityDistribution",
    "ElementChanges",
    "FiniteBurn",
    "GilbertCircle",
    "Impulse",
    "Intersection",
    "LaunchAzimuth",
    "LaunchSite",
    "LaunchTiming",
    "LaunchWindow",
    "Nozzle",
    "OrbitErrors",
    "ParkingLaunch",
    "RadialSwing",
    "Reboost",
    "RelativeMotion",
    "Sensitivities",
    "Spiral",
    "SteeringHistory",
    "TangentTransfer",
    "Upkeep",
    "accelerometer_cutoff_budget",
    "apply_impulse",
    "azimuth_turn",
    "best_apoapsis_ratio",
    "bielliptic",
    "bielliptic_break_even",
    "bielliptic_cost",
    "bielliptic_thresholds",
    "braking_burn",
    "braking_gates",
    "braking_schedule",
    "braking_trials",
    "cancel_drag",
    "cancel_oblateness",
    "change_phase",
    "change_plane",
    "change_shape",
    "cheapest_transfer",
    "circle_diagram",
    "circularise",
    "collision_bias",
    "collision_steering",
    "compatible_orbit",
    "correction_residuals",
    "correction_routine",
    "error_growth",
    "final_orbit_errors",
    "final_orbit_spread",
    "finite_burn_effects",
    "finite_burn_state",
    "hohmann",
    "hohmann_cost",
    "impulse_between",
    "injection_sensitivities",
    "largest_acceleration",
    "launch_azimuth",
    "launch_delay_cost",
    "launch_timing",
    "launch_window",
    "limiting_closure",
    "lofted_closure",
    "micro_thrust_changes",
    "node_shift_cost",
    "node_shift_window",
    "oblateness_cancellation",
    "orbit_intersections",
    "parking_launch",
    "propellant_flows",
    "propellant_fraction",
    "proportional_bias",
    "proportional_steering",
    "pump_power",
    "radial_swing",
    "reboost_cycle",
    "relative_motion",
    "rocket_dv",
    "sensitivities",
    "settled_collision_rate",
    "shift_ground_track",
    "size_chamber",
    "size_nozzle",
    "small_correction_dv",
    "small_crossing_dv",
    "spiral",
    "spiral_escape_dv",
    "square_root_braking",
    "switching_braking",
    "three_impulse_plane_change",
    "timed_cutoff_budget",
    "transfer_costs",
    "two_impulse_closure",
    "two_impulse_transfer",
    "two_pass_inclination",
    "write_sensitivities",
]
