"""What the bench needs of any link: bytes out, whole frames back."""

from abc import ABC, abstractmethod

from ground.errors import SoftdockError


class LinkError(SoftdockError):
    """The flight computer stopped answering, or answered wrongly."""


class Link(ABC):
    """A byte stream to a flight computer. `name` says what it is, for people."""

    name: str

    @abstractmethod
    def send(self, data: bytes) -> None:
        """Send bytes, whole frames or not."""

    @abstractmethod
    def receive(self) -> bytes:
        """Wait for the next frame and return its bytes. Raises LinkError if none comes."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the computer. Never raises."""
