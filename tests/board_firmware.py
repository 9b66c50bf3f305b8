"""Makes the MicroPython Unix port behave like a board: it boots main.py, and has a REPL, a raw REPL and `machine`.

Its ticks wrap around early and often. What happens to its watchdog is appended to ../events.
Usage: micropython board_firmware.py UART_DESCRIPTOR
"""

import select
import sys
import time

read = sys.stdin.buffer.read
write = sys.stdout.buffer.write
uart = open(int(sys.argv[1]), "r+b")  # noqa: SIM115
RAW_GREETING = b"raw REPL; CTRL-B to exit\r\n>"
GREETING = b"MicroPython v1 on a pretended board\r\n>>> "


class Reset(BaseException):
    pass


def note(event):
    with open("../events", "a") as file:
        file.write(event + "\n")


class Time:
    sleep_ms = time.sleep_ms
    sleep_us = time.sleep_us
    PERIOD = 1 << 22  # for both kinds of tick, since one ticks_diff serves them
    OFFSET = 0

    def ticks_us(self):
        return time.ticks_us() % self.PERIOD

    def ticks_ms(self):
        return (time.ticks_ms() + self.OFFSET) % self.PERIOD

    def ticks_add(self, ticks, more):
        return (ticks + more) % self.PERIOD

    def ticks_diff(self, later, earlier):
        return (later - earlier + self.PERIOD // 2) % self.PERIOD - self.PERIOD // 2


class Machine:
    feeds = pulses = 0

    class WDT:
        def __init__(self, timeout):
            Machine.feeds = 0
            Time.OFFSET = Time.PERIOD - 1000 - time.ticks_ms()  # ms wrap one second into each flight
            note("watchdog started")

        def feed(self):
            Machine.feeds += 1

    class Pin:
        OUT = IN = PULL_UP = 0

        def __init__(self, number, *_, value=1):
            if number > 29:
                raise ValueError("invalid pin")
            self.number, self.level = number, value

        def value(self, level=None):
            if level is not None:
                self.level = level
                Machine.pulses += level == 1 and self.number < 12
            return self.level

    class ADC:
        def __init__(self, pin):
            self.counts = 12000 if pin.number == 26 else 32768

        def read_u16(self):
            return self.counts

    class I2C:
        def __init__(self, number, **_):
            pass

        def readfrom_mem_into(self, address, register, buffer):
            pass

    class UART:
        def __init__(self, number, **_):
            self.write, self.readinto = uart.write, uart.readinto
            self.line, self.console = select.poll(), select.poll()
            self.line.register(uart, select.POLLIN)
            self.console.register(sys.stdin, select.POLLIN)
            self.line.ipoll(0)
            self.console.ipoll(0)
            self.key, self.interrupt = bytearray(1), KeyboardInterrupt()

        def any(self):
            for _ in self.console.ipoll(0):
                if not sys.stdin.buffer.readinto(self.key) or self.key[0] == 3:
                    raise self.interrupt
            for _ in self.line.ipoll(0):
                return 32
            return 0

    def reset(self):
        note("reset after %d feeds and %d pulses" % (Machine.feeds, Machine.pulses))  # noqa: UP031
        raise Reset


def key():
    return read(1) or sys.exit()


def fresh_interpreter():
    sys.modules.clear()
    sys.modules.update({"time": Time(), "machine": Machine()})
    sys.path[:] = [""]
    return {"__name__": "__main__"}


def execute(code, names, between=b""):
    try:
        exec(code, names)
        write(between)
    except (Exception, KeyboardInterrupt) as error:
        write(between)
        sys.print_exception(error, sys.stdout)


def raw_repl(names):
    write(b"\r\n" + RAW_GREETING)
    while (pressed := key()) != b"\x02":
        if pressed == b"\x01":
            write(b"\r\n" + RAW_GREETING)
        elif pressed == b"\x04":
            names = fresh_interpreter()
            write(b"OK\r\nMPY: soft reboot\r\n" + RAW_GREETING)
        elif pressed == b"\x05" and key() + key() == b"A\x01":
            write(b"R\x01\x00\x70")
            code = bytearray()
            while (pressed := key()) not in b"\x03\x04":
                code += pressed
            write(b"\x04")
            execute(bytes(code) if pressed == b"\x04" else "raise KeyboardInterrupt", names, b"\x04")
            write(b"\x04>")


def boot():
    names = fresh_interpreter()
    try:
        with open("main.py") as file:
            main = file.read()
    except OSError:
        main = ""
    execute(main, names)
    write(GREETING)
    while (pressed := key()) != b"\x04":
        if pressed == b"\x01":
            raw_repl(names)
        write(GREETING if pressed in b"\x01\x02" else b"\r\n>>> " if pressed in b"\x03\r" else b"")
    write(b"MPY: soft reboot\r\n")


while True:
    try:
        boot()
    except Reset:
        continue
