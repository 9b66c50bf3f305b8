"""The modules of a flight package as text, and the errors that point into one."""

import ast
import io
import tokenize
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path

import flight
from ground.errors import InputError, SoftdockError
from ground.files.text import decode, read_bytes
from hil.toolchain.syntax import bound, is_docstring

FLIGHT_SOURCE = Path(flight.__file__).parent

Files = tuple[tuple[str, bytes], ...]


@dataclass(frozen=True)
class OwnSource:
    """A user's `files`, as they were when read from the `folder` that was `given`. It can go to another machine."""

    given: str
    folder: Path
    files: Files = field(repr=False)

    @property
    def name(self) -> str:
        """The folder's name, with which messages name its files."""
        return self.folder.name


Source = Path | OwnSource


class TrapError(SoftdockError):
    """The flight code has done what would allocate or raise on a board. The message begins with the file and line."""


class SourceError(InputError):
    """The flight source cannot be built. The message begins with the file and line."""


@dataclass(frozen=True, eq=False)
class Module:
    """A file: its `path` from `flight/` on, and its `title`, which has the real folder's name in that place."""

    path: Path
    title: str
    text: str

    @property
    def name(self) -> str:
        """The name by which it is imported."""
        return ".".join(self.path.with_suffix("").parts).removesuffix(".__init__")

    @cached_property
    def tree(self) -> ast.Module:
        """Its syntax, which is shared and must not be changed."""
        try:
            return ast.parse(self.text)
        except (SyntaxError, ValueError) as error:
            line, reason = getattr(error, "lineno", None) or 1, getattr(error, "msg", error)
            raise SourceError(f"{self.title}, line {line}: this is not Python: {reason}.") from None

    @cached_property
    def lines(self) -> list[str]:
        """Its lines, by their numbers."""
        return ["", *self.text.split("\n")]

    @cached_property
    def comments(self) -> dict[int, str]:
        """The text of each comment that is meant for people, by its line."""
        tokens = tokenize.generate_tokens(io.StringIO(self.text).readline)
        found = {each.start[0]: each.string[1:].strip() for each in tokens if each.type == tokenize.COMMENT}
        return {line: text for line, text in found.items() if not text.startswith(("type:", "noqa", "fmt:"))}

    @cached_property
    def bindings(self) -> dict[str, ast.stmt]:
        """The statement that makes each global. An import is cut into one statement for each name."""
        return dict(each for statement in self._statements for each in bound(statement))

    @cached_property
    def for_annotations(self) -> set[str]:
        """The names that are imported only under `if TYPE_CHECKING`."""
        guarded = [each for statement in self.tree.body for each in _guarded(statement)]
        return {name for statement in guarded for name, _ in bound(statement)}

    def error(self, node: ast.AST, reason: str) -> SourceError:
        """Return the error for a place in this module."""
        return SourceError(f"{self.title}, line {getattr(node, 'lineno', 1)}: {reason}.")

    def check_linkable(self) -> None:
        """Refuse a module that does more than define each name once, since linking takes only definitions."""
        for statement in self._statements:
            if not (names := bound(statement)) and not is_docstring(statement):
                raise self.error(statement, "a module may hold only imports, definitions and `NAME = value`")
            for name, each in names:
                if (last := self.bindings[name]).lineno != each.lineno and ast.dump(each) != ast.dump(last):
                    raise self.error(last, f"{name} is defined twice in this module")

    @property
    def _statements(self) -> list[ast.stmt]:
        return [each for statement in self.tree.body for each in _guarded(statement) or [statement]]


def files_of(source: Source) -> Files:
    """Return a package's Python files, without those that are hidden or in a hidden folder."""
    if isinstance(source, OwnSource):
        return source.files
    paths = [path.relative_to(source) for path in sorted(source.rglob("*.py"))]
    shown = [path for path in paths if not any(part.startswith(".") for part in path.parts)]
    return tuple((path.as_posix(), read_bytes(source / path, 10**6)) for path in shown)


def read_package(source: Source) -> dict[str, Module]:
    """Return the modules in `source`, by the names they have as the package `flight`."""
    modules = [_module(Path(path), source.name, content) for path, content in files_of(source)]
    if not modules:
        raise InputError(f"{source} holds no flight source.")
    return {module.name: module for module in modules}


@lru_cache(maxsize=256)
def _module(path: Path, folder: str, content: bytes) -> Module:
    title = (folder / path).as_posix()
    return Module("flight" / path, title, decode(content, title).replace("\r\n", "\n") if content else "")


def _guarded(statement: ast.stmt) -> list[ast.stmt]:
    match statement:
        case ast.If(ast.Name("TYPE_CHECKING"), body, []):
            return body
    return []
