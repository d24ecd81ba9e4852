"""The slowest buffers of a whole show, through song changes and reloads."""

import re
import statistics
from pathlib import Path

from harness import Bench, row, table
from workloads import ROOT, run

SHOW = ROOT / "patches" / "shows" / "friday.json"
MOMENTS = {"playing": "Playing", "change": "After a song change", "reload": "After a reload"}


def write_edited_patches(folder: Path) -> None:
    """Every reverb gets a new size, the costliest edit, since all that rings in it moves into new lines."""
    folder.mkdir(exist_ok=True)
    for path in (ROOT / "patches").glob("*.json"):
        text = re.sub(r',\s*"size": [\d.]+', "", path.read_text())
        (folder / path.name).write_text(text.replace('"type": "reverb"', '"type": "reverb", "size": 1.1'))


def measure(bench: Bench) -> None:
    edited = bench.folder / "edited"
    write_edited_patches(edited)
    times: dict[str, list[float]] = {moment: [] for moment in MOMENTS}
    for line in run([bench.built("ringdown_bench_show"), SHOW, edited, bench.piece]).splitlines():
        moment, seconds = line.split()
        times[moment].append(1e6 * float(seconds))
    table(f"A 64-frame buffer of {SHOW.name} playing {bench.piece.name}, in microseconds", "When", "Median", "Worst")
    for moment, label in MOMENTS.items():
        row(label, f"{statistics.median(times[moment]):.0f}", f"{max(times[moment]):.0f}")
