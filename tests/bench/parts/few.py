"""One note and four, against the peers."""

from harness import Bench
from workloads import FEW_KEYS


def measure(bench: Bench) -> None:
    cases = [(f"{name}, {count}", name, FEW_KEYS[count]) for name in ("subtractive", "modal") for count in (1, 4)]
    bench.compare("Few voices", cases)
