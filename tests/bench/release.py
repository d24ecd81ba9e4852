"""The first release, built from git history with today's main.cpp, and kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Optional

from workloads import HERE, ROOT, run

COMMIT = "d5992ca"


def build(folder: Path) -> Optional[Path]:
    source = folder / COMMIT
    if not source.exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", f"--prefix={COMMIT}/", COMMIT], capture_output=True)
        if archive.returncode != 0:
            print(f"This copy has no commit {COMMIT}, so nothing is compared with that release.", file=sys.stderr)
            return None
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    for name in ("main.cpp", "timing.hpp"):
        shutil.copy2(HERE / name, source / "tests" / "bench")
    program = source / "build" / "ringdown_bench"
    if not program.exists():
        print(f"Building {COMMIT}, once.", file=sys.stderr)
        run(["cmake", "-S", source, "-B", program.parent])
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", os.cpu_count())
    run(["cmake", "--build", program.parent, "--parallel", jobs, "--target", program.name])
    return program
