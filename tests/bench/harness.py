"""What the files in parts/ share: the programs, how they are timed, and the tables."""

import math
import os
from functools import cached_property
from pathlib import Path
from typing import Iterable, Optional

import peer_csound
import peer_faust
import peer_supercollider
import performance
import release
from workloads import Form, Result, numbers_from, patch_path, run

PEERS = {"Faust": peer_faust, "SuperCollider": peer_supercollider, "Csound": peer_csound}
CPU_SECONDS_PER_RUN = 0.06
ROUNDS = 9


def row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def percent(load: Optional[float]) -> str:
    return "" if load is None else f"{100 * load:.3g}"


def best_loads(forms: dict[tuple[str, str], Form]) -> dict[str, float]:
    """Each program's least load. The forms take turns, so that they all meet the same
    machine, and must all sound at a level like Ringdown's, which comes first. Saws an
    octave apart add or cancel by where each program starts them, so the bound is wide."""
    trials = {name: form(2) for name, form in forms.items()}
    wanted = next(iter(trials.values())).rms
    for name, trial in trials.items():
        if not (math.isfinite(trial.rms) and wanted > 1e-4 and 0.25 < trial.rms / wanted < 4):
            raise SystemExit(f"{name} gave an RMS level of {trial.rms}, and Ringdown {wanted}")
    results: dict[tuple[str, str], list[Result]] = {name: [] for name in forms}
    for _ in range(ROUNDS):
        for name, form in forms.items():
            rough = max(trials[name].load - trials[name].overhead, 1e-3)
            results[name].append(form(max(CPU_SECONDS_PER_RUN / rough, 1)))
    loads: dict[str, float] = {}
    for (program, _), runs in results.items():
        # Each least on its own: the least of the differences would favour a run whose overhead was unlucky.
        load = min(each.load for each in runs) - min(each.overhead for each in runs)
        loads[program] = min(loads.get(program, math.inf), load)
    return loads


def steady_form(program: Path, patch: object, keys: list[int], simd: str) -> Form:
    command = ["env", f"RINGDOWN_SIMD={simd}", program, "steady", patch]
    return lambda seconds: Result(*numbers_from([*command, seconds, *keys]))


class Bench:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.program = self.built("ringdown_bench")
        self.folder = build / "bench"
        self.folder.mkdir(exist_ok=True)
        self.version = run([build / "ringdown", "--version"]).strip()
        self.sets = ["avx512", "avx2"] if "avx512" in self.version else [os.environ.get("RINGDOWN_SIMD", "")]

    def built(self, target: str) -> Path:
        run(["cmake", "--build", self.build, "--target", target])
        return self.build / target

    @cached_property
    def released_program(self) -> Optional[Path]:
        """ringdown_bench on the first release's engine, or None where git does not have that."""
        return release.build(self.folder)

    @cached_property
    def piece(self) -> Path:
        """A pedalled piano performance."""
        return performance.midi_file(self.folder)

    def ours(self, patch: object, keys: list[int], simd: str) -> Form:
        return steady_form(self.program, patch, keys, simd)

    def released(self, patch: object, keys: list[int], simd: str) -> Optional[Form]:
        return steady_form(self.released_program, patch, keys, simd) if self.released_program else None

    def compare(self, title: str, cases: Iterable[tuple[str, str, list[int]]]) -> None:
        """Against the peers and the first release. Each case is a label, a workload and its keys."""
        names = [f"Ringdown {simd}".strip() for simd in self.sets]
        both = ", ".join(self.sets)
        table(f"{title}, in percent of one core", "Workload", *PEERS, *names, f"Lead {both}", f"Over {release.COMMIT}")
        for label, workload, keys in cases:
            forms = {}
            for name, simd in zip(names, self.sets):
                forms[name, ""] = self.ours(patch_path(workload), keys, simd)
                if old := self.released(patch_path(workload), keys, simd):
                    forms[f"released {name}", ""] = old
            for peer, module in PEERS.items():
                forms.update({(peer, how): form for how, form in module.forms(workload, keys, self.folder).items()})
            loads = best_loads(forms)
            fastest = min(loads[peer] for peer in PEERS if peer in loads)
            leads = [f"{fastest / loads[name]:.1f}" for name in names]
            gains = [f"{loads[f'released {name}'] / loads[name]:.2f}" for name in names if self.released_program]
            row(label, *[percent(loads.get(name)) for name in [*PEERS, *names]], ", ".join(leads), ", ".join(gains))
