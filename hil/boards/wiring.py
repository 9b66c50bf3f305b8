"""Sets up a mission's link as a boot would, so that a fault in it is found while the old mission is still active."""

from flight.frame import FRAME_BYTES
from hil.boards.image import Image
from hil.boards.repl import BoardError, Repl
from hil.toolchain.building import CodeForm
from hil.toolchain.joining import relinked

# By `sys.platform`, the ports whose machine.UART has no `tx` or `rx`. "pyboard" is every STM32.
_FIXED_PINS = ("pyboard", "mimxrt", "renesas-ra", "zephyr")
_SET_UP = {
    "console": "from flight.board.ports import Console\nlaunch.micropython.kbd_intr\nConsole()",
    "uart": "launch.open_uart",
    "vehicle": "launch.vehicle.sense\nlaunch.vehicle.valves.shut()\nlaunch.check({folder!r})",
}


def check_uart(repl: Repl, image: Image) -> None:
    """Open the mission's UART, if it has one, before anything is uploaded. No other pins are ever tried."""
    if image.uart is None:
        return
    try:
        repl.run(f"from machine import UART, Pin\nUART({image.uart})")
    except BoardError as error:
        platform, pins, unknown_keyword = repl.value("sys.platform"), "Pin(" in image.uart, "keyword" in str(error)
        advice = ""
        if platform.startswith("nrf") or (unknown_keyword and not pins):
            advice = (
                f". This port's receive buffer cannot be set to hold a frame of {FRAME_BYTES} bytes; an nRF's is 64. "
                "Leave out --uart, and fly on the console"
            )
        elif pins and (unknown_keyword or platform in _FIXED_PINS):
            advice = ". On this port each UART has fixed pins, so leave tx and rx out of --uart"
        raise BoardError(f"its uart cannot be set up ({error}){advice}") from None


def try_wiring(repl: Repl, image: Image, form: CodeForm, folder: str) -> None:
    """Import the `launch` that was uploaded to `folder`, and make what it would make. No valve opens."""
    program = f"import launch\n{_SET_UP[image.link]}".format(folder=f"{folder}/")
    try:
        repl.run(relinked(program) if form.compiled else program)
    except BoardError as error:
        raise BoardError(f"its {image.link} cannot be set up ({error})") from None
