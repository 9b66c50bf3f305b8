"""Gathers the definitions that the flight computer needs, from all of flight/, into one namespace.

Within one module the C compiler can inline across what were separate files. Each definition is renamed after its
module (`flight.fixed.clamp` becomes `fixed__clamp`), and whatever is a plain integer is replaced by its value.
"""

import ast
from collections.abc import Mapping
from pathlib import Path

Definition = ast.FunctionDef | ast.ClassDef | ast.Assign


class UnsupportedError(Exception):
    """The flight source uses something that has no translation to C."""


class Linker:
    """`definitions` holds everything that `need` was asked for, and all it uses, each after its own needs."""

    def __init__(self, modules: Mapping[Path, str]) -> None:
        self._trees = {".".join(path.with_suffix("").parts): ast.parse(text) for path, text in modules.items()}
        self._known: dict[tuple[str, str], ast.expr] = {}
        self.definitions: dict[str, Definition] = {}

    def need(self, module: str, name: str) -> ast.expr:
        """Return the expression that stands for a module's global name."""
        if (module, name) not in self._known:
            self._known[module, name] = ast.Name(linked_name(module, name), ast.Load())  # ends any recursion
            self._known[module, name] = self._link(module, name)
        return self._known[module, name]

    def imported_module(self, module: str, name: str) -> str | None:
        """Return the module of flight/ that `name` stands for in `module`, if it stands for one."""
        for statement in self._trees[module].body:
            if isinstance(statement, ast.ImportFrom):
                for each in statement.names:
                    if (each.asname or each.name) == name and f"{statement.module}.{each.name}" in self._trees:
                        return f"{statement.module}.{each.name}"
        return None

    def _link(self, module: str, name: str) -> ast.expr:
        for statement in self._trees[module].body:
            match statement:
                case ast.ImportFrom(str(source), names) if source in self._trees:
                    for each in names:
                        if (each.asname or each.name) == name:
                            return self.need(source, each.name)
                case ast.FunctionDef(name=found) | ast.ClassDef(name=found) if found == name:
                    statement.name = linked_name(module, name)
                    self.definitions[statement.name] = _Renamer(self, module).visit(statement)
                    return ast.Name(statement.name, ast.Load())
                case ast.Assign([ast.Name(found)], value) | ast.AnnAssign(ast.Name(found), _, ast.expr() as value):
                    if found == name:
                        return self._link_value(linked_name(module, name), _Renamer(self, module).visit(value))
        return ast.Name(name, ast.Load())  # a builtin, or `array`

    def _link_value(self, name: str, value: ast.expr) -> ast.expr:
        if all(
            isinstance(node, ast.Constant | ast.BinOp | ast.UnaryOp | ast.operator | ast.unaryop)
            for node in ast.walk(value)
        ):
            return ast.parse(repr(eval(ast.unparse(value), {"__builtins__": {}})), mode="eval").body
        self.definitions[name] = ast.Assign([ast.Name(name, ast.Store())], value, lineno=0)
        return ast.Name(name, ast.Load())


def linked_name(module: str, name: str) -> str:
    """Return what a module's global is called in the one namespace."""
    return f"{module.removeprefix('flight.').replace('.', '_')}__{name}"


class _Renamer(ast.NodeTransformer):
    def __init__(self, linker: Linker, module: str) -> None:
        self._linker = linker
        self._module = module
        self._locals: set[str] = set()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if ast.get_docstring(node) is not None:  # so that rewording one does not cause a new build
            node.body = node.body[1:] or [ast.Pass()]
        outer = self._locals
        self._locals = outer | {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
        self._locals |= {
            each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
        }
        for argument in node.args.args:
            argument.annotation = _unquoted(argument.annotation)
        node.returns = _unquoted(node.returns)
        self.generic_visit(node)
        self._locals = outer
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        if ast.get_docstring(node) is not None:
            node.body = node.body[1:] or [ast.Pass()]
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = _unquoted(node.annotation) or node.annotation
        return self.generic_visit(node)

    def visit_Global(self, node: ast.Global) -> ast.AST:
        raise UnsupportedError(f"{self._module}, line {node.lineno}: `global` would be shared between runs")

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = node.value.id if isinstance(node.value, ast.Name) and node.value.id not in self._locals else ""
        if module := self._linker.imported_module(self._module, owner):
            return self._linker.need(module, node.attr)
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._locals or not isinstance(node.ctx, ast.Load):
            return node
        return self._linker.need(self._module, node.id)


def _unquoted(annotation: ast.expr | None) -> ast.expr | None:
    if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
        return ast.parse(annotation.value, mode="eval").body
    return annotation
