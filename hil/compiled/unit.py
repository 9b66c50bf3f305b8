"""What the functions of one C file share: the spelling of names and types, and where each object's memory is."""

import ast
import re
from collections import Counter
from collections.abc import Iterable

from hil.compiled.text import ATOM, UNARY, Code, binary, unary
from hil.toolchain.folding import value_of
from hil.toolchain.memory import Memory
from hil.toolchain.program import ARRAYS, BOOL, BYTES, INT, NONE, TABLE, WORDS, Class, Function, Program, Slot
from hil.toolchain.source import Module

SYMBOLS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.FloorDiv: "/",
    ast.Mod: "%",
    ast.LShift: "<<",
    ast.RShift: ">>",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
    ast.USub: "-",
    ast.UAdd: "+",
    ast.Invert: "~",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Is: "==",
    ast.IsNot: "!=",
    ast.In: "==",
    ast.NotIn: "!=",
    ast.And: "&&",
    ast.Or: "||",
}
ELEMENTS = {WORDS: "int32_t", BYTES: "uint8_t"}
VIEWS = {WORDS: "Words", BYTES: "Bytes"}  # in a checked build: a pointer with a length

_KEYWORDS = re.compile(
    "auto|bool|case|char|const|default|do|double|enum|extern|false|float|goto|inline|int|long|register|restrict|short|"
    "signed|sizeof|static|struct|switch|true|typedef|typeof|union|unsigned|void|volatile|asm|linux|unix|alignas|"
    r"alignof|constexpr|nullptr|NULL|offsetof|\w+_t|(U?INT|SIZE|PTRDIFF|WCHAR|WINT)\w*_(MAX|MIN)|SOFTDOCK_\w+|_[A-Z_]\w*"
)
# The names in the files of c/.
_SUPPORT = re.compile(
    r"main|min|max|absolute|floor_(divide|modulo)|shift_(left|right)|clear_(words|bytes)|Words|Bytes|(set|long)jmp|"
    r"jmp_buf|(checked|softdock|pilot)_\w+|(Softdock|Pilot|PILOT_)\w*"
)


class Unit:
    """A typed program on its way to C. It notes which `constants` and `tables` the code has named."""

    def __init__(self, program: Program, memory: Memory, *, checked: bool) -> None:
        self.program = program
        self.memory = memory
        self.checked = checked
        self.constants: set[str] = set()
        self.tables: set[Slot] = set()
        self.names: dict[object, str] = {}
        self.embedded: dict[Slot, Slot] = {}  # the attributes that are their memory itself, and that memory
        self.taken: set[str] = set()
        for name in program.classes:
            self._name(name, name)
        for function in sorted(program.functions.values(), key=lambda each: _is_private(each.node.name)):
            self._name(function, function.name.replace(".__init__", ".init").replace("._", ".").replace(".", "_"))
        for slot in program.tables.values():
            self._name(slot, slot.name)
        uses = Counter(each.name.lstrip("_") for each in program.constants.values())
        for key, each in program.constants.items():
            alone = uses[each.name.lstrip("_")] == 1 or not each.name.startswith("_")
            self._name(key, each.name if alone else each.module.path.stem.upper() + each.name)
        for owner in program.classes.values():
            self._lay_out(owner)

    def declaration(self, slot: Slot, name: str) -> str:
        """Return the declaration of something that can hold what `slot` holds."""
        if slot.kind in ARRAYS and self.checked:
            return f"{VIEWS[slot.kind]} {name}"
        if slot.kind in ARRAYS:
            return f"{'' if slot.changed else 'const '}{ELEMENTS[slot.kind]} *{name}"
        if slot.kind in self.program.classes:
            return f"{'const ' * (slot.kind == TABLE)}{self.names[slot.kind]} *{name}"
        is_result = slot.declared and slot.kind == NONE
        return {INT: "int32_t ", BOOL: "bool ", NONE: "void " if is_result else "void *"}[slot.kind] + name

    def signature(self, function: Function, names: dict[Slot, str]) -> str:
        """Return the head of a function whose parameters have these names."""
        parameters = ", ".join(self.declaration(each, names[each]) for each in function.parameters) or "void"
        return "static " + self.declaration(function.result, f"{self.names[function]}({parameters})")

    def constant(self, node: ast.expr, module: Module) -> Code:
        """Return a constant expression as it was written, or its value if C would work it out differently."""
        value = value_of(node)
        assert value is not None
        if not _same_in_c(node):
            return number(value)
        match node:
            case ast.Constant(_, str(key)):
                self.constants.add(key)
                return Code(self.names[key])
            case ast.UnaryOp(operation, operand):
                return unary(SYMBOLS[type(operation)], self.constant(operand, module))
            case ast.BinOp(left, operation, right):
                return binary(self.constant(left, module), SYMBOLS[type(operation)], self.constant(right, module))
        line = "".join(module.lines[node.lineno : node.lineno + 1]).encode()
        written = line[node.col_offset : node.end_col_offset].decode(errors="replace")
        is_hex = re.fullmatch("0x[0-9a-fA-F]+", written) and int(written, 16) == value
        return Code(written) if is_hex else number(value)

    def _name(self, thing: object, wanted: str) -> None:
        self.names[thing] = fresh(wanted, self.taken)

    def _lay_out(self, owner: Class) -> None:
        taken: set[str] = set()
        for slot in sorted(owner.attributes.values(), key=lambda each: _is_private(each.name)):
            self.names[slot] = fresh(slot.name, taken, field=True)
        variables = [each.variables.values() for each in self.program.functions.values() if each.owner is owner]
        for node, memory in owner.made.items():
            holders = _holding(node, owner.attributes.values())
            if holders and len(holders[0].assignments) == 1:
                self.embedded[holders[0]], self.names[memory] = memory, self.names[holders[0]]
            else:
                holders += _holding(node, (slot for each in variables for slot in each))
                role = holders[0].name if holders else VIEWS.get(memory.kind, memory.kind).lower()
                self.names[memory] = fresh(f"{role}_storage", taken, field=True)


def fresh(wanted: str, taken: set[str], *, field: bool = False) -> str:
    """Return the name nearest to `wanted` that C allows and that is not `taken`, and take it."""
    name = stem = wanted.lstrip("_") if wanted.lstrip("_")[:1].isalpha() else f"unnamed{wanted.lstrip('_')}"
    if _KEYWORDS.fullmatch(name) or (not field and _SUPPORT.fullmatch(name)):
        name = stem = f"own_{name}_" if name.endswith("_t") else f"own_{name}"
    count = 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name


def number(value: int) -> Code:
    """Return a literal."""
    return Code(str(value).lower(), UNARY if value < 0 else ATOM)


def _same_in_c(node: ast.expr) -> bool:
    value = value_of(node)
    if value is None or abs(value) >= 2**31:
        return False
    match node:
        case ast.UnaryOp(ast.Not()) | ast.BinOp(op=ast.Pow()):
            return False
        case ast.UnaryOp(_, operand):
            return _same_in_c(operand) and not isinstance(value_of(operand), bool)
        case ast.BinOp(left, operation, right):
            first, second = value_of(left) or 0, value_of(right) or 0
            signs_matter = isinstance(operation, ast.FloorDiv | ast.Mod | ast.LShift)
            too_far = isinstance(operation, ast.LShift | ast.RShift) and second > 30
            return _same_in_c(left) and _same_in_c(right) and not (too_far or (signs_matter and min(first, second) < 0))
    return isinstance(node, ast.Constant)


def _holding(node: ast.expr, slots: Iterable[Slot]) -> list[Slot]:
    return [slot for slot in slots if node in slot.assignments]


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__")
