from contextlib import closing
from types import SimpleNamespace

import pytest

from ground.errors import InputError
from hil.boards import flash
from hil.links import ports
from hil.links.connection import open_link
from tests.virtual_board import Cable, approach

PICO = SimpleNamespace(device="/dev/ttyACM0", vid=0x2E8A, description="Pico")
PYBOARD = SimpleNamespace(device="/dev/ttyACM1", vid=0xF055, description="Pyboard")
ADAPTER = SimpleNamespace(device="/dev/ttyUSB0", vid=0x10C4, description="CP2102")
BUILT_IN = SimpleNamespace(device="/dev/ttyS0", vid=None, description="n/a")


@pytest.fixture
def attach(monkeypatch):
    return lambda *attached: monkeypatch.setattr(ports.list_ports, "comports", lambda: attached)


def test_the_one_board_is_found(attach):
    attach(BUILT_IN, ADAPTER, PICO)
    assert ports.resolve_port("auto") == ("/dev/ttyACM0", 115200)
    attach(BUILT_IN, ADAPTER)
    assert ports.resolve_port("auto@9600") == ("/dev/ttyUSB0", 9600)


def test_none_or_several_boards_are_explained(attach):
    attach(BUILT_IN)
    with pytest.raises(InputError, match="No board is attached"):
        ports.resolve_port("auto")
    attach(PICO, PYBOARD)
    with pytest.raises(InputError, match=r"/dev/ttyACM0 \(Pico\), /dev/ttyACM1"):
        ports.resolve_port("auto")


@pytest.mark.parametrize("use", [lambda on: open_link(on, b""), lambda on: flash(approach(), on=on)])
def test_a_port_that_will_not_open_is_explained(use, attach, tmp_path):
    attach(PICO)
    with (
        closing(Cable()) as cable,
        ports.open_port(cable.port, 115200),
        pytest.raises(InputError, match="busy"),
    ):
        use(cable.port)
    for on, message in [
        ("/dev/no-such-port", "plugged in.*/dev/ttyACM0"),
        ("/dev/null", "not a serial port"),
        (str(tmp_path), "not a serial port"),
        ("nonsense://here", "nonsense"),
        ("/dev/null@0", "above zero"),
        ("no-such-thing", "plugged in"),
    ]:
        with pytest.raises(InputError, match=message):
            use(on)
