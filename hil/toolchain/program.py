"""What the front end knows of the flight code once it is typed: its classes, functions and the places values live."""

import ast
from dataclasses import dataclass, field

from hil.toolchain.linking import Constant
from hil.toolchain.source import Module

# A kind is one of these, or the name of a class.
INT, BOOL, WORDS, BYTES, NONE = "int", "bool", "array[int]", "bytearray", "None"
NUMBERS, ARRAYS = (INT, BOOL), (WORDS, BYTES)

TABLE = "Table"  # the ground reads and checks it, and compiled code is handed the result
SMALL = range(-(2**30), 2**30)  # the integers that 32-bit MicroPython holds without allocating


@dataclass(eq=False)
class Slot:
    """A variable, a parameter, an attribute, a result, or the memory of an array or an object.

    A `declared` kind comes from an annotation. Memory for an array has a `length`, unless it comes from outside, and
    `content` if it is a module's. An array is `changed` if anything is stored through this slot or a later alias.
    """

    name: str
    kind: str = ""
    declared: bool = False
    assignments: dict[ast.expr, Module] = field(default_factory=dict)
    length: int | None = None
    content: list[int] | None = None
    read_only: bool = False
    changed: bool = False


@dataclass(eq=False)
class Class:
    """A class, and the memory of the arrays and objects that its methods make, by the calls that make them."""

    module: Module
    node: ast.ClassDef
    attributes: dict[str, Slot] = field(default_factory=dict)
    made: dict[ast.expr, Slot] = field(default_factory=dict)


@dataclass(eq=False)
class Function:
    """A function or a method. Its `variables` begin with its parameters."""

    module: Module
    node: ast.FunctionDef
    owner: Class | None
    result: Slot
    variables: dict[str, Slot]
    calls: dict[ast.Call, "Function"] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its name, after its class's if it has one."""
        return self.node.name if self.owner is None else f"{self.owner.node.name}.{self.node.name}"

    @property
    def parameters(self) -> list[Slot]:
        """Its parameters, with `self`."""
        return [self.variables[each.arg] for each in self.node.args.args]


@dataclass
class Program:
    """All that some entry points reach, in the order of the source.

    Each expression has its kind in `kinds`; and in `slots` the place it names, or that a call returns or makes.
    `arguments` has those of each call by their parameters, in the order they are worked out, with the defaults.
    `parameters` are those of `Linker`.
    """

    constants: dict[str, Constant]
    modules: list[Module]
    parameters: list[tuple[str, int, str]]
    classes: dict[str, Class] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)
    tables: dict[str, Slot] = field(default_factory=dict)
    kinds: dict[ast.expr, str] = field(default_factory=dict)
    slots: dict[ast.expr, Slot] = field(default_factory=dict)
    callees: dict[ast.expr, Function] = field(default_factory=dict)
    arguments: dict[ast.expr, dict[Slot, ast.expr]] = field(default_factory=dict)
