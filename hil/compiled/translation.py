"""Translates the flight source into one file of freestanding C99, with its names and comments. docs/c.md has more.

    int, bool     int32_t, bool
    array[int]    an array inside the object that made it, and a pointer elsewhere
    a class       a struct that holds the objects it makes, and functions that take a pointer to it

Everything in the file is static. Whoever uses it appends the functions that are called from outside.
"""

import ast
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from hil.compiled.statements import Statements
from hil.compiled.text import INDENT, WIDTH, annotated, comment, wrapped
from hil.compiled.unit import ELEMENTS, Unit
from hil.toolchain.folding import value_of
from hil.toolchain.front import Entry, typed
from hil.toolchain.linking import Constant
from hil.toolchain.program import ARRAYS, Class, Function, Slot
from hil.toolchain.source import Module, Source
from hil.toolchain.syntax import walk

SUPPORT = Path(__file__).with_name("c")

_OPENING = """softdock's flight code, translated from its Python source. Edit that source, not this file.

Every value, and every intermediate result, stays within ±2^30, so int32_t cannot overflow. A constructor `X_init`
sets up an object in memory that its caller provides. There is no heap, no floating point and no recursion."""


def translate(source: Source, entries: Sequence[Entry], *, checked: bool = False) -> str:
    """Return the C of all that `entries` reach in the package at `source`. If `checked`, it traps its own faults."""
    unit = Unit(*typed(source, entries), checked=checked)
    program = unit.program
    fields = {owner: _field_lines(owner) for owner in program.classes.values()}
    prototypes, bodies = [], []
    for module in program.modules:
        functions = sorted((each for each in program.functions.values() if each.module is module), key=_line)
        if functions:
            prototypes += ["", *comment(module.title)]
            bodies += ["", *_banner(module)]
        for function in functions:
            writer = Statements(unit, function, set(fields[function.owner].values()) if function.owner else set())
            prototypes += wrapped(f"{writer.signature()};")
            bodies += ["", *writer.lines()]
    classes = sorted(program.classes.values(), key=lambda each: (program.modules.index(each.module), _line(each)))
    names = [unit.names[owner.node.name] for owner in classes]
    structs = [line for owner in _inner_first(unit, classes) for line in _struct(unit, owner, fields[owner])]
    tables = [line for slot in program.tables.values() if slot in unit.tables for line in _table(unit, slot)]
    lines = [
        *comment(_OPENING),
        "",
        f'#include "{"checked" if checked else "arithmetic"}.h"',
        *_constants(unit),
        *tables,
        "",
        *(f"typedef struct {name} {name};" for name in names),
        *structs,
        *prototypes,
        *bodies,
    ]
    return "\n".join([*lines, ""])


def enumeration(constants: Iterable[Constant], spell: Callable[[Constant], str]) -> list[str]:
    """Return constants, in the order of their source, as an enum with their comments. `spell` writes each one."""
    lines = []
    for module, own in groupby(constants, key=lambda each: each.module):
        lines += ["", *comment(module.title, INDENT)]
        done = 0
        for each in own:
            start = _heading_line(module, _line(each))
            if start > done and (heading := _comments_from(module, start)):
                lines += ["", *comment(heading, INDENT)]
            done = _line(each)
            lines += annotated(f"{INDENT}{spell(each)},", module.comments.get(done, ""))
    return ["", "enum {", *lines[1:], "};"] if lines else []


def array(head: str, values: Sequence[int]) -> list[str]:
    """Return the definition of an array."""
    rows = textwrap.wrap(", ".join(map(str, values)), WIDTH, initial_indent=INDENT, subsequent_indent=INDENT)
    return [f"{head}[{len(values)}] = {{", *rows, "};"]


def _constants(unit: Unit) -> list[str]:
    """Return those that the code names, and those that their own definitions name."""
    program = unit.program
    written: dict[Constant, str] = {}
    while waiting := [key for key in unit.constants if program.constants[key] not in written]:
        for key in waiting:
            each = program.constants[key]
            written[each] = f"{unit.names[key]} = {unit.constant(each.expression, each.module)}"
            assert value_of(each.expression) == each.value
    ordered = sorted(written, key=lambda each: (program.modules.index(each.module), _line(each)))
    return enumeration(ordered, written.__getitem__)


def _heading_line(module: Module, line: int) -> int:
    """Return the first line of the paragraph in which a line stands."""
    while line > 1 and module.lines[line - 1].strip():
        line -= 1
    return line


def _comments_from(module: Module, line: int) -> str:
    found = []
    while module.lines[line].startswith("#"):
        found.append(module.comments.get(line, ""))
        line += 1
    return "\n".join(found)


def _table(unit: Unit, slot: Slot) -> list[str]:
    ((node, module),) = slot.assignments.items()
    head = f"static const {ELEMENTS[slot.kind]} {unit.names[slot]}"
    return ["", *comment(f"{module.title}: {module.lines[node.lineno]}"), *array(head, slot.content or [])]


def _banner(module: Module) -> list[str]:
    return comment(f"{f'==== {module.title} '.ljust(WIDTH - 3, '=')}\n{ast.get_docstring(module.tree) or ''}".strip())


def _field_lines(owner: Class) -> dict[str, int]:
    """Return the line on which the constructor first sets each attribute. A comment there describes the field."""
    lines: dict[str, int] = {}
    for method in owner.node.body:
        for node in walk(method) if getattr(method, "name", "") == "__init__" else ():
            match node:
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    lines[name] = min(lines.get(name, node.lineno), node.lineno)
    return lines


def _inner_first(unit: Unit, classes: list[Class]) -> Iterable[Class]:
    def visit(owner: Class) -> Iterator[Class]:
        for memory in owner.made.values():
            yield from () if memory.kind in ARRAYS else visit(unit.program.classes[memory.kind])
        yield owner

    return dict.fromkeys(each for owner in classes for each in visit(owner))


def _struct(unit: Unit, owner: Class, lines: dict[str, int]) -> list[str]:
    memories = {}
    for node, memory in owner.made.items():
        assert isinstance(node, ast.Call)
        if memory.kind in ARRAYS:
            length = unit.constant(node.args[0], owner.module)
            memories[memory] = f"{ELEMENTS[memory.kind]} {unit.names[memory]}[{length}]"
        else:
            memories[memory] = f"{unit.names[memory.kind]} {unit.names[memory]}"
    fields = []
    for name, slot in owner.attributes.items():
        embedded = unit.embedded.get(slot)
        field = unit.declaration(slot, unit.names[slot]) if embedded is None else memories.pop(embedded)
        fields += annotated(f"{INDENT}{field};", owner.module.comments.get(lines.get(name, 0), ""))
    fields += [f"{INDENT}{each};" for each in memories.values()]
    docstring = ast.get_docstring(owner.node)
    head = [*(comment(docstring) if docstring else []), f"struct {unit.names[owner.node.name]} {{"]
    return ["", *head, *(fields or [f"{INDENT}char unused;"]), "};"]


def _line(thing: Class | Constant | Function) -> int:
    return thing.node.lineno
