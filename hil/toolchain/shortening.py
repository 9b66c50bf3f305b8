"""Gives the joined module's private names one or two letters, which saves a sixth of its heap.

MicroPython keeps every distinct name in the heap, and spends a second byte on each use of any beyond the first 127.
Attributes that never meet in one class can share a letter, and so can a global, an attribute and a local.
"""

import ast
import io
import keyword
import string
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from hil.toolchain.syntax import defines, walk

# The core of the flight code calls methods of these, and of nothing else that is not its own.
_FOREIGN = {name for kind in (io.BytesIO, array, bytearray, int) for name in dir(kind)}


def outside_names(texts: Iterable[str]) -> set[str]:
    """Return the names that must stay, for code that is not shortened with the rest or that meets the firmware."""
    names = set(_FOREIGN)
    for node in (node for text in texts for node in walk(ast.parse(text))):
        match node:
            case ast.Attribute(attr=name) | ast.alias(name=name) | ast.ClassDef(name=name) | ast.keyword(arg=str(name)):
                names.add(name)
    return names


def attribute_names(linked: str, kept: set[str]) -> dict[str, str]:
    """Return the short name of each attribute and method that can have one."""
    tree = ast.parse(linked)
    kept = kept | _bound_by_spelling(tree)
    classes = {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}
    members = [_members(node, classes) for node in classes.values()]
    uses = Counter(node.attr for node in walk(tree) if isinstance(node, ast.Attribute))
    short: dict[str, str] = {}
    for name in sorted(set().union(*members) - kept, key=lambda name: (-uses[name], name)):
        taken = {short.get(other, other) for each in members if name in each for other in each}
        if not name.startswith("__"):
            short[name] = next(_letters(taken))
    return short


def shortened(linked: str, kept: set[str], attributes: Mapping[str, str] | None = None) -> str:
    """Return the module with every name shortened but those that are `kept`. `attributes` may be chosen already."""
    tree, attributes = ast.parse(linked), attributes or attribute_names(linked, kept)
    kept = kept | _bound_by_spelling(tree)
    defined = [
        name for node in tree.body if not isinstance(node, ast.Import | ast.ImportFrom) for name in defines(node)
    ]
    fixed = {node.id for node in walk(tree) if isinstance(node, ast.Name) and len(node.id) < 3} | kept
    own = [name for name in defined if name not in kept]
    names = dict(zip(own, _letters(fixed), strict=False))
    for node in walk(tree):
        if isinstance(node, ast.Attribute):
            node.attr = attributes.get(node.attr, node.attr)
    for statement in tree.body:
        for node in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
            _rename(node, names, kept)
            if isinstance(node, ast.FunctionDef) and node is not statement:
                node.name = attributes.get(node.name, node.name)
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            statement.name = names.get(statement.name, statement.name)
        for base in getattr(statement, "bases", ()):
            _rename(base, names, kept)
    return ast.unparse(tree)


def _bound_by_spelling(tree: ast.Module) -> set[str]:
    """Return the names that keywords, `global`, `except ... as` and class bodies tie to their spelling."""
    names: set[str] = set()
    for node in walk(tree):
        match node:
            case ast.keyword(arg=str(name)) | ast.ExceptHandler(name=str(name)):
                names.add(name)
            case ast.Global(listed):
                names.update(listed)
            case ast.ClassDef(body=body):
                names.update(name for each in body if isinstance(each, ast.Assign) for name in defines(each))
    return names


def _rename(node: ast.AST, names: dict[str, str], kept: set[str]) -> None:
    """Rename the globals that `node` uses, and if it is a function its parameters and locals."""
    used = [each for each in walk(node) if isinstance(each, ast.Name)]
    if isinstance(node, ast.FunctionDef):
        stored = [each.arg for each in node.args.args] + [each.id for each in used if isinstance(each.ctx, ast.Store)]
        taken = {names.get(each.id, each.id) for each in used if each.id not in stored} | kept
        free = _letters(taken)
        names = names | {name: name if name in kept or name == "self" else next(free) for name in dict.fromkeys(stored)}
        for argument in node.args.args:
            argument.arg = names[argument.arg]
    for each in used:
        each.id = names.get(each.id, each.id)


def _members(node: ast.ClassDef, classes: dict[str, ast.ClassDef]) -> set[str]:
    stored = [each for each in walk(node) if isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store)]
    found = {each.attr for each in stored if ast.unparse(each.value) == "self"}
    found |= {each.name for each in node.body if isinstance(each, ast.FunctionDef)}
    return found.union(*(_members(classes[name], classes) for name in map(ast.unparse, node.bases) if name in classes))


def _letters(taken: set[str]) -> Iterator[str]:
    for count in (1, 2):
        for name in map("".join, product(string.ascii_letters, repeat=count)):
            if name not in taken and not keyword.iskeyword(name):
                yield name
