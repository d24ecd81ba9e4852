"""How the load grows with voices, and the load time with nodes."""

import json

from harness import Bench, percent, row, table
from workloads import ALL_KEYS, numbers_from, patch_path


def measure(bench: Bench) -> None:
    counts = (64, 256, 1024)
    table("Percent of one core for each 64 voices", "Workload", *[f"{n} voices" for n in counts])
    for name in ("subtractive", "modal", "fm"):
        forms = {n: bench.ours(patch_path(name), ALL_KEYS * (n // 64), bench.sets[0]) for n in counts}
        row(name, *[percent(min(form(1000 / n).load for _ in range(5)) * 64 / n) for n, form in forms.items()])
    table("Load time of a chain of filters", "Nodes", "ms", "Microseconds a node")
    for count in (1000, 3000, 10000):
        nodes = {
            f"n{i}": {"type": "peak", "in": f"0.5 * n{i - 1} + 0.5 * n{i // 2}", "freq": 100 + i}
            for i in range(1, count)
        }
        path = bench.folder / "large.json"
        path.write_text(json.dumps({"nodes": {"n0": {"type": "noise"}, **nodes}, "out": f"n{count - 1}"}))
        seconds = min(numbers_from([bench.program, "load", path])[0] for _ in range(3))
        row(count, f"{1e3 * seconds:.0f}", f"{1e6 * seconds / count:.1f}")
