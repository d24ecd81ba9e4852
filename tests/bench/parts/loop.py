"""One-sample loops: of nodes against Faust, and of expressions against the first release."""

from harness import Bench, best_loads, percent, row, table
from release import COMMIT
from workloads import ALL_KEYS, patch_path

CHORD = [48, 60, 64, 67]


def measure(bench: Bench) -> None:
    bench.compare("A one-sample loop in 64 voices", [("loop", "loop", ALL_KEYS)])
    table("Loops of expressions in 4 voices, in percent of one core", "Workload", COMMIT, "Ringdown", f"Over {COMMIT}")
    for workload in ("chaos", "nonlinear"):
        forms = {("ours", ""): bench.ours(patch_path(workload), CHORD, bench.sets[0])}
        if old := bench.released(patch_path(workload), CHORD, bench.sets[0]):
            forms["released", ""] = old
        loads = best_loads(forms)
        gain = f"{loads['released'] / loads['ours']:.1f}" if old else ""
        row(workload, percent(loads.get("released")), percent(loads["ours"]), gain)
