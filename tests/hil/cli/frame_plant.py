"""A plant written from docs/formats.md alone: Hill's equations, the default vehicle and a perfect docking sensor.

    python frame_plant.py X Y Z COMMAND...

It starts COMMAND, flies from rest at X, Y, Z (m) in a 400 km orbit, and prints the state at contact.
"""

import math
import struct
import subprocess
import sys

SENSORS, RESTART, STOP, BEGIN, COMMANDS, STATUS = 0x10, 0x12, 0x13, 0x15, 0x20, 0x21
STEP, ORBIT_RATE, ACCELERATION = 0.2, 1.131e-3, 300 / 3000


def frame(kind, words=()):
    body, check = struct.pack("<2sB18i", b"\xa5\x5a", kind, *words, *[0] * (18 - len(words))), 0xB704CE
    for byte in body:
        check ^= byte << 16
        for _ in range(8):
            check = check << 1 ^ (0x1864CFB if check & 0x800000 else 0)
    return body + check.to_bytes(3, "big")


def ask(computer, kind, words=()):
    computer.stdin.write(frame(kind, words))
    computer.stdin.flush()
    answer = computer.stdout.read(78)
    words = struct.unpack_from("<18i", answer, 3)
    assert answer == frame(COMMANDS if kind == SENSORS else STATUS, words)
    return words


def sight(x, y, z):
    distance, count = math.hypot(x, y, z), 2**17 / math.tau
    return round(distance * 1e3), round(math.atan2(-x, -y) * count), round(math.asin(-z / distance) * count)


def fly(computer, position):
    velocity, felt, string, n = [0.0] * 3, [0.0] * 3, 1, ORBIT_RATE
    status = ask(computer, RESTART)
    assert (status[0], status[7]) == (1, 0)
    ask(computer, BEGIN)
    for step in range(3000):
        totals = [round(each * 1e6) % 2**28 for each in felt]
        sensors = [step, step - 1, 2, string, 32768, *totals, 0, 0, 0, 0, *sight(*position), 0, -1, 0]
        commands = ask(computer, SENSORS, sensors)
        assert commands[0] == step and commands[4] == 0 and commands[8] < 9
        string = commands[5]
        gravity = 3 * n * n * position[0] + 2 * n * velocity[1], -2 * n * velocity[0], -n * n * position[2]
        for axis in range(3):
            push = ACCELERATION * STEP * commands[1 + axis] / 32768 if string else 0
            felt[axis] += push
            velocity[axis] += push + gravity[axis] * STEP
            position[axis] += velocity[axis] * STEP
        if position[1] >= 0:
            break
    ask(computer, STOP)
    return *position, *velocity


if __name__ == "__main__":
    with subprocess.Popen(sys.argv[4:], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        print(*fly(child, [float(each) for each in sys.argv[1:4]]))
    sys.exit(child.returncode)
