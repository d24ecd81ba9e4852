"""Released patches, library modules and the manual's examples sound as they did, in every instruction set.

Each plays one phrase. For each quarter of a second the record holds the level and a few sums of the samples under
fixed random signs. Such sums keep distances (a random projection), so the change in them estimates the level of the
difference between the two waveforms, whatever its spectrum.
"""

import array
import hashlib
import itertools
import json
import math
import operator
import struct
import sys

from released import HERE, main

RATE = 48000
WINDOWS = 6
WINDOW_SAMPLES = 2 * RATE // 4
SUMS = 6
# The difference that is allowed, relative to the window. Rounding stays well below it.
TOLERANCE_DB = -60
# Quieter windows are judged as if at this level, since a voice may end anywhere below -100 dBFS.
FLOOR = 10 ** (-50 / 20)

# Milliseconds and a message. It reaches every drum, and steals no voice and centres no controller.
PHRASE = [
    (0, "90 3C 64"),
    (40, "90 24 7F"),
    (110, "90 43 28"),
    (200, "80 24 40"),
    (210, "90 26 50"),
    (260, "80 26 40"),
    (270, "90 2E 46"),
    (330, "80 2E 40"),
    (340, "90 2D 5A"),
    (400, "80 2D 40"),
    (410, "90 31 3C"),
    (480, "80 31 40"),
    (500, "B0 01 7F"),
    (560, "E0 00 60"),
    (620, "D0 50"),
    (650, "B0 40 7F"),
    (700, "80 3C 40"),
    (720, "80 43 40"),
    (750, "90 54 6E"),
    (900, "80 54 40"),
    (1000, "B0 40 00"),
]

# For nodes.jsonl, which has the manual's example of each node type, and then uses all its other keys and choices.
MODULATORS = {"lfo": {"type": "sine", "freq": 3}, "tick": {"type": "impulse", "freq": 7.3}}


def random_bytes(seed, count):
    return hashlib.shake_128(seed.encode()).digest(count)


MASKS = [bytes(byte & 1 for byte in random_bytes(f"signs {n}", WINDOW_SAMPLES)) for n in range(SUMS)]


def write_phrase(path):
    track, before = b"", 0
    for time, message in PHRASE:
        track += bytes([0x80 | (time - before) >> 7, (time - before) & 0x7F]) + bytes.fromhex(message)
        before = time
    track += bytes.fromhex("00 FF 2F 00")
    path.write_bytes(struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track)


def write_input(path):
    """A second of a sawtooth in noise that differs between the sides."""
    noise = random_bytes("input", 2 * RATE)
    data = struct.pack(f"<{len(noise)}h", *(30 * (n // 2 % 218 - 109) + 16 * (x - 128) for n, x in enumerate(noise)))
    form = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, RATE, 4 * RATE, 4, 16)
    path.write_bytes(struct.pack("<4sI4s24s4sI", b"RIFF", 36 + len(data), b"WAVE", form, b"data", len(data)) + data)


def read_samples(path):
    data, at = path.read_bytes(), 12
    while data[at : at + 4] != b"data":
        at += 8 + struct.unpack_from("<I", data, at + 4)[0]
    return array.array("f", data[at + 8 : at + 8 + struct.unpack_from("<I", data, at + 4)[0]]).tolist()


def summarise(window):
    """The RMS level, then the signed sums, scaled to be of the same size as it."""
    scale, total = 1 / math.sqrt(len(window)), sum(window)
    sums = [2 * sum(itertools.compress(window, mask)) - total for mask in MASKS]
    return [float(f"{scale * x:.6g}") for x in [math.sqrt(sum(map(operator.mul, window, window))), *sums]]


def listen(program, patch, **environment):
    options = f"--midi-file phrase.mid --input input.wav --seconds {WINDOWS / 4} --no-limiter -o out.wav"
    program.run("render", patch, *options.split(), **environment)
    samples = read_samples(program.folder / "out.wav")
    assert len(samples) == WINDOWS * WINDOW_SAMPLES, f"{patch}: {len(samples)} samples"
    return [summarise(samples[at : at + WINDOW_SAMPLES]) for at in range(0, len(samples), WINDOW_SAMPLES)]


def outputs_of(node_type):
    if node_type in ["pan", "reverb", "chorus", "echo", "strip", "sympathy"]:
        return ["it.left", "it.right"]
    return {"sine": ["it.sin", "it.cos"], "resonator": ["it.re", "it.im"]}.get(node_type, "it")


def prepare(program):
    """Writes what the renders read, and gives (name in the record, patch) for each."""
    write_phrase(program.folder / "phrase.mid")
    write_input(program.folder / "input.wav")
    files = [path for folder in ["patches", "manual", "language"] for path in sorted(HERE.glob(f"{folder}/*.json"))]
    cases = [(f"{path.parent.name}/{path.stem}", path) for path in files]
    for line, text in enumerate((HERE / "nodes.jsonl").read_text().splitlines(), 1):
        node = json.loads(text)
        out = outputs_of(node["type"])
        path = program.folder / f"{line}-{node['type']}.json"
        path.write_text(json.dumps({"nodes": MODULATORS, "voice": {"nodes": {"it": node}, "out": out}}))
        cases.append((f"nodes/{path.stem}", path))
    for module in sorted(HERE.glob("modules/*.json")):
        out = outputs_of(module.stem)
        patch = {"nodes": {"it": {"type": module.stem, "in": "input.left"}}, "out": out}
        for kind, modules in [("built-in", {}), ("copied", {module.stem: str(module)})]:
            path = program.folder / f"{kind}-{module.name}"
            path.write_text(json.dumps({**patch, "modules": modules}))
            cases.append((f"modules/{module.stem}", path))
    return cases


def difference_db(heard, recorded):
    """The level of the difference in the worst window, relative to that window, and the window's start."""
    ratios = [math.dist(new, old) / math.sqrt(len(old)) / max(old[0], FLOOR) for new, old in zip(heard, recorded)]
    worst = max(ratios, key=lambda ratio: math.inf if math.isnan(ratio) else ratio)
    return 20 * math.log10(max(worst, 1e-10)), ratios.index(worst) / 4


def observe(program):
    return {name: listen(program, patch, RINGDOWN_SIMD="baseline") for name, patch in prepare(program)}


def compare(program, record):
    cases = prepare(program)
    for name in record.keys() - dict(cases).keys():
        yield f"{name} is in the record, but its file is gone"
    sets = [name for name in ["baseline", "avx2", "avx512"] if name in program.run("--version", RINGDOWN_SIMD=name)]
    if not sets:
        yield "--version names no instruction set"
    for simd in sets:
        results = [(*difference_db(listen(program, path, RINGDOWN_SIMD=simd), record[n]), path) for n, path in cases]
        for level, seconds, patch in results:
            if not level <= TOLERANCE_DB:
                yield f"{patch} ({simd}) differs from the release by {level:.0f} dB, at {seconds} s"
        level, _, patch = max(results)
        print(f"{simd}: {len(results)} patches; the furthest is {patch.name}, at {level:.0f} dB", file=sys.stderr)


if __name__ == "__main__":
    main("sound.json", observe, compare)
