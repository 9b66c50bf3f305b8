"""Time the planning of each paper's example: `python -m benchmarks.planners`. Exits 1 if one takes too long.

Each example runs once, after the imports and nothing else.
"""

import sys
import time

from benchmarks.papers import paper_modules
from hil.cli.output import print_table


def main() -> int:
    """Print each example's cost, and its time beside the time allowed."""
    rows, late = [], False
    for example in [example for paper in paper_modules() for example in paper.examples()]:
        wall, cpu = time.perf_counter(), time.process_time()
        cost = example.run()
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        late |= min(wall, cpu) > example.allowed
        rows.append([example.name, f"{cost:.6g}", f"{wall:.2f}", f"{cpu:.2f}", f"{example.allowed:g}"])
    print_table(["Example", "Cost", "Wall, s", "CPU, s", "Allowed, s"], rows)
    return int(late)


if __name__ == "__main__":
    sys.exit(main())
