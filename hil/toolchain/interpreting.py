"""Runs a user's flight source on CPython, beside softdock's own package `flight`.

The code keeps its files' names and lines, so a debugger stops in them. CPython's integers never overflow, so each
operation is followed by a test of its result, written out in place so that a debugger has nothing more to step into.
"""

import ast
import bdb
import builtins
import traceback
from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from importlib import import_module
from types import ModuleType
from typing import Any

from ground.errors import SoftdockError
from hil.toolchain.front import Entry
from hil.toolchain.program import SMALL
from hil.toolchain.source import OwnSource, Source, TrapError, read_package
from hil.toolchain.syntax import is_debugging, walk

_TESTED = f"_result if type(_result := _) is not int or {SMALL.start} <= _result < {SMALL.stop} else _overflow(_result)"


def made(source: Source, entry: Entry, *arguments: Any) -> Any:
    """Return a new object of an entry's class. In a user's source, whatever goes wrong in it is a TrapError."""
    if not isinstance(source, OwnSource):
        return getattr(import_module(entry.module), entry.name)(*arguments)
    package = _package(source)
    made = package.trapping(getattr(package.trapping(package.load)(entry.module), entry.name))(*arguments)
    for name in {*entry.start, *entry.step} - {"__init__"}:
        setattr(made, name, package.trapping(getattr(made, name)))
    return made


class _Package:
    """Its modules import each other, and are not in `sys.modules`."""

    def __init__(self, source: OwnSource) -> None:
        self._modules = read_package(source)
        self._files = {
            name: str(source.folder / each.path.relative_to("flight")) for name, each in self._modules.items()
        }
        self._titles = {self._files[name]: each.title for name, each in self._modules.items()}
        self._loaded: dict[str, ModuleType] = {}
        self._loading = 0
        self._builtins = vars(builtins) | {"__import__": self._import, "_overflow": self._overflow}

    def load(self, name: str) -> ModuleType:
        if name not in self._loaded:
            self._loaded[name] = module = ModuleType(name)
            if name in self._modules:  # else a folder without an __init__.py
                vars(module).update(__file__=self._files[name], __builtins__=self._builtins)
                tree = ast.fix_missing_locations(_Testing().visit(ast.parse(self._modules[name].text)))
                self._loading += 1
                try:
                    exec(compile(tree, self._files[name], "exec"), vars(module))
                except BaseException:
                    del self._loaded[name]
                    raise
                finally:
                    self._loading -= 1
        return self._loaded[name]

    def trapping(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function, updated=())
        def call(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except bdb.BdbQuit:
                raise SoftdockError("The flight was ended in the debugger.") from None
            except (SoftdockError, OSError):
                raise
            except Exception as error:
                frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename in self._titles]
                if not frames:
                    raise
                *callers, place = (f"{self._titles[each.filename]}, line {each.lineno}" for each in frames)
                reason = error if isinstance(error, _BeyondError) else f"{type(error).__name__}: {error}"
                called = f" It was called from {callers[-1]}." if callers else ""
                raise TrapError(f"{place}: {reason}.{called}") from None

        return call

    def _import(self, name: str, own: Any = None, near: Any = None, names: Sequence[str] = (), level: int = 0) -> Any:
        if name.split(".")[0] != "flight":
            return builtins.__import__(name, own, near, names, level)
        module = self.load(name)
        for each in names or ():
            if not hasattr(module, each) and f"{name}.{each}" in self._modules:
                setattr(module, each, self.load(f"{name}.{each}"))
        return module

    def _overflow(self, value: int) -> int:
        if self._loading:  # any Python may work out a module's arrays
            return value
        raise _BeyondError(f"{value} is beyond ±2^30, so it would allocate on a board")


_package = lru_cache(maxsize=8)(_Package)


class _BeyondError(Exception):
    """A value has left the small integers."""


class _Testing(ast.NodeTransformer):
    """Tests the result of each operation in a function that can leave the small integers."""

    def __init__(self) -> None:
        self._in_function = False

    def visit(self, node: ast.AST) -> Any:
        if is_debugging(node) or isinstance(node, ast.arguments | ast.comprehension):
            return node
        outer = self._in_function
        self._in_function |= isinstance(node, ast.FunctionDef)
        grows = outer and _can_grow(node)
        if not (grows and _is_constant(node)):  # a build folds that as a whole
            self.generic_visit(node)
        self._in_function = outer
        if grows and isinstance(node, ast.AugAssign):
            return [node, ast.copy_location(ast.Expr(_tested(_read_again(node.target), node)), node)]
        return _tested(node, node) if grows and isinstance(node, ast.expr) and not _is_constant(node) else node


def _can_grow(node: ast.AST) -> bool:
    match node:
        case ast.BinOp(op=operation) | ast.AugAssign(op=operation) | ast.UnaryOp(op=operation):
            return isinstance(operation, ast.Add | ast.Sub | ast.Mult | ast.LShift | ast.FloorDiv | ast.USub)
        case ast.Call(ast.Name("abs")):
            return True
    return False


def _is_constant(node: ast.AST) -> bool:
    return all(
        each.id.isupper() if isinstance(each, ast.Name) else isinstance(each, ast.BinOp | ast.UnaryOp | ast.Constant)
        for each in walk(node)
    )


def _tested(value: ast.expr, place: ast.AST) -> ast.expr:
    test = ast.parse(_TESTED, mode="eval").body
    for node in walk(test):
        ast.copy_location(node, place)
        if isinstance(node, ast.NamedExpr):
            node.value = value
    return test


def _read_again(target: ast.expr) -> ast.expr:
    """Return what reads a target back. A call within it is made to keep its result, so that it runs only once."""

    def kept(field: str) -> ast.expr:
        part: ast.expr = getattr(target, field)
        if isinstance(part, ast.Name | ast.Constant):
            return part
        setattr(target, field, ast.copy_location(ast.NamedExpr(ast.Name(f"_{field}_", ast.Store()), part), part))
        return ast.Name(f"_{field}_", ast.Load())

    if isinstance(target, ast.Subscript):
        return ast.Subscript(kept("value"), kept("slice"), ast.Load())
    if isinstance(target, ast.Attribute):
        return ast.Attribute(kept("value"), target.attr, ast.Load())
    return ast.Name(ast.unparse(target), ast.Load())
