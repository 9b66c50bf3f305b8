"""C as text: expressions with the brackets they need, comments, and lines of a readable length."""

import re
import textwrap
from dataclasses import dataclass

WIDTH = 120
INDENT = "    "
ATOM, UNARY, CHOICE = "atom", "unary", "?"

_PRODUCTS, _SUMS = ("*", "/", "%"), ("+", "-")
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# Where a long line may break, best first. A line breaks after a comma, and before an operator.
_BREAKS = (", ", " ? ", " : ", " || ", " && ", " | ", *(f" {each} " for each in (*_COMPARISONS, *_SUMS)))


@dataclass(frozen=True)
class Code:
    """An expression, and its outermost operator: ATOM, UNARY, CHOICE or a binary one."""

    text: str
    operator: str = ATOM

    def __str__(self) -> str:
        return self.text

    def within(self, *bare: str) -> str:
        """Return the text, in brackets unless it is an atom or its operator is one of these."""
        return self.text if self.operator in (ATOM, *bare) else f"({self.text})"


def binary(left: Code, operator: str, right: Code) -> Code:
    """Join two operands. Brackets are left out only where no reader, and no compiler, would ask for them."""
    tighter: tuple[str, ...] = (UNARY,)
    if operator in ("&&", "||"):
        tighter += (*_COMPARISONS, operator)
    elif operator in _COMPARISONS:
        tighter += (*_PRODUCTS, *_SUMS)
    elif operator in _SUMS:
        tighter += _PRODUCTS
    alike = _SUMS if operator in _SUMS else (operator,) if operator in ("*", "&", "|", "^") else ()
    return Code(f"{left.within(*tighter, *alike)} {operator} {right.within(*tighter)}", operator)


def unary(operator: str, operand: Code) -> Code:
    """Put an operator or a cast before an operand."""
    return Code(operator + operand.within(), UNARY)


def choice(test: Code, first: Code, second: Code) -> Code:
    """Return a conditional expression."""
    plain = (UNARY, *_PRODUCTS, *_SUMS)
    condition = test.within(UNARY, *_COMPARISONS, "&&", "||")
    return Code(f"{condition} ? {first.within(*plain)} : {second.within(*plain, CHOICE)}", CHOICE)


def call(name: str, *arguments: object) -> Code:
    """Return a call."""
    return Code(f"{name}({', '.join(map(str, arguments))})")


def comment(text: str, indent: str = "") -> list[str]:
    """Return the lines of a comment. Nothing in `text` can end it."""
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)|(?<=\\)$", " ", text, flags=re.MULTILINE)
    room = WIDTH - len(indent)
    if "\n" not in text and len(text) + 6 <= room:
        return [f"{indent}/* {text} */"]
    lines = [part for line in text.split("\n") for part in textwrap.wrap(line, room) or [""]]
    return [f"{indent}/* {lines[0]}", *(f"{indent} * {line}".rstrip() for line in lines[1:]), f"{indent} */"]


def annotated(line: str, remark: str) -> list[str]:
    """Return a line, wrapped, with a remark beside it if there is room and else above it."""
    if not remark:
        return wrapped(line)
    beside = f"{line} {comment(remark)[0]}"
    if len(beside) <= WIDTH and beside.endswith("*/"):
        return [beside]
    return [*comment(remark, line[: len(line) - len(line.lstrip())]), *wrapped(line)]


def wrapped(line: str) -> list[str]:
    """Break a long line at its outermost operators."""
    margin = line[: len(line) - len(line.lstrip())] + 2 * INDENT
    lines, depth = [], 0
    while len(line) > WIDTH:
        places, inner = [], depth
        for at, letter in enumerate(line[:WIDTH]):
            inner += (letter in "([") - (letter in ")]")
            if letter in " ," and at > len(margin) + 8:
                rank = next((rank for rank, each in enumerate(_BREAKS) if line.startswith(each, at)), None)
                places += [] if rank is None else [(inner, rank, -at - (letter == ","))]
        if not places:
            break
        depth, _, cut = min(places)
        lines.append(line[:-cut])
        line = margin + line[-cut:].lstrip()
    return [*lines, line]
