"""The C means what the Python means, for code that the translator has never seen. CPython is the judge."""

import ast
import random
import re
import subprocess
from array import array

import pytest

from flight import fixed
from hil.compiled.translation import SUPPORT, translate
from hil.toolchain.front import Entry
from tests.hil.toolchain.packages import PRELUDE, package

PROBE = Entry("flight.probe", "Probe", ("__init__",), ("step",))
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
SANITIZED = ["-fsanitize=undefined", "-fno-sanitize-recover=all"]
WORDS = 16
EDGES = [0, 1, -1, 2, -2, 3, -7, 31, 32, 33, 255, 32767, -32768, 2**29, -(2**29), 2**30 - 1, -(2**30)]

# Reads rows of words, and prints each after a step; or where a checked build trapped.
MAIN = """
#include <setjmp.h>
#include <stdio.h>
static jmp_buf way_out;
#ifdef CHECKED
static void checked_trap(const char *where, int reason, int64_t value)
{
    printf("trap %d %lld %s\\n", reason, (long long)value, where);
    longjmp(way_out, 1);
}
#define GIVEN (Words){row, 16}
#else
#define GIVEN row
#endif
int main(void)
{
    static Probe probe;
    static int32_t row[16];
    Probe_init(&probe);
    (void)setjmp(way_out);
    while (fread(row, sizeof row, 1, stdin)) {
        Probe_step(&probe, GIVEN);
        for (int at = 0; at < 16; at++) printf("%d ", row[at]);
        puts("");
    }
    return 0;
}
"""

STRANGER = '''
_ODD = const(-7)
_TWICE = 2 * _ODD
_FIFTH = _TWICE // 5 + (_ODD << 2) + _ODD % 3 + ((1 << 40) >> 38)
_SQUARES = array("i", [n * n for n in range(8)])
_NEXT = (1, 2, 0)
_LETTERS = b"ab" * 2
_SMALL = (_ODD, 0, 3)


def register(signed: int, default: int = _ODD, long: bool = False) -> int:
    """Names that C keeps for itself, and a comment that tries to end: */ /* ??/"""
    return signed - default if long else signed + default


class Counter:
    def __init__(self, start: int = 4) -> None:
        self.count = start
        self.past = zeros(4 if _ODD else 9)
        self.seen = False  # a truth value at first, and then a number
        self.other: Counter | None = None

    def bump(self) -> int:
        self.count = (self.count * 5 + 1) % 101
        self.past[self.count & 3] += 1
        self.seen += 1
        return self.count

    def history(self) -> "array[int]":
        self.bump()
        return self.past

    def me(self) -> "Counter":
        self.bump()
        return self


class Holder:
    def __init__(self, owner: "Probe", counter: Counter) -> None:
        self.owner = owner
        self.counter = counter
        self.double = self.alias = zeros(2)


class Probe:
    def __init__(self) -> None:
        self.first = Counter()
        second = Counter(start=9)
        self.holder = Holder(self, second)
        self.nested = Holder(self, Counter(11))
        self.current = second
        self.frame = bytearray(3)
        if _ODD < 0:
            self.first.other = second

    def step(self, words: "array[int]") -> None:
        noise = words[0] % 401 - 200
        first = self.first
        words[0] = noise // _ODD + 1000 * (noise % _TWICE) + 99991 // (noise or 5) + _FIFTH
        words[1] = _SQUARES[noise & 7] + _NEXT[noise % 3] + _LETTERS[-1] + len(_LETTERS) + (noise << 2 >> 5) + ~noise
        words[2] = register(noise) + register(long=noise > 0, signed=bounded(noise, 50)) + (noise in _SMALL)
        words[3] = max(abs(noise), 40, -noise) if -90 < noise <= 90 else noise and 3
        self._order(words, first)
        self._loops(words, noise)
        self.current = self.holder.owner.first if noise & 1 else self.nested.counter
        other = self.current.other
        words[13] = -1 if other is None else other.bump() + (other is self.holder.counter)
        self.holder.alias[noise & 1] += noise
        self.frame[noise % 3] = noise & 127
        self.frame[1] |= 128
        words[14] = self.holder.double[-1] + self.frame[0] + self.frame[1] - self.frame[2]
        zeros = first.seen  # hides the import
        words[15] = zeros + (not noise) + (bool(noise & 4) == (not noise & 2)) + (True + (noise > 5)) * int(noise < 0)

    def _order(self, words: "array[int]", first: Counter) -> None:
        words[4] = first.count - first.bump() * 3 + first.count
        words[5] = register(first.bump(), first.bump(), True) + min(first.past[0], first.bump(), first.past[1])
        first.count += first.bump()
        first.past[first.bump() & 3] += first.bump()
        first.past[first.count & 3] = first.bump()
        first.history()[first.bump() & 3] ^= 5
        first.me().count -= 1
        words[6] = 20 < first.bump() < first.bump() + 30 != first.count
        words[7] = first.bump() & 1 or first.bump() & 2 and first.bump() or first.history()[first.count & 3]
        index = first.past[0] & 1
        index = words[8 + index] = words[9 - index] = first.bump() & 1

    def _loops(self, words: "array[int]", noise: int) -> None:
        total = 0
        end = noise % 7
        last = -1
        for last in range(end):
            end -= 1
            total += last
            last += 10
        for index in range(noise % 5, noise % 11 - 5, noise % 3 - 1 or 2):
            if index != noise % 5:
                total += carried
            carried = index
        words[10] = total + last
        for _ in range(3):
            for _ in range(self.first.bump() & 3, self.first.count >> 4):
                total += 1
        for outer in range(9, 0, -3):
            for outer in range(2):
                if outer == noise & 1:
                    continue
                total += 2
            total += outer
            if total & 8:
                break
        words[11] = total
        unused = total
'''


def compiled(folder, text, *, checked):
    """Return a function that gives the C's line for each row of words."""
    main = folder / f"main{checked}.c"
    main.write_text(translate(package(folder, text), [PROBE], checked=checked) + MAIN, "utf-8")
    flags = ["-DCHECKED"] if checked else STRICT
    built = subprocess.run(
        ["cc", *flags, *SANITIZED, f"-I{SUPPORT}", main, "-o", main.with_suffix("")], capture_output=True
    )
    assert built.returncode == 0, built.stderr.decode()

    def run(rows):
        ran = subprocess.run(main.with_suffix(""), input=b"".join(map(bytes, rows)), capture_output=True)
        assert (ran.returncode, ran.stderr) == (0, b"")
        return [line.strip() for line in ran.stdout.decode().splitlines()]

    return run


def row(*words):
    return array("i", [*words, *[0] * (WORDS - len(words))])


@pytest.mark.parametrize("checked", [False, True])
def test_unfamiliar_code_keeps_its_meaning(tmp_path, checked):
    module = {}
    exec(PRELUDE + STRANGER, module)
    probe, chance = module["Probe"](), random.Random(1)
    rows = [row(chance.randrange(10**6)) for _ in range(1500)]
    found = compiled(tmp_path, STRANGER, checked=checked)(rows)
    for words in rows:
        probe.step(words)
    assert found == [" ".join(map(str, words)) for words in rows]


def random_expression(chance, depth):
    def part():
        return random_expression(chance, depth - 1)

    if depth == 0:
        return chance.choice("abcd")
    symbol = chance.choice(["+", "-", "*", "//", "%", "<<", ">>", "&", "|", "^"])
    constant = chance.choice([1, 2, 3, 15, 31] + ([] if symbol in ("<<", ">>") else [-1, -7, 1000, 32768]))
    return chance.choice(
        [
            *[f"({part()} {symbol} {chance.choice('ef')})", f"({part()} {symbol} {constant})"] * 2,
            *[f"({part()} {symbol} -{part()})"] * 2,
            f"({chance.choice(['-', '~', 'not '])}{part()})",
            f"({part()} {chance.choice(['and', 'or'])} {part()})",
            f"(e {chance.choice(['<', '>=', '!='])} +{part()} {chance.choice(['<=', '>', '=='])} f)",
            f"({part()} if {part()} else {part()})",
            f"{chance.choice(['min', 'max'])}({part()}, {part()}, e)",
            f"abs({part()})",
        ]
    )


def on_a_board(expression, values):
    """Return the value, or None if any part of the work would allocate or raise."""

    def small(value):
        if not -(2**30) <= value < 2**30:
            raise OverflowError
        return value

    def count(value):
        return value if value < 32 else -1

    class Watched(ast.NodeTransformer):
        def visit(self, node):
            self.generic_visit(node)
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.LShift):
                node.right = ast.Call(ast.Name("count"), [node.right], [])
            watched = isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call)
            return ast.Call(ast.Name("small"), [node], []) if watched else node

    code = compile(ast.unparse(Watched().visit(ast.parse(expression))), "", "eval")
    for words in values:
        try:
            yield int(eval(code, {"small": small, "count": count}, dict(zip("abcdef", words, strict=True))))
        except (ArithmeticError, ValueError):
            yield None


def test_random_arithmetic_gives_pythons_value_or_traps_exactly_when_a_board_would_allocate(tmp_path):
    chance = random.Random(0)
    expressions = [f"a {symbol} b" for symbol in ("+", "-", "*", "//", "%", "<<", ">>")] + ["-a", "abs(a)"]
    simple = len(expressions)
    expressions += [random_expression(chance, 1 + number % 3) for number in range(150)]
    head = "class Probe:\n def __init__(self) -> None: pass\n def step(self, words: 'array[int]') -> None:\n"
    head += "".join(f"  {name} = words[{at + 1}]\n" for at, name in enumerate("abcdef"))
    text = head + "".join(f"  if words[0] == {at}: words[7] = {each}\n" for at, each in enumerate(expressions))
    first_line = (PRELUDE + head).count("\n") + 1

    def word():
        return chance.choice([chance.choice(EDGES), chance.randrange(-9, 9), chance.randrange(-(2**15), 2**15)])

    cases = []
    for at, expression in enumerate(expressions):
        values = [[word() for _ in range(6)] for _ in range(50)]
        values += [[a, b, 0, 0, 0, 0] for a in EDGES for b in EDGES] if at < simple else []
        cases += [(at, *each) for each in zip(values, on_a_board(expression, values), strict=True)]
    sound = [case for case in cases if case[2] is not None]
    assert 0.5 * len(cases) < len(sound) < 0.9 * len(cases)
    for checked, tried in ((False, sound), (True, cases)):
        lines = compiled(tmp_path, text, checked=checked)([row(at, *words) for at, words, _ in tried])
        for (at, words, expected), line in zip(tried, lines, strict=True):
            if expected is None:
                assert line.endswith(f"probe.py, line {first_line + at}"), (expressions[at], words)
            else:
                assert line.split()[7] == str(expected), (expressions[at], words)


def test_the_fixed_point_library_gives_the_same_bits(tmp_path):
    calls = ["times(a, f)", "scale(a, g)", "ratio(abs(a), abs(b))", "square_root(4 * a)", "sine(a)", "cosine(b)"]
    text = "from flight.fixed import cosine, ratio, scale, sine, square_root, times\n"
    text += "class Probe:\n def __init__(self) -> None: pass\n def step(self, words: 'array[int]') -> None:\n"
    text += "".join(f"  {name} = words[{at}]\n" for at, name in enumerate("abfg"))
    text += "".join(f"  words[{4 + at}] = {each}\n" for at, each in enumerate(calls))
    module, chance = {}, random.Random(2)
    exec(text, module)

    def quantity():
        return chance.randint(-fixed.LIMIT, fixed.LIMIT) >> chance.randrange(28)

    def fraction():
        return chance.randint(-fixed.ONE, fixed.ONE)

    rows = [row(quantity(), quantity(), fraction(), fraction() << 5 | chance.randrange(32)) for _ in range(3000)]
    found = compiled(tmp_path, text, checked=False)(rows)
    for words in rows:
        module["Probe"]().step(words)
    assert found == [" ".join(map(str, words)) for words in rows]


def test_a_checked_build_traps_each_fault_at_its_line(tmp_path):
    faults = {
        "words[1] = self.three[words[1]]": (3, "1 3"),
        "self.three[words[1]] = 0": (-1, "1 -1"),
        "words[words[1]] += 1": (16, "1 16"),
        "words[1] += 1 << 29": (2**29, f"0 {2**30}"),
        "words[1] //= words[2]": (5, "2 5"),
        "self.frame[0] = words[1]": (256, "4 256"),
        "for _ in range(0, 3, words[1]): pass": (0, "5 0"),
        "words[1] = self.nobody.three[0]": (0, "6 0"),
    }
    head = (
        "class Probe:\n def __init__(self) -> None:\n  self.three = zeros(3)\n  self.frame = bytearray(1)\n"
        "  self.nobody: Probe | None = None\n def step(self, words: 'array[int]') -> None:\n"
    )
    text = head + "".join(f"  if words[0] == {at}:\n   {each}\n" for at, each in enumerate(faults))
    lines = compiled(tmp_path, text, checked=True)([row(at, word) for at, (word, _) in enumerate(faults.values())])
    first_line = (PRELUDE + head).count("\n") + 2
    assert lines == [
        f"trap {said} probe.py, line {first_line + 2 * at}" for at, (_, said) in enumerate(faults.values())
    ]


def test_names_and_comments_are_kept(tmp_path):
    text = '''
# Limits
_MOST = const(0x40 + 2)  # mm


class Probe:
    """Counts."""

    def __init__(self) -> None:
        self.total = 0  # so far

    def step(self, words: "array[int]") -> None:
        """Add one word."""
        # Never too much.
        share = min(words[0], _MOST)
        if share:  # anything at all
            self.total += share
'''
    found = re.sub(r"\s+", " ", translate(package(tmp_path, text), [PROBE]))
    assert "/* Limits */ MOST = 0x40 + 2, /* mm */" in found
    assert "/* Counts. */ struct Probe { int32_t total; /* so far */ };" in found
    assert (
        "/* Add one word. */ static void Probe_step(Probe *self, const int32_t *words) { /* Never too much. */ "
        "int32_t share = min(words[0], MOST); if (share != 0) { /* anything at all */ self->total += share; } }"
    ) in found
