"""Keeps builds in the user's cache folder, each named by a hash of everything that went into it."""

import hashlib
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import platformdirs

from ground.errors import InputError
from ground.files.atomic import write_file
from hil.toolchain.source import Source, files_of

_TOOLS = Path(__file__).parent


def cache_folder() -> Path:
    """Return where builds are kept: under SOFTDOCK_CACHE if that is set, and else the platform's usual place."""
    return Path(os.environ.get("SOFTDOCK_CACHE") or platformdirs.user_cache_path("softdock")) / "compiled"


def fingerprint(folders: Sequence[Source], *choices: object) -> str:
    """Return a hash of the source in some folders, of this toolchain, and of the `repr` of some choices."""
    digest = hashlib.sha256(repr((sys.version_info[:2], choices)).encode())
    for folder in (*folders, _TOOLS):
        in_c = sorted(folder.rglob("[!.]*.[ch]")) if isinstance(folder, Path) else []
        for name, content in (*files_of(folder), *((path.name, path.read_bytes()) for path in in_c)):
            digest.update(repr((name, len(content))).encode() + content)
    return digest.hexdigest()[:20]


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """Return what `make` gives, from the file of that name if it is there and whole. The cache need not be writable."""
    path = cache_folder() / name
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == hashlib.sha256(stored[32:]).digest():
            return stored[32:]
    content = make()
    with suppress(InputError):
        write_file(path, hashlib.sha256(content).digest() + content)
    return content
