"""The load time, memory and idle load of the factory patches."""

from harness import Bench, percent, row, table
from workloads import ROOT, numbers_from


def measure(bench: Bench) -> None:
    table("Factory patches", "Patch", "Load time, ms", "Memory, MB", "With no notes, %")
    for name in sorted(path.stem for path in (ROOT / "patches").glob("*.json")):
        seconds, memory = min(numbers_from([bench.program, "load", name]) for _ in range(5))
        idle = bench.ours(name, [], bench.sets[0])(30).load
        row(name, f"{1e3 * seconds:.1f}", f"{memory / 2**20:.0f}", percent(idle))
