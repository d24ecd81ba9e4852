"""A one-sample loop, against Faust."""

from harness import Bench
from workloads import ALL_KEYS


def measure(bench: Bench) -> None:
    bench.compare("A one-sample loop in 64 voices", [("loop", "loop", ALL_KEYS)])
