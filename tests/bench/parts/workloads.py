"""Five large workloads, against the peers."""

from harness import Bench
from workloads import ALL_KEYS


def measure(bench: Bench) -> None:
    keys = {"bank": [], "modal": ALL_KEYS, "subtractive": ALL_KEYS, "fm": ALL_KEYS, "cascade": []}
    bench.compare("The five workloads", [(name, name, held) for name, held in keys.items()])
