"""Flashing, through mpremote's transport, onto the Unix port behind a pseudo-terminal."""

from contextlib import closing
from functools import cache

import pytest
import serial

from flight import frame
from ground.errors import InputError, SoftdockError, SoftdockWarning
from hil.bench import fly
from hil.boards import flash, flashing
from hil.boards.image import MAIN, Image
from hil.boards.repl import Repl
from hil.links import serial_link
from hil.links.connection import open_link
from hil.links.frames import packed, words_of
from hil.links.link import LinkError
from hil.toolchain.building import BYTECODE, SOURCE, CodeForm
from hil.toolchain.source import FLIGHT_SOURCE
from tests.virtual_board import Cable, VirtualBoard, approach, digest_on_cpython, needs_unix_port, turning_approach

pytestmark = needs_unix_port
OTHER = '[guidance]\nrate = "4 Hz"\n'
built = cache(Image.files)


@pytest.fixture(autouse=True)
def build_once(monkeypatch):
    monkeypatch.setattr(Image, "files", built)


def table_in_use(board):
    with closing(open_link(board.port, b"")) as link:
        link.send(query := packed(frame.QUERY))
        return words_of(link.receive(query, 0))[frame.STATUS_TABLE_CHECK].to_bytes(3, "big")


def tree(board):
    return {
        path.relative_to(board.files).as_posix(): path.read_bytes() for path in board.files.rglob("*") if path.is_file()
    }


@pytest.mark.parametrize("source", [False, True])
def test_a_blank_board_is_flashed_and_then_docks(tmp_path, source):
    stages = []
    with VirtualBoard(tmp_path) as board:
        result = flash(approach(), on=board.port, source=source, progress=lambda *stage: stages.append(stage))
        flight = fly(approach(), on=board.port)
    assert result.code.startswith("source" if source else "bytecode 6")
    assert result.table_checksum == approach().table[-3:].hex() and result.heap_used > 20000
    assert stages.index(("uploading", 1)) < stages.index(("verifying", 0)) < stages.index(("activating", 0))
    assert (flight.outcome, flight.command_digest) == ("docked", digest_on_cpython(approach()))
    assert (flight.computer.heap_locked, flight.computer.bytes_allocated) == (True, 0)


def test_a_second_flash_replaces_the_first(tmp_path):
    with VirtualBoard(tmp_path, approach()) as board:
        flash(approach(OTHER).table, on=board.port)
        assert table_in_use(board) == approach(OTHER).table[-3:]
    assert sorted(path.name for path in (board.files / "softdock").iterdir()) == ["2", "__init__.py"]


@pytest.mark.parametrize(
    ("last_command", "active"),
    [
        (b"os.mkdir('softdock/new')", ""),
        (b"f.write(", ""),
        (b"mission.tbl", ""),
        (b"os.rename(", ""),
        (b"erase('softdock/1')", OTHER),
    ],
)
def test_power_lost_at_any_stage_leaves_a_whole_mission(tmp_path, last_command, active):
    with VirtualBoard(tmp_path, approach()) as board:

        def cut(data):
            if last_command in data:
                board.power_off()
                board.usb.plugged = False
            return data

        board.usb.outward = cut
        with pytest.raises(SoftdockError, match="unplugged"):
            flash(approach(OTHER), on=board.port)
    with VirtualBoard(tmp_path) as board:
        assert table_in_use(board) == approach(active).table[-3:]
        if last_command == b"mission.tbl":  # and what was left behind does not get in the way
            flash(approach(OTHER), on=board.port)
            assert table_in_use(board) == approach(OTHER).table[-3:]


def test_ctrl_c_on_the_host_leaves_the_old_mission(tmp_path):
    def interrupt(stage, share):
        if share > 0.5:
            raise KeyboardInterrupt

    with VirtualBoard(tmp_path, approach()) as board:
        with pytest.raises(KeyboardInterrupt):
            flash(approach(OTHER), on=board.port, progress=interrupt)
        assert table_in_use(board) == approach().table[-3:]


def test_a_file_damaged_on_the_way_is_never_activated(tmp_path):
    with VirtualBoard(tmp_path, approach()) as board:
        before = tree(board)
        board.usb.outward = lambda data: data.replace(b"b'U0RUQg", b"b'U0RVQg")  # the table's magic, in base 64
        with pytest.raises(SoftdockError, match=r"mission\.tbl does not read back.*unchanged"):
            flash(approach(OTHER), on=board.port)
        assert tree(board) == before


def test_a_full_file_system_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(flashing, "forms_for", lambda _: [BYTECODE, SOURCE])
    with VirtualBoard(tmp_path, approach()) as board:
        board.usb.outward = lambda data: b"raise OSError(28)\x04" if b"f.write(" in data else data
        with pytest.raises(SoftdockError, match="file system is full"):
            flash(approach(OTHER), on=board.port)
        assert table_in_use(board) == approach().table[-3:]


@pytest.mark.parametrize(("file_system", "room"), [("VfsFat", "None"), ("VfsLfs2", "room()")])
def test_a_small_disk_gets_the_form_that_fits_and_keeps_it(tmp_path, monkeypatch, file_system, room):
    """The disk has room for bytecode once. Where the board cannot say how much is free, the upload finds out."""
    value, image = Repl.value, Image.of(approach(), None, None)
    monkeypatch.setattr(Repl, "value", lambda repl, code: value(repl, code.replace("room()", room)))
    padded = CodeForm(True, "x64")
    ballast = {padded: {"ballast": bytes(40_000)}}
    monkeypatch.setattr(flashing, "forms_for", lambda _: [padded, BYTECODE, SOURCE])
    monkeypatch.setattr(
        Image, "files", lambda image, form: built(image, SOURCE if form == SOURCE else BYTECODE) | ballast.get(form, {})
    )
    kib = 4 * (sum(map(len, image.files(BYTECODE).values())) // 4096) + 40
    with VirtualBoard(tmp_path, disk=(file_system, kib)) as board:
        with pytest.warns(SoftdockWarning, match="file system is full: as .* machine code"):
            assert flash(approach(), on=board.port).code == "bytecode 6"
        monkeypatch.setattr(flashing, "forms_for", lambda _: [BYTECODE, SOURCE])
        with pytest.raises(SoftdockError, match=r"full: as bytecode 6 .* rm -r :softdock`\. .* unchanged"):
            flash(approach(OTHER), on=board.port)
        assert table_in_use(board) == approach().table[-3:]
        if room == "room()":
            board.mpremote("rm", "-r", ":softdock")
            assert flash(approach(OTHER), on=board.port).table_checksum == approach(OTHER).table[-3:].hex()


def test_code_that_the_board_cannot_load_gives_way_to_a_plainer_form(tmp_path, monkeypatch):
    monkeypatch.setattr(flashing, "forms_for", lambda _: [CodeForm(True, "xtensa"), BYTECODE])
    with VirtualBoard(tmp_path) as board, pytest.warns(SoftdockWarning, match="does not run as .* xtensa"):
        assert flash(approach(), on=board.port).code == "bytecode 6"


def test_code_that_answers_wrongly_is_never_activated(tmp_path, monkeypatch):
    monkeypatch.setattr(flashing, "forms_for", lambda _: [BYTECODE])
    monkeypatch.setattr(Image, "files", lambda image, form: built(image, form) | {"mission.tbl": approach().table})
    with (
        VirtualBoard(tmp_path) as board,
        pytest.raises(SoftdockError, match="does not give the host's answers"),
    ):
        flash(approach(OTHER), on=board.port)
    assert tree(board) == {}


def test_a_users_main_is_kept_unless_asked_and_then_saved(tmp_path):
    mine = b"print('mine')  # later, softdock.start()\n"
    with VirtualBoard(tmp_path) as board:
        (board.files / "main.py").write_bytes(mine)
        (board.files / "main_old1.py").write_bytes(b"older")
        with pytest.raises(InputError, match="--replace-main"):
            flash(approach(), on=board.port)
        assert tree(board) == {"main.py": mine, "main_old1.py": b"older"}

        assert flash(approach(), on=board.port, replace_main=True).saved_main == "main_old2.py"
        assert [tree(board)[name] for name in ("main.py", "main_old1.py", "main_old2.py")] == [
            MAIN.encode(),
            b"older",
            mine,
        ]

        (board.files / "main.py").write_bytes(mine + MAIN.encode())
        assert flash(approach(), on=board.port).saved_main is None
        assert tree(board)["main.py"] == mine + MAIN.encode()


def test_a_main_of_comments_alone_is_added_to(tmp_path):
    with VirtualBoard(tmp_path) as board:
        (board.files / "main.py").write_bytes(b"# main.py -- put your code here!\r\n")  # as ports/stm32 writes it
        assert flash(approach(), on=board.port).saved_main is None
        assert tree(board)["main.py"] == b"# main.py -- put your code here!\n" + MAIN.encode()
        assert not any(name.endswith(".part") for name in tree(board))


@pytest.mark.parametrize(
    ("platform", "uart", "advice"),
    [("pyboard", "1,tx=4,rx=5", "leave tx and rx out"), ("nrf", "0", "buffer"), ("nrf", "0,tx=4", "buffer")],
)
def test_a_uart_that_the_port_cannot_give_is_refused_before_any_upload(tmp_path, platform, uart, advice):
    stages = set()
    with VirtualBoard(tmp_path, platform=platform) as board, pytest.raises(SoftdockError, match=advice):
        flash(approach(), on=board.port, uart=uart, progress=lambda stage, _: stages.add(stage))
    assert stages == {"connecting"} and tree(board) == {} and board.events() == []


@pytest.mark.parametrize("use", [flash, fly])
def test_circuitpython_is_refused_by_name(tmp_path, use):
    with VirtualBoard(tmp_path, platform="circuitpython") as board:
        sent = []
        board.usb.outward = lambda data: sent.append(data) or data
        with pytest.raises(InputError, match="runs CircuitPython"):
            use(approach(), on=board.port)
    assert tree(board) == {} and b"".join(sent).count(b"\x04") <= 1  # it ends the one question; there is no reboot


def test_a_vehicle_is_refused_where_connecting_would_start_it(tmp_path):
    with VirtualBoard(tmp_path) as board:
        (board.files / "boot.py").write_text(MAIN)
        with pytest.raises(InputError, match=r"from boot\.py"):
            flash(approach(), on=board.port, vehicle=FLIGHT_SOURCE / "board/example.py")


def test_a_flight_over_a_uart_leaves_the_console_free(tmp_path):
    with VirtualBoard(tmp_path) as board:
        with pytest.raises(SoftdockError, match=r"uart cannot be set up \(ValueError: invalid pin"):
            flash(approach(), on=board.port, uart="1,tx=40")
        assert flash(approach(), on=board.port, uart="1, tx=4, rx=5").link == "uart"
        flight = fly(approach(), on=board.uart.port)
        assert (flight.command_digest, flight.computer.bytes_allocated) == (digest_on_cpython(approach()), 0)
        assert board.mpremote("eval", "6 * 7") == "42"
        assert int(board.events()[0].removeprefix("uart buffer")) >= 2 * frame.FRAME_BYTES
        with pytest.raises(InputError, match="flashed with --uart"):
            fly(approach(), on=board.port)


def test_the_example_vehicle_is_checked_then_flies_at_a_reset_and_only_once(tmp_path):
    example, vehicle = (FLIGHT_SOURCE / "board/example.py").read_text("utf-8"), tmp_path / "rig.py"
    mission = approach('[guidance]\nrate = "20 Hz"\n')
    with VirtualBoard(tmp_path) as board:
        vehicle.write_text(example.replace("def sense", "def measure"), "utf-8")
        with pytest.raises(SoftdockError, match=r"vehicle cannot be set up.*sense"):
            flash(mission, on=board.port, vehicle=vehicle)
        until = "from flight import frame\nread = sense\nsense = lambda words: read(words) and words[frame.STEP] < 50"
        vehicle.write_text(example + until, "utf-8")
        assert flash(mission, on=board.port, vehicle=vehicle).link == "vehicle"
        assert not any(name.endswith(".part") for name in tree(board))
        with pytest.raises(InputError, match="flashed with --vehicle"):
            fly(mission, on=board.port)
        with serial.Serial(board.port, timeout=60) as port:
            assert board.events() == []
            port.write(b"\x04")
            assert b"worst step" in port.read_until(b"heap bytes")  # so nothing allocated
            port.read_until(b">>> ")
        started, stopped = board.events()
        assert started == "watchdog started" and int(stopped.split()[5]) > 0


def test_a_vehicle_with_attitude_must_match_its_table_and_then_flies(tmp_path):
    example, vehicle = (FLIGHT_SOURCE / "board/example_attitude.py").read_text("utf-8"), tmp_path / "rig.py"
    mission = turning_approach('[guidance]\nrate = "20 Hz"\n')
    spinning = """
from flight import frame
read = sense
def sense(words):
    read(words)
    words[GYRO] = 900 * words[frame.STEP]
    return words[frame.STEP] < 20
"""
    with VirtualBoard(tmp_path) as board:
        vehicle.write_text(example.replace("outputs[:16]", "outputs[:12]") + spinning, "utf-8")
        with pytest.raises(SoftdockError, match=r"has 16 jets, but JetValves has pins for 12.*unchanged"):
            flash(mission, on=board.port, vehicle=vehicle)
        vehicle.write_text(example + spinning, "utf-8")
        assert "machine code" in flash(mission, on=board.port, vehicle=vehicle).code
        with serial.Serial(board.port, timeout=60) as port:
            port.write(b"\x04")
            assert b"worst step" in port.read_until(b"heap bytes")  # so nothing allocated
            port.read_until(b">>> ")
        assert int(board.events()[1].split()[5]) > 0  # pulses


def test_a_port_with_no_repl_is_explained(monkeypatch):
    monkeypatch.setattr(serial_link, "PATIENCE", 0.1)
    with closing(Cable()) as cable, pytest.raises(LinkError, match="No MicroPython REPL answers"):
        flash(approach(), on=cable.port)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"uart": "one"}, "UART's number"),
        ({"uart": "1,parity=0"}, "UART's number"),
        ({"uart": "1", "vehicle": __file__}, "cannot go with"),
        ({"vehicle": "no-such-file.py"}, "no-such-file"),
    ],
)
def test_bad_choices_are_refused_before_any_port_is_opened(choices, message):
    with pytest.raises(InputError, match=message):
        flash(approach(), on="/dev/no-such-port", **choices)
