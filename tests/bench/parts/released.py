"""The first release's factory patches playing a performance, against that release."""

import math
import statistics

import performance
import release
from harness import Bench, percent, row, table
from workloads import ROOT

SECONDS = 30
ROUNDS = 3


def measure(bench: Bench) -> None:
    if not bench.released_program:
        return
    columns = [f"{name} {simd}".strip() for simd in bench.sets for name in (release.COMMIT, "Now", "Gain")]
    table(f"The first {SECONDS} s of {bench.piece.name}, in percent of one core", "Patch", *columns)
    gains: dict[str, list[float]] = {simd: [] for simd in bench.sets}
    for patch in sorted((ROOT / "tests" / "release" / "patches").glob("*.json")):
        cells = []
        for simd in bench.sets:
            old, new = performance.play(
                [bench.released_program, bench.program], patch, bench.piece, SECONDS, simd, ROUNDS
            )
            if not (old.rms > 1e-4 and math.isclose(new.rms, old.rms, rel_tol=0.05)):
                raise SystemExit(f"{patch.name} gave an RMS level of {new.rms}, and {old.rms} in the release")
            gains[simd].append(old.load / new.load)
            cells += [percent(old.load), percent(new.load), f"{old.load / new.load:.2f}"]
        row(patch.stem, *cells)
    row(
        "Geometric mean",
        *[cell for each in gains.values() for cell in ("", "", f"{statistics.geometric_mean(each):.2f}")],
    )
