"""scsynth in non-real-time mode. Its synth definitions are written here directly,
so that only the server has to be installed."""

import struct
from pathlib import Path
from typing import NamedTuple, Union

from workloads import RATE, Form, bank_frequencies, cascade_sections, hz_of, offline_form

SCALAR, CONTROL, AUDIO = range(3)


class Unit(NamedTuple):
    position: int
    rate: int


Input = Union[Unit, float]


def short_string(text: str) -> bytes:
    return bytes([len(text)]) + text.encode()


class SynthDef:
    """One parameter, `freq`, fixed when the note starts."""

    def __init__(self) -> None:
        self.constants: list[float] = []
        self.units: list[bytes] = []
        self.freq = self.add("Control", SCALAR)

    def add(self, name: str, rate: int, *inputs: Input, special: int = 0) -> Unit:
        outputs = 0 if name == "Out" else 1
        unit = short_string(name) + struct.pack(">biih", rate, len(inputs), outputs, special)
        for each in inputs:
            if isinstance(each, Unit):
                unit += struct.pack(">ii", each.position, 0)
            else:
                unit += struct.pack(">ii", -1, len(self.constants))
                self.constants.append(each)
        self.units.append(unit + bytes([rate] * outputs))
        return Unit(len(self.units) - 1, rate)

    def math(self, a: Input, operator: str, b: Input) -> Unit:
        rate = max(each.rate for each in (a, b) if isinstance(each, Unit))
        special = {"+": 0, "*": 2, "^": 25}[operator]
        return self.add("BinaryOpUGen", rate, a, b, special=special)

    def noise(self, gain: float) -> Unit:
        return self.math(self.add("WhiteNoise", AUDIO), "*", gain)

    def envelope(self) -> Unit:
        stages = [1, 0.01, 1, 0, 0.6, 0.5, 5, -5, 0, 0.3, 5, -5]
        return self.add("EnvGen", CONTROL, 1, 1, 0, 1, 0, 0, 3, 2, -99, *stages)

    def modes(self, drive: Unit, scale: Input, ratios: list[float]) -> Unit:
        # A gain of 2 makes a mode of Klank ring at 1.
        specs = [each for ratio in ratios for each in (ratio, 2, 2)]
        return self.add("Klank", AUDIO, drive, scale, 0, 1, *specs)

    def file(self, out: Unit) -> bytes:
        self.add("Out", AUDIO, 0, out)
        count = len(self.constants)
        return (
            b"SCgf"
            + struct.pack(">ih", 2, 1)
            + short_string("voice")
            + struct.pack(f">i{count}fifi", count, *self.constants, 1, 440, 1)
            + short_string("freq")
            + struct.pack(">ii", 0, len(self.units))
            + b"".join(self.units)
            + struct.pack(">h", 0)
        )


def definition(workload: str) -> bytes:
    s = SynthDef()
    if workload == "bank":
        return s.file(s.modes(s.noise(0.00005), 1, bank_frequencies()))
    if workload == "modal":
        ratios = [1 + 0.31 * i for i in range(32)]
        return s.file(s.modes(s.noise(0.00002), s.freq, ratios))
    if workload == "cascade":
        out = s.noise(0.2)
        for b0, b1, b2, a1, a2 in cascade_sections():
            out = s.add("SOS", AUDIO, out, b0, b1, b2, -a1, -a2)
        return s.file(out)
    env = s.envelope()
    if workload == "subtractive":
        octaves = s.math(s.math(env, "*", 2), "+", s.add("SinOsc", CONTROL, 3, 0))
        cutoff = s.math(s.math(2, "^", octaves), "*", 800)
        detuned = s.add("Saw", AUDIO, s.math(s.freq, "*", 1.006))
        out = s.math(s.add("Saw", AUDIO, s.freq), "+", detuned)
        for _ in range(2):
            out = s.add("LPF", AUDIO, out, cutoff)
    else:
        out = s.add("SinOscFB", AUDIO, s.freq, 0.63)
        for ratio in (2, 3, 1, 2, 1):
            out = s.add("SinOsc", AUDIO, s.math(s.freq, "*", ratio), s.math(out, "*", 1.26))
    return s.file(s.math(out, "*", s.math(env, "*", 0.01)))


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def bundle(seconds: float, address: str, *arguments: Union[int, float, str, bytes]) -> bytes:
    tags, body = ",", b""
    for each in arguments:
        if isinstance(each, str):
            tags, body = tags + "s", body + padded(each.encode() + b"\0")
        elif isinstance(each, bytes):
            tags, body = tags + "b", body + struct.pack(">i", len(each)) + padded(each)
        else:
            tag = "i" if isinstance(each, int) else "f"
            tags, body = tags + tag, body + struct.pack(">" + tag, each)
    message = padded(address.encode() + b"\0") + padded(tags.encode() + b"\0") + body
    packet = b"#bundle\0" + struct.pack(">Qi", int(seconds * 2**32), len(message)) + message
    return struct.pack(">i", len(packet)) + packet


def forms(workload: str, keys: list[int], folder: Path) -> dict[str, Form]:
    if workload == "loop":
        return {}
    synth, score, output = (folder / f"scsynth.{end}" for end in ("scsyndef", "osc", "raw"))

    def command(seconds: float, sounding: bool) -> list[object]:
        synth.write_bytes(definition(workload))
        events = [bundle(0, "/d_load", str(synth))]
        for key in (keys or [69]) if sounding else []:
            events.append(bundle(0, "/s_new", "voice", -1, 0, 0, "freq", hz_of(key)))
        score.write_bytes(b"".join([*events, bundle(seconds, "/c_set", 0, 0)]))
        options = ["-o", 1, "-i", 0, "-z", 64, "-D", 0, "-V", -1]
        return ["scsynth", *options, "-N", score, "_", output, RATE, "raw", "float"]

    return {"Klank, LPF at control rate": offline_form(command, output)}
