"""`piano` playing a pedalled performance, against FluidSynth."""

import math
import re
import subprocess
import time
from array import array
from pathlib import Path
from typing import Sequence

import performance
from harness import Bench, percent, row, table
from workloads import RATE, cpu_seconds

SOUND_FONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
ROUNDS = 5
FRAME_BYTES = 8


def peak_megabytes(command: Sequence[object]) -> float:
    """Read while it runs: the figure given at its exit would count this script's memory too."""
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    kilobytes = 0
    while process.poll() is None:
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            kilobytes = int(found[1])
        time.sleep(0.002)
    if process.returncode != 0:
        raise SystemExit(f"{command[0]} failed")
    return kilobytes / 1024


def measure(bench: Bench) -> None:
    output = bench.folder / "piano.raw"

    def fluidsynth(piece: Path, *settings: str) -> list[object]:
        options = f"-niq -r {RATE} -z 64 -C 0 -T raw -O float".split()
        return ["fluidsynth", *options, *settings, "-F", output, SOUND_FONT, piece]

    reverb = ["-R", "1"]
    only_piano = ["-o", "synth.dynamic-sample-loading=1"]
    whole_font_memory = peak_megabytes(fluidsynth(bench.piece, *reverb))
    piano_memory = peak_megabytes(fluidsynth(bench.piece, *reverb, *only_piano))
    samples = array("f", output.read_bytes())[::61]
    if not math.sqrt(sum(x * x for x in samples) / len(samples)) > 1e-4:
        raise SystemExit("FluidSynth was silent")
    seconds = output.stat().st_size // (FRAME_BYTES * RATE)
    # A run with no notes and no reverb starts up and writes just the same.
    silence = performance.write_midi(bench.folder / "silence.mid", [(1000 * (seconds - 2), bytes([0x80, 60, 0]))])
    playing, silent = [], []
    for _ in range(ROUNDS):
        playing.append(cpu_seconds(fluidsynth(bench.piece, *reverb, *only_piano)))
        silent.append(cpu_seconds(fluidsynth(silence, "-R", "0", *only_piano)))
    load = (min(playing) - min(silent)) / seconds

    table(f"A piano and its reverb playing {bench.piece.name}", "Program", "Percent of one core", "Peak memory, MB")
    row("FluidSynth", percent(load), f"{whole_font_memory:.0f}, or {piano_memory:.0f} loading only the piano")
    render = [bench.build / "ringdown", "render", "piano", "--midi-file", bench.piece, "-o", bench.folder / "piano.wav"]
    for simd in bench.sets:
        (ours,) = performance.play([bench.program], "piano", bench.piece, seconds, simd, ROUNDS)
        if not ours.rms > 1e-4:
            raise SystemExit("Ringdown was silent")
        memory = peak_megabytes(["env", f"RINGDOWN_SIMD={simd}", *render])
        row(f"Ringdown {simd}".strip(), percent(ours.load), f"{memory:.0f}")
