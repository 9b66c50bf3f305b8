"""The linker: gathers what some names need into one namespace, with every constant folded. All builds start here.

A folded constant is an `ast.Constant` whose `kind` is its key in `Linker.constants`, so MicroPython gets its value
and C its name.
"""

import ast
import builtins
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from flight.parameters import parameter_key
from hil.toolchain.folding import DeadBranches, value_of
from hil.toolchain.source import Module, Source, SourceError, read_package
from hil.toolchain.syntax import stored_names, walk

_Node = TypeVar("_Node", bound=ast.AST)


@dataclass(frozen=True, eq=False)
class Definition:
    """The statement of `module` that makes the global `name`."""

    name: str
    module: Module
    node: ast.stmt


@dataclass(frozen=True, eq=False)
class Constant(Definition):
    """A global whose `expression` works out to an integer `value`."""

    expression: ast.expr
    value: int


class Linker:
    """Links the package at `source`.

    With `settings`, the link is for MicroPython: those constants, by their keys, get other values, and dead branches
    and annotations are dropped. The functions of the module `twins` replace their namesakes in what it imports.
    `parameters` gets the name and the kind of each that the linked code reads from the table, and the place.
    """

    def __init__(self, source: Source, settings: Mapping[str, int] | None = None, twins: str | None = None) -> None:
        self.modules = read_package(source)
        self.constants: dict[str, Constant] = {}
        self.parameters: list[tuple[str, int, str]] = []
        self._settings = settings
        self._twins = None if twins is None else self.modules[twins]
        self._folder = source.name
        self._found: dict[tuple[Module, str], Definition | Module | None] = {}
        self._linked: dict[str, Definition] = {}
        self._origins: dict[str, Definition] = {}

    def link(self, roots: Iterable[tuple[str, str]]) -> dict[str, Definition]:
        """Return the definitions that some names of some modules need, in an order in which they can run."""
        wanted = list(roots)
        order = self.imported([module for module, _ in wanted])
        for each in order:
            each.check_linkable()
        for module, name in wanted:
            found = self.find(self.modules[module], name) if module in self.modules else None
            if found is None and f"{module}.{name}" not in self.modules:
                raise SourceError(f"The flight source in {self._folder} has no {name} in the module {module}.")
            if isinstance(found, Definition) and not isinstance(found, Constant):
                self._need(found)
        places = {module: at for at, module in enumerate(order)}

        def place(name: str) -> tuple[bool, int, int]:
            origin = self._origins[name]
            return not _is_import(origin.node), places.get(origin.module, len(order)), origin.node.lineno

        return {name: self._linked[name] for name in sorted(self._linked, key=place)}

    def imported(self, names: Iterable[str]) -> list[Module]:
        """Return those of some modules that exist and all that they import, each after its own imports."""
        order: list[Module] = []
        seen: set[str] = set()

        def visit(name: str) -> None:
            if name in self.modules and name not in seen:
                seen.add(name)
                for statement in self.modules[name].tree.body:
                    for each in modules_named(statement):
                        visit(each)
                order.append(self.modules[name])

        for name in names:
            visit(name)
        return order

    def find(self, module: Module, name: str) -> Definition | Module | None:
        """Return what a global of `module` stands for, following imports."""
        if (module, name) not in self._found:
            self._found[module, name] = None  # so that a circle of imports ends
            self._found[module, name] = self._followed(module, name)
        return self._found[module, name]

    def _followed(self, module: Module, name: str) -> Definition | Module | None:
        match node := module.bindings.get(name):
            case None:
                return self.modules.get(f"{module.name}.{name}")
            case ast.ImportFrom(str(origin), [alias], 0) if origin.split(".")[0] == "flight":
                found = self.find(self.modules[origin], alias.name) if origin in self.modules else None
                if found is None and name not in module.for_annotations:
                    found = self.modules.get(f"{origin}.{alias.name}")
                    if found is None:
                        raise module.error(node, f"there is no {alias.name} to import from {origin}")
                return found
            case ast.ImportFrom(level=int(level)) if level:
                raise module.error(node, "import by the whole name, as in `from flight.fixed import clamp`")
            case ast.Assign(_, ast.Call(ast.Name("const"), [written]) | written):
                expression = _Resolver(self, module).visit(_copied(written))
                key = f"{module.name}.{name}"
                if (value := (self._settings or {}).get(key, value_of(expression))) is not None:
                    self.constants[key] = Constant(name, module, node, expression, value)
                    return self.constants[key]
        return None if _is_import(node) and name in module.for_annotations else Definition(name, module, node)

    def _need(self, definition: Definition) -> None:
        name, module, node = definition.name, definition.module, definition.node
        if name in self._origins:
            first = self._origins[name]
            same_import = _is_import(node) and ast.dump(first.node) == ast.dump(node)
            if first is not definition and not same_import and self._twins not in (module, first.module):
                raise module.error(node, f"{first.module.title} defines {name} too; rename one, since they are joined")
            return
        self._origins[name] = definition
        twins = self._twins
        if twins and isinstance(twins.bindings.get(name), ast.FunctionDef) and module in self.imported([twins.name]):
            module, node = twins, twins.bindings[name]
        resolver = _Resolver(self, module, annotations=self._settings is None)
        node = resolver.visit(_copied(node))
        if self._settings is not None:
            node = DeadBranches().visit(node)
        self._linked[name] = Definition(name, module, node)
        for each in walk(node):
            if each in resolver.globals:
                self._need(resolver.globals[each])


def modules_named(statement: ast.AST) -> list[str]:
    """Return the names that may be those of modules that a statement imports from."""
    if not isinstance(statement, ast.ImportFrom) or str(statement.module).split(".")[0] != "flight":
        return []
    return [str(statement.module), *(f"{statement.module}.{each.name}" for each in statement.names)]


def _is_import(node: ast.stmt) -> bool:
    return isinstance(node, ast.Import | ast.ImportFrom)


def _copied(node: _Node) -> _Node:
    """Several times faster than `copy.deepcopy`."""

    def copy(value: Any) -> Any:
        if isinstance(value, ast.AST) and value._fields:
            made = type(value).__new__(type(value))
            made.__dict__ = {name: copy(each) for name, each in value.__dict__.items()}
            return made
        return [copy(each) for each in value] if isinstance(value, list) else value

    copied: _Node = copy(node)
    return copied


class _Resolver(ast.NodeTransformer):
    """Folds a statement's constants, calls its other `globals` by their own names, and notes what they are."""

    def __init__(self, linker: Linker, module: Module, *, annotations: bool = False) -> None:
        self.globals: dict[ast.AST, Definition] = {}
        self._linker = linker
        self._module = module
        self._annotations = annotations
        self._locals: set[str] = set()
        self._function = ""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self._function = node.name
        viper = "micropython.viper" in map(ast.unparse, node.decorator_list)  # which alone reads annotations
        for argument in () if viper else node.args.args:
            argument.annotation = self._unquoted(argument.annotation)
        node.returns = node.returns if viper and isinstance(node.returns, ast.Name) else self._unquoted(node.returns)
        return self._scoped(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        outer = self._locals
        self._locals = outer.union(*(stored_names(each) for each in node.body if isinstance(each, ast.Assign)))
        self.generic_visit(node)
        self._locals = outer
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if annotation := self._unquoted(node.annotation):
            node.annotation = annotation
            return self.generic_visit(node)
        plain = ast.Pass() if node.value is None else ast.Assign([node.target], node.value)
        return self.generic_visit(ast.copy_location(plain, node))

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id not in self._locals:
            owner = self._linker.find(self._module, node.value.id)
            if isinstance(owner, Module):
                if not isinstance(node.ctx, ast.Load):
                    raise self._module.error(node, "a module's globals cannot be changed; keep state in an object")
                return self._global(owner, node.attr, node)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """A parameter's name becomes its key, since flight code has no strings."""
        self.generic_visit(node)
        callee = self.globals.get(node.func)
        if callee is None or (callee.module.name, callee.name) != ("flight.parameters", "parameter"):
            return node
        match node.args, self._function:
            case [_, ast.Constant(str(name)), ast.Constant(int(kind))], "__init__":
                self._linker.parameters.append((name, kind, f"{self._module.title}, line {node.lineno}"))
                node.func = self._global(callee.module, "keyed_parameter", node.func)
                node.args[1] = ast.copy_location(ast.Constant(parameter_key(ascii(name)[1:-1])), node.args[1])
                return node
        raise self._module.error(
            node, 'read a parameter in `__init__`, written out as `parameter(table, "name", SPEED)`'
        )

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._locals or not isinstance(node.ctx, ast.Load):
            return node
        return self._global(self._module, node.id, node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return node

    def _scoped(self, node: ast.AST) -> ast.AST:
        outer = self._locals
        self._locals = outer | stored_names(node)
        self.generic_visit(node)
        self._locals = outer
        return node

    visit_Lambda = visit_ListComp = visit_GeneratorExp = _scoped

    def _global(self, module: Module, name: str, node: ast.expr) -> ast.expr:
        found = self._linker.find(module, name)
        if isinstance(found, Constant):
            return ast.copy_location(ast.Constant(found.value, f"{found.module.name}.{found.name}"), node)
        if not isinstance(found, Definition):
            if isinstance(node, ast.Name) and (hasattr(builtins, name) or name in module.for_annotations):
                return node
            raise self._module.error(node, f"{ast.unparse(node)} is not defined")
        if found.name in self._locals:
            raise self._module.error(node, f"a local hides {found.name}, once the modules are joined; rename it")
        renamed = ast.copy_location(ast.Name(found.name, ast.Load()), node)
        self.globals[renamed] = found
        return renamed

    def _unquoted(self, annotation: ast.expr | None) -> ast.expr | None:
        if not self._annotations:
            return None
        if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
            try:
                parsed = ast.parse(annotation.value, mode="eval")
            except SyntaxError:
                return annotation
            return ast.increment_lineno(parsed, annotation.lineno - 1).body
        return annotation
