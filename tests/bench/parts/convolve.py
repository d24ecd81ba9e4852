"""convolve with a 3 s room, against SuperCollider's PartConv and Csound's ftconv."""

import array
import json
import math
import random
import statistics
import wave
from pathlib import Path

from harness import Bench, row, table
from peer_supercollider import AUDIO, SynthDef, bundle
from workloads import HERE, RATE, numbers_from, run

ROOM_FRAMES = 3 * RATE
# A room's length for every partition to fill, and then as long again, which is what counts.
SECONDS = 6
BUFFERS = SECONDS * RATE // 64
RUNS = 5
NOISE_LEVEL = 0.005

Command = list[object]


def write_room(path: Path) -> None:
    """Noise that falls by 60 dB."""
    noise = random.Random(1)
    taps = (round(32767 * noise.uniform(-1, 1) * 0.001 ** (n / ROOM_FRAMES)) for n in range(ROOM_FRAMES))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, ROOM_FRAMES, "NONE", ""))
        file.writeframes(array.array("h", taps).tobytes())


def ringdown(bench: Bench, room: Path) -> Command:
    nodes = {"hiss": {"type": "noise"}, "room": {"type": "convolve", "in": f"{NOISE_LEVEL} * hiss", "file": room.name}}
    patch = room.with_suffix(".json")
    patch.write_text(json.dumps({"nodes": nodes, "out": "room"}))
    return [bench.built("ringdown_bench_buffers"), patch, SECONDS]


def supercollider(room: Path, partition: int) -> Command:
    synth, score = (room.with_name(f"partconv-{partition}.{end}") for end in ("scsyndef", "osc"))
    definition = SynthDef()
    synth.write_bytes(
        definition.file(definition.add("PartConv", AUDIO, definition.noise(NOISE_LEVEL), 2 * partition, 1))
    )
    events = [
        bundle(0, "/d_load", str(synth)),
        bundle(0, "/b_allocRead", 0, str(room)),
        bundle(0, "/b_alloc", 1, 2 * partition * math.ceil(ROOM_FRAMES / partition), 1),
        bundle(0, "/b_gen", 1, "PreparePartConv", 0, 2 * partition),
        bundle(0, "/s_new", "voice", -1, 0, 0),
        bundle(SECONDS, "/c_set", 0, 0),
    ]
    score.write_bytes(b"".join(events))
    options = ["-o", 1, "-i", 0, "-z", 64, "-Z", 64, "-D", 0, "-V", -1]
    return ["scsynth", *options, "-N", score, "_", room.with_suffix(".raw"), RATE, "raw", "float"]


def csound(room: Path, partition: int) -> Command:
    orchestra, score = (room.with_name(f"ftconv-{partition}.{end}") for end in ("orc", "sco"))
    orchestra.write_text(
        f"""sr = {RATE}
        ksmps = 64
        nchnls = 1
        0dbfs = 1
        giRoom ftgen 0, 0, 0, -1, "{room}", 0, 0, 0
        instr 1
          aOut ftconv rand:a({NOISE_LEVEL}, 0.5, 1), giRoom, {partition}
          out aOut
        endin
        """
    )
    score.write_text(f"i 1 0 {SECONDS}\ne\n")
    return ["csound", "-d", "-m0", "-h", "-f", "-b", 64, "-o", room.with_suffix(".raw"), orchestra, score]


def measure(bench: Bench) -> None:
    room, stopwatch = bench.folder / "room.wav", bench.folder / "stopwatch.so"
    write_room(room)
    run(["c++", "-O2", "-shared", "-fPIC", "-x", "c++", HERE / "stopwatch.cpp.in", "-o", stopwatch])
    timed = ["env", f"LD_PRELOAD={stopwatch}"]
    commands = {("Ringdown", 0): ringdown(bench, room)}
    # PartConv needs two buffers to a partition, and makes up for one of them.
    for partition in (128, 2048):
        commands["PartConv", partition - 64] = [*timed, *supercollider(room, partition)]
    for partition in (64, 2048):
        commands["ftconv", partition] = [*timed, *csound(room, partition)]

    runs = [{name: numbers_from(command) for name, command in commands.items()} for _ in range(RUNS)]
    table("A 3 s room, in microseconds for a 64-frame buffer", "Program", "Latency, frames", "Mean", "Worst")
    wanted = runs[0]["Ringdown", 0][0]
    for name in commands:
        if not 0.8 < runs[0][name][0] / wanted < 1.25:
            raise SystemExit(f"{name} gave an RMS level of {runs[0][name][0]}, and Ringdown {wanted}")
        # Every run does the same work, so a buffer's least time leaves out only the machine's interruptions.
        times = [min(each[name][1 + buffer] for each in runs) for buffer in range(BUFFERS // 2, BUFFERS)]
        row(*name, f"{1e6 * statistics.mean(times):.1f}", f"{1e6 * max(times):.1f}")
