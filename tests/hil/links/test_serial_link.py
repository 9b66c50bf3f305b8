"""Flights over a serial port, against the Unix port behind a pseudo-terminal."""

import itertools
import random
import select
import socket
import threading
import time
from contextlib import suppress

import pytest
import serial

from flight import frame
from flight.alarms import WAS_RESET
from ground.errors import InputError, SoftdockWarning
from hil.bench import fly
from hil.links import serial_link
from hil.links.frames import FrameFinder, packed
from hil.links.link import LinkError
from hil.records.log import read_log
from hil.replaying import replay
from tests.virtual_board import VirtualBoard, approach, digest_on_cpython, needs_unix_port, turning_approach

pytestmark = needs_unix_port
BRIEF = '[guidance]\nrate = "10 Hz"\n[mission]\ntimeout = "2.5 s"\n'


@pytest.fixture
def board(tmp_path):
    with VirtualBoard(tmp_path, approach()) as board:
        yield board


def at_frame(number, act):
    """A cable filter that hands `act` the numbered write, and passes the others."""
    counter = itertools.count()
    return lambda data: act(data) if next(counter) == number else data


def answers(port):
    port.write(packed(frame.QUERY))
    return bool(FrameFinder().feed(port.read(frame.FRAME_BYTES)))


def test_a_flight_docks_with_cpythons_commands_and_its_log_replays(board, tmp_path, monkeypatch):
    monkeypatch.setattr("hil.report.flight.write_report", lambda *_: None)
    result = fly(approach(), on=board.port, out=tmp_path)
    assert (result.outcome, result.command_digest) == ("docked", digest_on_cpython(approach()))
    computer = result.computer
    assert (computer.heap_locked, computer.bytes_allocated, computer.overruns) == (True, 0, 0)
    assert computer.heap_used > 20000 and 0 < computer.worst_step < 4
    assert replay(tmp_path / "flight.log", on=f"{board.port}@921600").identical


def noise(share):
    chance = random.Random(5)

    def spoil(data):
        at = chance.randrange(len(data))
        spoiled = [
            data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :],
            data[:at] + data[at + 1 :],
            data[:at] + b"\x03\xa5\x5a\x03" + data[at:],
            chance.randbytes(200) + data,
            b"\x03" * 5 + data,
            data + data[:at],
            b"",
        ]
        return chance.choice(spoiled) if chance.random() < share else data

    return spoil


def test_noise_in_both_directions_changes_no_command(board):
    board.usb.outward = board.usb.inward = noise(0.07)
    result = fly(approach(), on=board.port)
    assert (result.outcome, result.command_digest) == ("docked", digest_on_cpython(approach()))
    assert result.computer.resent_frames >= 10 and result.computer.bad_frames >= 5
    assert result.computer.bytes_allocated == 0


def test_with_attitude_every_rider_gets_through_noise_and_a_reset_and_the_log_replays(tmp_path, monkeypatch):
    monkeypatch.setattr("hil.report.flight.write_report", lambda *_: None)
    mission = turning_approach('[[fault]]\nkind = "computer-reset"\nat = "8 s"\n[mission]\ntimeout = "30 s"\n')
    with VirtualBoard(tmp_path, mission) as board:
        board.usb.outward = board.usb.inward = noise(0.1)
        result = fly(mission, on=board.port, out=tmp_path)
        board.usb.outward = board.usb.inward = lambda data: data
        assert replay(tmp_path / "flight.log", on=board.port).identical
    assert result.command_digest == digest_on_cpython(mission) and result.computer.bytes_allocated == 0
    assert result.computer.resent_frames >= 5 and result.computer.bad_frames >= 3
    records = read_log(tmp_path / "flight.log").records
    assert records["jets"].any() and records["sent_count"].max() == 4 * frame.FRAME_BYTES


def test_a_late_answer_is_not_taken_for_the_next(board):
    board.usb.inward = at_frame(60, lambda data: time.sleep(0.8) or data)
    result = fly(approach(), on=board.port)
    assert result.command_digest == digest_on_cpython(approach()) and result.computer.resent_frames >= 1


@pytest.mark.parametrize("vehicle", [approach, turning_approach])
def test_a_scenarios_link_faults_and_reset_are_the_same_on_a_board(tmp_path, vehicle):
    faults = '[[fault]]\nkind = "link-corruption"\nfraction = 0.2\n[[fault]]\nkind = "computer-reset"\nat = "8 s"\n'
    mission = vehicle(faults + '[mission]\ntimeout = "25 s"\n')
    with VirtualBoard(tmp_path, mission) as board:
        result = fly(mission, on=board.port)
    assert result.command_digest == digest_on_cpython(mission) and result.computer.bad_frames > 5


def test_a_pyserial_url_reaches_a_board(board):
    with socket.create_server(("127.0.0.1", 0)) as server, serial.Serial(board.port, timeout=0) as port:

        def bridge():
            with server.accept()[0] as client, suppress(OSError):
                while True:
                    if port in select.select([client, port], [], [])[0]:
                        client.sendall(port.read(4096))
                    elif data := client.recv(4096):
                        port.write(data)
                    else:
                        return

        thread = threading.Thread(target=bridge)
        thread.start()
        result = fly(approach(), on=f"socket://127.0.0.1:{server.getsockname()[1]}")
        thread.join()
    assert result.command_digest == digest_on_cpython(approach())


def test_realtime_keeps_the_boards_pace_across_tick_wrap_and_counts_a_stall(tmp_path):
    mission, times = approach(BRIEF), []
    with VirtualBoard(tmp_path, mission) as board:
        board.usb.outward = at_frame(18, lambda data: time.sleep(0.55) or data)
        board.usb.inward = lambda data: times.append(time.monotonic()) or data
        result = fly(mission, on=board.port, realtime=True)
    assert result.command_digest == digest_on_cpython(mission)
    assert times[-1] - times[0] >= (result.steps - 1) / 10 - 0.01
    assert 3 <= result.computer.overruns < result.steps
    assert result.computer.bytes_allocated == 0


def test_realtime_needs_a_clock_that_is_not_the_benchs():
    mission, began = approach(BRIEF.replace("2.5 s", "1 s")), time.monotonic()
    assert fly(mission, on="micropython", realtime=True).command_digest == digest_on_cpython(mission)
    assert time.monotonic() - began > 0.89
    with pytest.raises(InputError, match="clock of its own"):
        fly(mission, on="cpython", realtime=True)


def test_the_watchdog_runs_only_during_a_flight(board):
    assert board.mpremote("eval", "6 * 7") == "42" and board.events() == []
    steps = fly(approach(), on=board.port).steps  # from the REPL, where mpremote left it
    time.sleep(0.3)
    assert board.mpremote("eval", "6 * 7") == "42"
    started, stopped = board.events()  # this chip's watchdog stops only with a reset
    assert started == "watchdog started" and int(stopped.split()[2]) >= steps


@pytest.mark.parametrize("vehicle", [approach, turning_approach])
def test_a_board_that_resets_in_flight_says_so_and_gets_its_watchdog_back(tmp_path, vehicle):
    mission = vehicle('[mission]\ntimeout = "30 s"\n')
    with VirtualBoard(tmp_path, mission) as board:
        board.usb.outward = at_frame(40, lambda _: board.power_off() or board.power_on() or b"")
        result = fly(mission, on=board.port)
        assert board.events().count("watchdog started") == 2
    assert WAS_RESET in [alarm.number for alarm in result.alarms] and result.contact is None


@pytest.mark.parametrize("left", [b"", packed(frame.SENSORS)[:40], b"\xa5", bytes(range(256))])
def test_mpremote_gets_the_repl_whatever_was_left_on_the_line(board, left):
    with serial.Serial(board.port, timeout=30) as port:
        assert answers(port)
        port.write(left)
    assert board.mpremote("eval", "6 * 7") == "42"


def test_thonny_gets_the_repl(board):
    """Its keys are those of `_process_until_initial_prompt` in Thonny 4.1.7; it then waits for any prompt."""
    with serial.Serial(board.port, timeout=30) as port:
        assert answers(port)
        for key in b"\x03\x01\x03\x03":
            port.write(bytes([key]))
            time.sleep(0.05)
        assert port.read_until(b">>> ").endswith(b">>> ")


def test_what_the_bench_sends_blind_cannot_reboot_a_repl_or_run_a_line():
    assert not set(packed(frame.QUERY) + serial_link._STOP) & set(b"\x04\r\n")


def test_ctrl_c_is_harmless_until_pressed_three_times_before_a_pause(board):
    with serial.Serial(board.port, timeout=30) as port:
        for keys in (b"\x03", b"\r\x03\x03", b"\x03" * 100, b"\x03\x04\x01\x02"):
            port.write(keys)
            time.sleep(0.05)
            assert answers(port)
        inside = [int.from_bytes(b"\r\x03\r\x01", "little")] * frame.FRAME_WORDS
        port.write(packed(frame.QUERY, inside))
        assert FrameFinder().feed(port.read(frame.FRAME_BYTES))
        for _ in range(3):
            time.sleep(0.1)
            port.write(b"\x03")
        assert port.read_until(b">>> ").endswith(b">>> ")


def test_an_unplugged_board_is_named_and_the_log_kept(board, tmp_path):
    board.usb.outward = at_frame(50, lambda _: setattr(board.usb, "plugged", False) or b"")
    with pytest.raises(LinkError, match=r"unplugged.*The log so far is in"):
        fly(approach(), on=board.port, out=tmp_path)
    with pytest.warns(SoftdockWarning, match="cut short"):
        log = read_log(tmp_path / "flight.log")
    assert 20 < len(log.records) < 50 and replay(log, on="cpython").identical


def test_a_board_that_falls_silent_is_given_up(board, monkeypatch):
    def mute(data):
        monkeypatch.setattr(serial_link, "PATIENCE", 0.3)
        monkeypatch.setattr(serial_link, "_SLOW_FACTOR", 0)
        board.usb.outward = lambda _: b""  # from the next frame on
        return data

    board.usb.outward = at_frame(20, mute)
    with pytest.raises(LinkError, match="has not answered"):
        fly(approach(), on=board.port)


def test_a_crash_is_quoted(board):
    crash = b"Traceback (most recent call last):\r\nMemoryError: no room\r\nMicroPython v1\r\n>>> "
    board.usb.inward = at_frame(20, lambda _: crash)
    with pytest.raises(LinkError, match=r"REPL. Its last words: 'MemoryError: no room'"):
        fly(approach(), on=board.port)


def test_a_wrong_or_damaged_table_or_none_is_explained(tmp_path):
    with (
        VirtualBoard(tmp_path) as board,
        pytest.raises(InputError, match=r"boots to the REPL.*softdock flash"),
    ):
        fly(approach(), on=board.port)
    with VirtualBoard(tmp_path, approach(BRIEF)) as board, pytest.raises(InputError, match="another mission"):
        fly(approach(), on=board.port)
    (board.files / "softdock/1/mission.tbl").write_bytes(approach().table[:-1] + b"?")
    with VirtualBoard(tmp_path) as board, pytest.raises(InputError, match=r"refused its table.*damaged"):
        fly(approach(), on=board.port)


def test_a_port_with_no_flight_computer_is_explained(monkeypatch):
    monkeypatch.setattr(serial_link, "PATIENCE", 0.2)
    with pytest.raises(LinkError, match="Nothing on loop:// answers"):
        fly(approach(), on="loop://")
