"""What the programs are asked to play, and how a run is judged."""

import array
import json
import math
import resource
import subprocess
from pathlib import Path
from typing import Callable, NamedTuple, Sequence

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
RATE = 48000
ALL_KEYS = list(range(30, 94))
FEW_KEYS = {1: [60], 4: [48, 60, 64, 67], 8: [36, 48, 55, 60, 64, 67, 72, 76]}


class Result(NamedTuple):
    load: float  # CPU seconds per second of sound.
    rms: float
    overhead: float = 0  # The part of the load that is not the workload.


# One way of running a workload, for a number of seconds.
Form = Callable[[float], Result]


def patch_path(workload: str) -> Path:
    return HERE / "patches" / f"{workload}.json"


def hz_of(key: int) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def bank_frequencies() -> list[float]:
    patch = json.loads(patch_path("bank").read_text())
    return [mode["freq"] for mode in patch["nodes"]["bank"]["modes"]]


def cascade_sections() -> list[list[float]]:
    """Each is b0, b1, b2, a1, a2."""
    patch = json.loads(patch_path("cascade").read_text())
    nodes = patch["nodes"]["chain"]["nodes"]
    return [[node[key] for key in ("b0", "b1", "b2", "a1", "a2")] for node in nodes]


def run(command: Sequence[object]) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words[:4])} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def numbers_from(command: Sequence[object]) -> list[float]:
    return [float(word) for word in run(command).split()]


def cpu_seconds(command: Sequence[object]) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    run(command)
    return used() - before


def offline_form(command: Callable[[float, bool], Sequence[object]], output: Path) -> Form:
    """For a program that renders raw floats to a file. `command` takes the seconds and whether to play anything.
    The overhead is that of a run with no notes, which starts up and writes just the same. `output` must be a scratch
    file and never /dev/null, which a peer that runs as root replaces with a plain file."""
    run(command(2, True))
    samples = array.array("f", output.read_bytes())
    rms = math.sqrt(sum(x * x for x in samples) / len(samples))

    def measure(seconds: float) -> Result:
        playing, silent = (cpu_seconds(command(seconds, notes)) for notes in (True, False))
        return Result(playing / seconds, rms, silent / seconds)

    return measure
