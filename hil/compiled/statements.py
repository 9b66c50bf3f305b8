"""One function in C, statement for statement, with its comments."""

import ast
from collections import defaultdict
from collections.abc import Iterator

from hil.compiled.expressions import Expressions
from hil.compiled.text import INDENT, Code, annotated, binary, call, choice, comment, wrapped
from hil.compiled.unit import SYMBOLS, Unit, fresh
from hil.toolchain.folding import value_of
from hil.toolchain.program import ARRAYS, BOOL, BYTES, INT, NONE, Function, Slot
from hil.toolchain.syntax import is_docstring, walk

_COMPOUND = (ast.Add, ast.Sub, ast.Mult, ast.BitAnd, ast.BitOr, ast.BitXor)  # the same in C as in Python


class Statements:
    """Writes `function`, leaving out the comments on the lines in `elsewhere`."""

    def __init__(self, unit: Unit, function: Function, elsewhere: set[int]) -> None:
        self._unit = unit
        self._program = unit.program
        self._function = function
        self._code = Expressions(unit, function)
        node = function.node
        comments = function.module.comments.items()
        span = set(range(node.lineno, (node.end_lineno or 0) + 1)) - elsewhere
        self._comments = {line: text for line, text in comments if line in span}
        self._remark = ""
        self._lines: list[str | tuple[Slot, str]] = []  # a line with a variable is kept only if that is never read
        self._indent = INDENT
        self._counters = _plain_counters(function)
        self._declared_at: dict[ast.stmt, list[Slot]] = defaultdict(list)
        self._declared_before: dict[ast.stmt, list[Slot]] = defaultdict(list)
        self._mentions = {each: _names(each) for each in walk(node) if isinstance(each, ast.stmt)}
        for slot in list(function.variables.values())[len(function.parameters) :]:
            if slot.name not in self._counters:
                self._find_scope(slot, node.body, None)

    def signature(self) -> str:
        """Return the function's head."""
        return self._unit.signature(self._function, self._code.names)

    def lines(self) -> list[str]:
        """Return the whole function."""
        for slot in self._function.parameters:
            self._silence(slot)
        self._block(self._function.node.body)
        kept = [each for each in self._lines if isinstance(each, str) or each[0] not in self._code.used]
        body = [f"{INDENT}{each};" for each in self._code.held] + [
            each if isinstance(each, str) else each[1] for each in kept
        ]
        docstring = ast.get_docstring(self._function.node)
        return [*(comment(docstring) if docstring else []), *wrapped(self.signature()), "{", *body, "}"]

    def _find_scope(self, slot: Slot, block: list[ast.stmt], loop: ast.stmt | None) -> None:
        """Declare a variable as late as can be, but outside any `loop` that may carry its value round."""
        first, *others = (each for each in block if slot.name in self._mentions[each])
        if not others and isinstance(first, ast.If | ast.For):
            head = [first.test] if isinstance(first, ast.If) else [first.target, first.iter]
            inner = [part for part in (first.body, first.orelse) if any(slot.name in self._mentions[s] for s in part)]
            if len(inner) == 1 and slot.name not in _names(*head):
                self._find_scope(slot, inner[0], loop or (first if isinstance(first, ast.For) else None))
                return
        if isinstance(first, ast.Assign) and slot.name in _names(*first.targets) - _read_by(first.targets, first.value):
            self._declared_at[first].append(slot)
        else:
            self._declared_before[loop or first].append(slot)

    def _write(self, text: str) -> None:
        line, remark, self._remark = self._indent + text, self._remark, ""
        self._lines += [line] if self._unit.checked else annotated(line, remark)

    def _steps(self, steps: list[str]) -> None:
        for step in steps:
            self._write(f"{step};")

    def _silence(self, slot: Slot) -> None:
        self._lines.append((slot, f"{self._indent}(void){self._code.names[slot]};"))

    def _take_comments(self, last_line: int) -> list[str]:
        return [self._comments.pop(line) for line in list(self._comments) if line <= last_line]

    def _block(self, block: list[ast.stmt]) -> None:
        statements = [each for each in block if not is_docstring(each)]
        for node in statements:
            above = self._take_comments(node.lineno - 1)
            if node is not statements[0] and not self._function.module.lines[node.lineno - 1 - len(above)].strip():
                self._lines.append("")
            self._lines += comment("\n".join(above), self._indent) if above else []
            for slot in self._declared_before[node]:
                nothing = {INT: "0", BOOL: "false"}.get(slot.kind, "NULL")
                nothing = "{NULL, 0}" if slot.kind in ARRAYS and self._unit.checked else nothing
                self._write(f"{self._unit.declaration(slot, self._code.names[slot])} = {nothing};")
                self._silence(slot)
            self._take_remark(node)
            self._statement(node)

    def _take_remark(self, node: ast.stmt) -> None:
        head = node.test if isinstance(node, ast.If) else node.iter if isinstance(node, ast.For) else node
        self._remark = "; ".join(self._take_comments(head.end_lineno or node.lineno))

    def _inner(self, block: list[ast.stmt], opening: str = "") -> None:
        self._indent += INDENT
        self._steps([opening] if opening else [])
        self._block(block)
        self._indent = self._indent.removesuffix(INDENT)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign(targets, value):
                self._assign(node, targets, value)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self._assign(node, [target], value)
            case ast.AugAssign():
                self._update(node)
            case ast.If():
                self._if(node, "")
            case ast.For():
                self._for(node)
            case ast.Return(value) if value is None or self._function.result.kind == NONE:
                self._write("return;" if self._function.result.kind == NONE else "return NULL;")
            case ast.Return(ast.expr() as value):
                self._write(f"return {self._code.value(value)};")
            case ast.Expr(value):
                is_call = value in self._program.callees and not self._code.is_made(value)
                self._write(f"{self._code.value(value)};" if is_call else f"(void){self._code.value(value).within()};")
            case ast.Break() | ast.Continue():
                self._write(f"{type(node).__name__.lower()};")

    def _assign(self, node: ast.stmt, targets: list[ast.expr], value: ast.expr) -> None:
        code = self._code
        free = _names(*targets) - _read_by(targets, value)
        variables = [each for each in targets if isinstance(each, ast.Name) and each.id in free]
        holder = next((each for each in variables if self._program.kinds[each] == self._program.kinds[value]), None)
        if code.is_made(value) or (len(targets) > 1 and holder is None):
            self._steps(code.hold(value))
        for target in sorted(targets, key=lambda each: each is not holder):
            slot = self._program.slots.get(target)
            if slot in self._unit.embedded:
                continue
            self._steps(code.in_order([value, *_parts(target)]))
            place = code.place(target).text
            if slot is not None and slot in self._declared_at[node]:
                place = self._unit.declaration(slot, place)
            self._write(f"{place} = {code.stored(code.value(value), target)};")
            if target is holder and len(targets) > 1:
                code.take_from(value, target)
        for slot in self._declared_at[node]:
            self._silence(slot)

    def _update(self, node: ast.AugAssign) -> None:
        code, target, matters = self._code, node.target, self._unit.memory.order_matters
        late = matters(target, node.value) and code.calls(node.value)
        for part in _parts(target):
            if late or any(map(code.calls, _parts(target))):
                self._steps(code.hold(part))
        place = code.place(target)
        self._steps(code.hold(target) if late else [])
        in_bytes = isinstance(target, ast.Subscript) and self._program.kinds[target.value] == BYTES
        same = isinstance(node.op, _COMPOUND) or (isinstance(node.op, ast.RShift) and value_of(node.value) in range(32))
        if same and not (late or in_bytes or self._unit.checked):
            self._write(f"{place} {SYMBOLS[type(node.op)]}= {code.value(node.value)};")
        else:
            self._write(f"{place} = {code.stored(code.arithmetic(target, node.op, node.value, node), target)};")

    def _if(self, node: ast.If, before: str) -> None:
        self._write(f"{before}if ({self._code.truth(node.test)}) {{")
        self._inner(node.body)
        match node.orelse:
            case [ast.If() as other] if not self._declared_before[other]:
                self._take_remark(other)
                self._if(other, "} else ")
                return
            case [_, *_]:
                self._write("} else {")
                self._inner(node.orelse)
        self._write("}")

    def _for(self, node: ast.For) -> None:
        """As in Python, the bounds are worked out once, and the body cannot disturb the count."""
        assert isinstance(node.target, ast.Name) and isinstance(node.iter, ast.Call)
        code, bounds, slot = self._code, node.iter.args, self._program.slots[node.target]
        name, plain = code.names[slot], slot.name in self._counters
        inside = {each.id for part in node.body for each in walk(part) if _is_stored(each) and type(each) is ast.Name}
        self._steps(code.in_order(bounds))
        counter = name if plain and slot.name not in inside else fresh(f"{name}_count", code.taken)
        first = code.integer(bounds[0]) if len(bounds) > 1 else Code("0")
        opening, fixed = [f"{counter} = {first}"], []
        for bound, role in zip(bounds[len(bounds) > 1 :], ("end", "step"), strict=False):
            fixed.append(code.integer(bound))
            if role == "step" and self._unit.checked and value_of(bound) is None:
                fixed[-1] = call("checked_step", fixed[-1], code.where(bound))
            elif value_of(bound) is not None or (isinstance(bound, ast.Name) and bound.id not in {*inside, slot.name}):
                continue
            held = fresh(f"{name}_{role}", code.taken)
            opening.append(f"{held} = {fixed[-1]}")
            fixed[-1] = Code(held)
        rising, falling = binary(Code(counter), "<", fixed[0]), binary(Code(counter), ">", fixed[0])
        step = value_of(bounds[2]) if len(bounds) == 3 else 1
        if step is None:
            backward = binary(binary(fixed[1], "<", Code("0")), "&&", falling)
            test = choice(binary(fixed[1], ">", Code("0")), rising, backward)
        else:
            test = rising if step > 0 else falling
        advance = {1: "++", -1: "--"}.get(step or 0) or f" += {fixed[1]}"
        self._write(f"for (int32_t {', '.join(opening)}; {test}; {counter}{advance}) {{")
        self._inner(node.body, "" if plain else f"{name} = {counter}")
        self._write("}")


def _parts(target: ast.expr) -> list[ast.expr]:
    """Return what must be worked out to know where a target is."""
    if isinstance(target, ast.Subscript):
        return [target.value, target.slice]
    return [target.value] if isinstance(target, ast.Attribute) else []


def _names(*nodes: ast.AST) -> set[str]:
    return {each.id for node in nodes for each in walk(node) if isinstance(each, ast.Name)}


def _read_by(targets: list[ast.expr], value: ast.expr) -> set[str]:
    """Return the variables that an assignment reads."""
    return _names(value, *(each for each in targets if not isinstance(each, ast.Name)))


def _is_stored(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)


def _plain_counters(function: Function) -> set[str]:
    """Return the variables that only count loops, and that nothing reads after a loop of theirs has ended."""

    def misused(node: ast.AST, counting: frozenset[str]) -> Iterator[str]:
        if isinstance(node, ast.For) and isinstance(node.target, ast.Name):
            yield from misused(node.iter, counting)
            if node.target.id in counting & read:
                yield node.target.id
            for each in node.body:
                yield from misused(each, counting | {node.target.id})
        elif isinstance(node, ast.Name) and (_is_stored(node) or node.id not in counting):
            yield node.id
        else:
            for child in ast.iter_child_nodes(node):
                yield from misused(child, counting)

    read = {each.id for each in walk(function.node) if isinstance(each, ast.Name) and not _is_stored(each)}
    parameters = {each.name for each in function.parameters}
    return set(function.variables) - parameters - set(misused(function.node, frozenset()))
