"""Faust: scalar and -vec, with one or several voices to an instance."""

import hashlib
from pathlib import Path

from workloads import HERE, Form, Result, bank_frequencies, hz_of, numbers_from, run

SOURCES = HERE / "faust"
# The modal workloads already give the compiler 32 recursions to interleave.
VOICES_TOGETHER = {"subtractive": [1, 4], "fm": [1, 4], "loop": [1, 4, 16]}


def build(workload: str, together: int, flags: list[str], folder: Path) -> Path:
    source = (SOURCES / f"{workload}.dsp").read_text()
    source += f"process = sum(v, {together}, voice(v));\n"
    shared = [(SOURCES / name).read_text() for name in ("common.lib", "host.cpp.in")]
    digest = hashlib.sha1(repr((source, flags, shared)).encode()).hexdigest()[:10]
    program = folder / f"faust-{workload}-{digest}"
    if not program.exists():
        dsp, cpp = program.with_suffix(".dsp"), program.with_suffix(".cpp")
        dsp.write_text(source)
        host = SOURCES / "host.cpp.in"
        run(["faust", *flags, "-I", SOURCES, "-a", host, dsp, "-o", cpp])
        run(["c++", "-O3", "-march=native", "-ffast-math", cpp, "-o", program])
    return program


def forms(workload: str, keys: list[int], folder: Path) -> dict[str, Form]:
    notes = [hz_of(key) for key in keys] or [440.0]
    if workload == "bank":
        notes = bank_frequencies()[::32]

    def form(program: Path) -> Form:
        return lambda seconds: Result(*numbers_from([program, seconds, *notes]))

    return {
        f"{name}, {together} to an instance": form(build(workload, together, flags, folder))
        for together in VOICES_TOGETHER.get(workload, [1])
        if len(notes) % together == 0
        for name, flags in (("scalar", []), ("-vec", ["-vec"]))
    }
