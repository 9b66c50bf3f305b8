"""The errors softdock raises on purpose. Each message is a whole sentence for the user."""

__all__ = ["InputError", "NoSolutionError", "SoftdockError", "SoftdockWarning"]


class SoftdockError(Exception):
    """Base of every deliberate error. The command prints its message and exits with `exit_status`."""

    exit_status = 1


class InputError(SoftdockError, ValueError):
    """The input is malformed, degenerate or beyond a stated limit."""

    exit_status = 2


class NoSolutionError(SoftdockError):
    """The input is sound, but nothing meets it. The message names the constraint that blocked it."""


class SoftdockWarning(UserWarning):
    """A result was computed, but outside the range where it can be trusted."""
