"""What lets one source run on MicroPython and CPython alike."""


def const(value: int) -> int:
    """Mark a constant. MicroPython's compiler folds `const(...)` by name, wherever the name came from."""
    return value
