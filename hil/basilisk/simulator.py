"""The `Simulator` that `--plant basilisk` names."""

from ground.arrays import Array
from ground.errors import InputError
from hil.plant.simulator import Motion, Setup, Simulator


class BasiliskSimulator(Simulator):
    """Basilisk's rigid body, thrusters, tank, slosh, drag, IMU and star tracker. It needs the extra `basilisk`.

    The slosh is the scenario's. A vehicle with attitude and no `[slosh]` gets that table's defaults.
    """

    has_sensor_errors = True

    def __init__(self) -> None:
        try:
            from Basilisk import __version__

            from hil.basilisk.vehicles import Vehicles
        except ImportError as error:
            raise InputError(
                f'This plant needs Basilisk ({error}). In softdock\'s folder, run: pip install ".[basilisk]"'
            ) from None
        self.name = f"Basilisk {__version__}"
        self._build = Vehicles

    def start(self, setup: Setup) -> None:
        self._vehicles = self._build(setup)

    def advance(self, duration: float, on_times: Array, forces: Array) -> Motion:
        return self._vehicles.advance(duration, on_times, forces)
