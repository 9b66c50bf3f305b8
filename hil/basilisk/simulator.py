"""The `Simulator` that `--plant basilisk` names."""

from ground.arrays import Array
from ground.errors import InputError
from hil.basilisk.slosh import MODE_SHARE, slosh_of
from hil.plant.simulator import Motion, Setup, Simulator


class BasiliskSimulator(Simulator):
    """Basilisk's rigid body, thrusters, tank, slosh, drag, IMU and star tracker. It needs the extra `basilisk`.

    `slosh_share` of the propellant sloshes, or none with 0. Its `slosh_frequency` (rad/s) and its `slosh_damping`
    ratio are by default those of a bare, half-full sphere under the vehicle's strongest thrust.
    """

    has_sensor_errors = True

    def __init__(
        self,
        *,
        slosh_share: float = MODE_SHARE,
        slosh_frequency: float | None = None,
        slosh_damping: float | None = None,
    ) -> None:
        for name, value, least, most in (
            ("slosh_share", slosh_share, 0, 1),
            ("slosh_frequency", slosh_frequency, 1e-3, 100),
            ("slosh_damping", slosh_damping, 0, 1),
        ):
            if value is not None and not least <= value <= most:
                raise InputError(f"{name} must be from {least:g} to {most:g}; found {value!r}.")
        try:
            from Basilisk import __version__

            from hil.basilisk.vehicles import Vehicles
        except ImportError as error:
            raise InputError(
                f'This plant needs Basilisk ({error}). In softdock\'s folder, run: pip install ".[basilisk]"'
            ) from None
        self.name = f"Basilisk {__version__}"
        self._build, self._slosh = Vehicles, (slosh_share, slosh_frequency, slosh_damping)

    def start(self, setup: Setup) -> None:
        self._vehicles = self._build(setup, slosh_of(setup.scenario.vehicle, *self._slosh))

    def advance(self, duration: float, on_times: Array, forces: Array) -> Motion:
        return self._vehicles.advance(duration, on_times, forces)
