"""The slowest buffers of a performance with bends and a moving knob."""

from harness import Bench, row, table
from workloads import numbers_from, patch_path


def measure(bench: Bench) -> None:
    title = f"The 99.9th percentile of a 64-frame buffer through {bench.piece.name}, in microseconds"
    table(title, "Patch", "Polyphony", "Played", "Held steady", "Ratio")
    for name in ("subtractive", "modal", "fm"):
        for polyphony in (8, 32):
            busy, calm = numbers_from([bench.program, "worst", patch_path(name), polyphony, bench.piece])
            row(name, polyphony, f"{1e6 * busy:.1f}", f"{1e6 * calm:.1f}", f"{busy / calm:.1f}")
