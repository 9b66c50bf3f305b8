"""Checks flight/ with mypy against the MicroPython stubs, which stand in for CPython's whole standard library."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from hil.toolchain.source import FLIGHT_SOURCE


def test_the_flight_code_uses_only_what_micropython_has(tmp_path):
    installed = Path(sysconfig.get_path("purelib"))
    for stub in installed.glob("*.pyi"):  # mypy will not search site-packages itself for bare stubs
        shutil.copy(stub, tmp_path)
    for package in ("_mpy_shed", "rp2"):
        shutil.copytree(installed / package, tmp_path / package)
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nstrict = True\nmypy_path = {tmp_path}\ncustom_typeshed_dir = {installed}\n"
        f"cache_dir = {tmp_path / 'cache'}\nno_site_packages = True\nignore_errors = True\n"
        "[mypy-flight.*]\nignore_errors = False\n"
    )
    command = [sys.executable, "-m", "mypy", "--config-file", tmp_path / "mypy.ini", "-p", "flight"]
    ran = subprocess.run(command, cwd=FLIGHT_SOURCE.parent, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
