"""Csound, rendering to a file."""

import math
from pathlib import Path

from workloads import RATE, Form, bank_frequencies, cascade_sections, hz_of, offline_form

HEADER = f"""
sr = {RATE}
ksmps = 64
nchnls = 1
0dbfs = 1
giSine ftgen 0, 0, 65536, 10, 1
giSaws vco2init 1

; Only the operator with feedback has to run a sample at a time.
opcode Feedback, a, i
  iHz xin
  setksmps 1
  kLast init 0
  kSecond init 0
  kOut table phasor:k(iHz) + (kLast + kSecond) * 0.05013, giSine, 1, 0, 1
  kSecond = kLast
  kLast = kOut
  xout a(kOut)
endop
"""

ENVELOPE = "kEnv adsr 0.01, 0.5, 0.6, 0.001"


def modes(gain: float, frequencies: list[str]) -> list[str]:
    # A decay of 2 s, as a bandwidth. Scaled to a peak of 1, a mode needs this gain to ring at 1.
    width = 3 * math.log(10) / (2 * math.pi)
    drive = gain * RATE / (2 * math.pi * width)
    rings = [f"aOut += reson:a(aHiss, {hz}, {width}, 1)" for hz in frequencies]
    return [f"aHiss rand {drive}, p4 / 20000, 1", "aOut = 0", *rings]


def instrument(workload: str) -> list[str]:
    if workload == "bank":
        return modes(0.00005, [str(hz) for hz in bank_frequencies()])
    if workload == "modal":
        return modes(0.00002, [f"p4 * {1 + 0.31 * i}" for i in range(32)])
    if workload == "cascade":
        sections = [f"aOut biquad aOut, {b0}, {b1}, {b2}, 1, {a1}, {a2}" for b0, b1, b2, a1, a2 in cascade_sections()]
        return ["aOut rand 0.2", *sections]
    if workload == "subtractive":
        return [
            ENVELOPE,
            "kCutoff = 800 * 2 ^ (2 * kEnv + oscil:k(1, 3, giSine))",
            "aOut = vco2:a(1, p4, 0, 0, 0.5) + vco2:a(1, p4 * 1.006, 0, 0, 0.5)",
            "aOut = butterlp:a(butterlp:a(aOut, kCutoff), kCutoff) * (0.01 * kEnv)",
        ]
    chain = [f"aOut table phasor:a(p4 * {ratio}) + aOut * 0.2005, giSine, 1, 0, 1" for ratio in (2, 3, 1, 2, 1)]
    return [ENVELOPE, "aOut Feedback p4", *chain, "aOut *= 0.01 * kEnv"]


def forms(workload: str, keys: list[int], folder: Path) -> dict[str, Form]:
    if workload == "loop":
        return {}
    orchestra, score, output = (folder / f"csound.{end}" for end in ("orc", "sco", "raw"))

    def command(seconds: float, sounding: bool) -> list[object]:
        lines = [HEADER, "instr 1", *instrument(workload), "out aOut", "endin", ""]
        orchestra.write_text("\n".join(lines))
        notes = [f"i 1 0 {seconds} {hz_of(key)}" for key in keys or [69] if sounding]
        score.write_text("\n".join([f"f 0 {seconds}", *notes, "e", ""]))
        return ["csound", "-d", "-m0", "-h", "-f", "-o", output, orchestra, score]

    return {"filter at control rate": offline_form(command, output)}
