"""The machine-code twins against the plain functions, on the Unix port. test_pico.py does it on 32-bit ARM."""

import ast
import subprocess
from pathlib import Path

import pytest

from hil.boards.image import Image
from hil.toolchain.building import build, forms_for, joined, write_files
from hil.toolchain.front import ENDPOINT, typed
from hil.toolchain.joining import native_candidates
from hil.toolchain.program import WORDS
from hil.toolchain.source import FLIGHT_SOURCE
from hil.toolchain.viper import with_viper
from tests.flight.board import twins_driver
from tests.virtual_board import MICROPYTHON, needs_unix_port


def test_the_driver_calls_every_twin():
    tree = ast.parse((FLIGHT_SOURCE / "board/fast.py").read_text())
    twins = {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}
    assert twins == set(twins_driver.results(1))


def test_every_function_listed_for_viper_exists_and_indexes_only_words():
    names = native_candidates(FLIGHT_SOURCE)
    linked = joined(Image(b"", None, None).programs(), fast=True)["flight"]
    added = with_viper(linked, names, "armv6m").count("@micropython.viper") - linked.count("@micropython.viper")
    assert added == len(names) > 10
    program, _ = typed(FLIGHT_SOURCE, (ENDPOINT,))
    nodes = [node for name in names for line in program.functions[name].node.body for node in ast.walk(line)]
    assert {program.kinds[node.value] for node in nodes if isinstance(node, ast.Subscript)} == {WORDS}


@needs_unix_port
def test_the_twins_give_the_same_bits(tmp_path):
    def run(code):
        return ast.literal_eval(subprocess.check_output([MICROPYTHON, "-c", code], cwd=tmp_path, text=True))

    form = forms_for(run("import sys; print(sys.implementation._mpy)"))[0]
    if form.architecture is None:
        pytest.skip("this Unix port runs no machine code")
    write_files(tmp_path, build({"driver": Path(twins_driver.__file__).read_text()}, form))
    twins_driver.seed = 1
    assert run("import driver; print(driver.results(10000))") == twins_driver.results(10000)
