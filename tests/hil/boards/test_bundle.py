import shutil

import pytest

from ground.errors import InputError
from hil.bench import fly
from hil.boards import write_bundle
from hil.toolchain.building import BYTECODE, _compiled
from tests.virtual_board import VirtualBoard, approach, digest_on_cpython, needs_unix_port


@needs_unix_port
def test_both_halves_of_a_bundle_fly(tmp_path):
    bundle = tmp_path / "bundle"
    write_bundle(approach(), bundle)
    shutil.copytree(bundle / "copy", tmp_path / "copied/board")

    frozen = tmp_path / "frozen/board"  # freezing compiles each module the manifest names, and carries no data file
    frozen.mkdir(parents=True)
    shutil.copy(bundle / "copy/main.py", frozen)

    def module(name):
        text = (bundle / "freeze" / name).read_text()
        (frozen / name).with_suffix(".mpy").write_bytes(_compiled(text, name, BYTECODE))

    exec((bundle / "freeze/manifest.py").read_text(), {"module": module})
    for half in ("copied", "frozen"):
        with VirtualBoard(tmp_path / half) as board:
            assert fly(approach(), on=board.port).command_digest == digest_on_cpython(approach())


def test_a_bundle_for_an_architecture_is_marked_so(tmp_path):
    write_bundle(approach(), tmp_path, architecture="armv6m")
    assert (tmp_path / "copy/softdock/1/flight.mpy").read_bytes()[:3] == bytes([ord("M"), 6, 4 << 2 | 3])
    with pytest.raises(InputError, match="not an empty folder"):
        write_bundle(approach(), tmp_path)
    with pytest.raises(InputError, match="armv6m"):
        write_bundle(approach(), tmp_path / "other", architecture="z80")
