"""The commented scenarios that `softdock init` writes."""

from importlib import resources

from ground.errors import InputError
from ground.files.text import suggestion

__all__ = ["example_text", "list_examples"]


def list_examples() -> dict[str, str]:
    """Return each example's name and the sentence that describes it."""
    return {name: text.partition("\n")[0].lstrip("# ") for name, text in _texts().items()}


def example_text(name: str = "demo") -> str:
    """Return an example's TOML, ready for `parse_scenario`."""
    texts = _texts()
    text = texts.get(name.lower().removesuffix(".toml"))
    if text is None:
        guess = f' Did you mean "{close}"?' if (close := suggestion(name, texts)) else ""
        raise InputError(f'There is no example "{name}".{guess} The examples are {", ".join(texts)}.')
    return text


def _texts() -> dict[str, str]:
    files = sorted(resources.files(__name__).iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in files if file.name.endswith(".toml")}
