"""The exported C on a Cortex-M3 emulated by QEMU: code size, RAM, and the instructions of a step.

    apt-get install gcc-arm-none-eabi qemu-system-arm
    python -m benchmarks.cortex [EXAMPLE ...]

Each example, or else every one, is flown on 32-bit MicroPython. Its log is then replayed on the emulated chip, which
must give the same commands and riders. The firmware is linked with no library at all, not even the compiler's own.
A step's count runs from its first byte to its answer's last, framing included. QEMU counts instructions, not cycles.
Exits with status 1 if any answer differs.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from ground.cli.output import print_table
from ground.errors import SoftdockError
from ground.examples import example_text, list_examples
from ground.scenario import parse_scenario
from hil import export_c, fly, read_log, replay

HERE = Path(__file__).parent
FLAGS = "-mcpu=cortex-m3 -mthumb -O2 -std=c99 -ffreestanding -Wall -Wextra -Werror"
QEMU = "qemu-system-arm -M mps2-an385 -display none -serial none -monitor none -semihosting -icount shift=10,sleep=off"
TICKS_PER_INSTRUCTION = 1024 / 40  # that option makes each last 2^10 ns, and SysTick counts at 25 MHz


def run(command: str, folder: Path) -> str:
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SoftdockError(f"{command} failed:\n{done.stderr}")
    return done.stdout


def sizes(name: str, folder: Path) -> tuple[int, int]:
    """Return the bytes of an object file in flash, and in RAM."""
    text, data, bss = map(int, run(f"arm-none-eabi-size {name}", folder).splitlines()[1].split()[:3])
    return text + data, data + bss


def measure(name: str, folder: Path) -> tuple[str, ...]:
    """Fly an example, replay it on the chip, and return its row."""
    log = folder / name / "flight.log"
    flown = fly(parse_scenario(example_text(name), name=name), out=log.parent)
    export_c(read_log(log).table, folder)
    subprocess.run(
        ["make", "-s", "CC=arm-none-eabi-gcc", f"CFLAGS={FLAGS} -pedantic", "flight.o", "table.o"],
        cwd=folder,
        check=True,
    )
    run(f"arm-none-eabi-gcc {FLAGS} -nostdlib -T board.ld board.c flight.o table.o -o firmware", folder)
    again = replay(log, on=folder / "chip")
    if not again.identical or again.command_digest != flown.command_digest:
        raise SoftdockError(f"On {name}, the chip's answers differ from MicroPython's: {again.difference}")
    ticks, stack = np.fromfile(folder / "counts", "<u4").reshape(-1, 2).T
    known, *steps = ticks / TICKS_PER_INSTRUCTION
    if abs(known - 1000) > 3:
        raise SoftdockError(f"QEMU's clock gave {known:.0f} for 1000 instructions.")
    figures = len(steps), sizes("table.o", folder)[0], stack.max(), np.median(steps), max(steps)
    return name, *(f"{each:.0f}" for each in figures)


def main(names: list[str]) -> None:
    for tool in ("make", "arm-none-eabi-gcc", "qemu-system-arm"):
        if shutil.which(tool) is None:
            raise SoftdockError(f"This needs {tool}. On Debian: apt-get install make gcc-arm-none-eabi qemu-system-arm")
    with tempfile.TemporaryDirectory(prefix="softdock-") as scratch:
        folder = Path(scratch)
        for name in ("board.c", "board.ld"):
            shutil.copy(HERE / name, folder)
        (folder / "chip").write_text(f'#!/bin/sh\ncd "$(dirname "$0")" && exec {QEMU} -kernel firmware\n')
        (folder / "chip").chmod(0o755)
        rows = [measure(name, folder) for name in names]
        flash, ram = sizes("flight.o", folder)
        print(f"EMULATED Cortex-M3. {run('qemu-system-arm --version', folder).splitlines()[0]}")
        print(f"arm-none-eabi-gcc {run('arm-none-eabi-gcc -dumpversion', folder).strip()} {FLAGS}")
    print(f"The computer and the valve driver, with attitude: {flash} bytes of code, and {ram} of static RAM.")
    print_table(("Example", "Steps", "Table, bytes", "Stack, bytes", "Median instructions", "Worst"), rows)
    print("Every answer is identical to MicroPython's.")


if __name__ == "__main__":
    try:
        main(sys.argv[1:] or list(list_examples()))
    except SoftdockError as error:
        sys.exit(str(error))
