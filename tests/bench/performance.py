"""A piano performance, and the time that Ringdown takes to play it."""

import os
import random
import struct
from pathlib import Path
from typing import Sequence

from workloads import Result, numbers_from


def write_midi(path: Path, messages: list[tuple[int, bytes]]) -> Path:
    """Each message has its time in milliseconds."""
    track, before = b"", 0
    for time, message in sorted(messages, key=lambda timed: timed[0]):
        wait, before = time - before, time
        track += bytes([0x80 | wait >> 14, 0x80 | wait >> 7 & 0x7F, wait & 0x7F]) + message
    track += bytes.fromhex("00 FF 2F 00")
    path.write_bytes(struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track)
    return path


def improvisation() -> list[tuple[int, bytes]]:
    """A minute of runs and chords under a pedal."""
    dice = random.Random(1)
    messages = []
    for beat in range(470):
        for _ in range(6 if beat % 8 == 0 else 1):
            key, velocity = 36 + int(55 * dice.random()), 40 + int(80 * dice.random())
            messages += [(125 * beat, bytes([0x90, key, velocity])), (125 * beat + 300, bytes([0x80, key, 64]))]
        if beat % 32 < 2:
            messages.append((125 * beat, bytes([0xB0, 64, beat % 32 * 127])))
    return messages


def midi_file(folder: Path) -> Path:
    recorded = sorted((Path(os.environ.get("RINGDOWN_CORPUS", "")) / "midi-performances").glob("piano-*.mid"))
    return recorded[0] if recorded else write_midi(folder / "improvisation.mid", improvisation())


def play(programs: Sequence[Path], patch: object, piece: Path, seconds: int, simd: str, rounds: int) -> list[Result]:
    """The programs take turns. Every round does the same work, so each second of the piece counts its least time."""
    runs: list[list[list[float]]] = [[] for _ in programs]
    for _ in range(rounds):
        for program, own in zip(programs, runs):
            own.append(numbers_from(["env", f"RINGDOWN_SIMD={simd}", program, "play", patch, piece, seconds]))
    least = [[min(column) for column in zip(*own)] for own in runs]
    return [Result(sum(times) / seconds, rms) for rms, *times in least]
