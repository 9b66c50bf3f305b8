"""Mutation testing: python -m tests.mutants [FILE ...], with the `mutants` extra installed.

Cosmic Ray's operators change one thing at a time in the flight code, and a mutant is killed if a scripted test then
fails, crashes or hangs. Its own runner starts pytest for each mutant, which would take hours. This one collects the
tests once, on a temporary copy, and forks; the child runs only those that reach the mutated statement.
"""

import argparse
import gc
import mmap
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import CodeType
from typing import Any

import parso
import pytest
from cosmic_ray.ast import ast_nodes
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).parents[1]
GROUPS = ("flight/safety", "flight/navigation", "flight/sequencer.py", "flight/accelerometer.py")
LEAST_SCORE = 90  # per cent, in each group
SCRIPTED = "tests.flight.tables"  # a test file that names this module is a scripted one
MOST_MEMORY = 4 << 30  # bytes; `<<` in place of `*` can ask for any amount
SURVIVED, KILLED, NOT_PYTHON, BROKEN = range(4)  # a child's exit status; a signal is a kill too


class DropStatement:
    """An operator that Cosmic Ray lacks: an assignment, a call or a return becomes `pass`."""

    def mutation_positions(self, node: Any) -> Iterator[Any]:
        statement = node.parent and node.parent.type == "simple_stmt" and node.type not in ("string", "newline")
        if statement and node.search_ancestor("funcdef"):
            yield node.start_pos, node.end_pos

    def mutate(self, node: Any, index: int) -> Any:
        return parso.python.tree.Keyword("pass", node.start_pos, node.get_first_leaf().prefix)


@dataclass
class Mutant:
    path: Path
    node: Any
    operator: Any
    index: int
    line: int

    def source(self) -> str:
        """Return the mutated module. This changes the shared tree, so only a child may call it."""
        parent, root = self.node.parent, self.node.get_root_node()
        at = next(at for at, child in enumerate(parent.children) if child is self.node)
        changed = self.operator.mutate(self.node, self.index)
        parent.children[at : at + 1] = [] if changed is None else [changed]
        return str(root.get_code())

    def lines(self) -> range | None:
        """The lines of its statement; None outside a function, where any test may depend on it."""
        if not self.node.search_ancestor("funcdef") or self.node.search_ancestor("parameters"):
            return None
        statement = self.node.search_ancestor("simple_stmt") or self.node
        return range(statement.start_pos[0], self.node.end_pos[0] + 1)


def mutants_of(path: Path) -> list[Mutant]:
    classes = map(get_operator, operator_names())
    operators = [DropStatement(), *(each() for each in classes if not each.arguments())]
    return [
        Mutant(path, node, operator, index, start[0])
        for node in ast_nodes(parso.parse(path.read_text("utf-8")))
        for operator in operators
        for index, (start, _) in enumerate(operator.mutation_positions(node))
    ]


def install(path: Path, code: CodeType) -> None:
    """Run `code` in place of a module, and hand its new names to every module that imported the old ones."""
    names = vars(import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__")))
    before = dict(names)
    exec(code, names)
    changed = [name for name, old in before.items() if names[name] is not old]
    for title, module in list(sys.modules.items()):
        if title.startswith(("flight.", "tests.")):
            for name in changed:
                if vars(module).get(name, module) is before[name]:
                    setattr(module, name, names[name])


def run(test: pytest.Item) -> None:
    """Run one test without a report, which would cost more than the test."""
    test.ihook.pytest_runtest_setup(item=test)
    test.runtest()
    test.ihook.pytest_runtest_teardown(item=test, nextitem=None)


class Campaign:
    """A pytest plugin that takes the collected tests and tries each mutant on them."""

    def __init__(self, groups: dict[str, list[Path]]) -> None:
        self.groups = groups
        self.tests: list[pytest.Item] = []
        self.seconds: list[float] = []
        self.reached: dict[tuple[str, int], set[int]] = defaultdict(set)  # by file and line, the tests' numbers
        self.scores: dict[str, tuple[int, int]] = {}
        self.running = mmap.mmap(-1, 4)  # where a child notes the test it is in

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            pytest.exit("The scripted tests could not be collected.")
        self.tests = session.items
        self.trace()
        gc.freeze()
        for group, paths in self.groups.items():
            killed = [outcome for path in paths for outcome in self.try_file(path)]
            self.scores[group] = sum(killed), len(killed)
        return True

    def trace(self) -> None:
        """Run the tests unmutated, noting their times and the lines that each reaches."""
        files = {str(path.resolve()): str(path) for paths in self.groups.values() for path in paths}

        def note(frame: Any, event: str, _: Any) -> Any:
            if frame.f_code.co_filename not in files:
                return None
            self.reached[files[frame.f_code.co_filename], frame.f_lineno].add(len(self.seconds))
            return note

        for test in self.tests:
            began = time.process_time()
            sys.settrace(note)
            try:
                run(test)
            except (Exception, pytest.fail.Exception):
                pytest.exit(f"{test.nodeid} fails without any mutant.")
            finally:
                sys.settrace(None)
            self.seconds.append(time.process_time() - began)

    def try_file(self, path: Path) -> Iterator[bool]:
        """Yield whether each mutant of a file is killed, and print those that are not."""
        order = sorted(
            range(len(self.tests)), key=lambda n: (path.stem not in self.tests[n].path.stem, self.seconds[n])
        )
        if self.fork(path, None, order) != SURVIVED:
            pytest.exit(f"The tests fail with {path} put back unchanged, so no score for it could be trusted.")
        for mutant in mutants_of(path):
            lines = mutant.lines()
            reaching = set(order) if lines is None else set().union(*(self.reached[str(path), line] for line in lines))
            self.running[:] = order[0].to_bytes(4)
            status = self.fork(path, mutant, [number for number in order if number in reaching])
            if status == BROKEN:
                pytest.exit(f"{path}:{mutant.line}: {type(mutant.operator).__name__} could not be applied.")
            if status == NOT_PYTHON:  # such as `a > not b`; no test earns that kill
                continue
            if status != SURVIVED:  # the next mutant is nearby, and the same test will probably kill it
                order.insert(0, order.pop(order.index(int.from_bytes(self.running[:]))))
            yield status != SURVIVED

    def fork(self, path: Path, mutant: Mutant | None, numbers: list[int]) -> int:
        """Run these tests on a mutant in a child, as far as the first failure. Return how that ended."""
        if child := os.fork():
            return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        status = BROKEN
        try:
            original = path.read_text("utf-8")
            source = mutant.source() if mutant else original
            status = NOT_PYTHON
            code = compile(source, path, "exec")
            status = KILLED
            if sys.platform == "linux":
                resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))
            signal.setitimer(signal.ITIMER_PROF, 1)  # processor time, so that a busy machine kills nothing
            install(path, code)
            for number in numbers:
                self.running[:] = number.to_bytes(4)
                signal.setitimer(signal.ITIMER_PROF, 0.2 + 5 * self.seconds[number])
                run(self.tests[number])
            status = SURVIVED
            if mutant:
                was, now = ("".join(text.splitlines()[mutant.line - 1 :][:1]).strip() for text in (original, source))
                print(f"{path}:{mutant.line} survived\n  - {was}\n  + {now}", flush=True)
        finally:
            os._exit(status)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.mutants", description="Score the flight code's tests.")
    parser.add_argument("paths", nargs="*", default=GROUPS, help="files or folders of flight/, each scored apart")
    groups = {}
    for name in parser.parse_args().paths:
        place = Path(name).resolve()
        found = sorted(place.rglob("*.py")) if place.is_dir() else [place]
        if not (found and found[0].is_file() and found[0].suffix == ".py" and place.is_relative_to(ROOT / "flight")):
            parser.error(f"{name} is not a Python file or folder of flight/.")
        groups[name] = [path.relative_to(ROOT) for path in found]

    campaign = Campaign(groups)
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("flight", "tests/flight"):
            shutil.copytree(ROOT / folder, Path(copy, folder), ignore=shutil.ignore_patterns("__pycache__"))
        os.chdir(copy)
        sys.path.insert(0, os.getcwd())
        tests = [str(path) for path in sorted(Path("tests").rglob("test_*.py")) if SCRIPTED in path.read_text("utf-8")]
        options = ["-qqs", "--assert=plain", "--import-mode=importlib", "--rootdir=.", "-pno:logging"]
        status = pytest.main([*options, *tests], plugins=[campaign])
        os.chdir(ROOT)
    if status != pytest.ExitCode.OK:
        return 2
    for group, (killed, count) in campaign.scores.items():
        print(f"{group}: {killed} of {count} mutants killed, {100 * killed / max(count, 1):.1f} %")
    weak = [group for group, (killed, count) in campaign.scores.items() if not 0 < LEAST_SCORE * count <= 100 * killed]
    if weak:
        print(f"Under {LEAST_SCORE} %: {', '.join(weak)}")
    return 1 if weak else 0


if __name__ == "__main__":
    sys.exit(main())
