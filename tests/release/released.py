"""What the tests of the release share: running the program, and the records of what version 1.0.0 did."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


class Program:
    """The program under test, run in a scratch folder that is also its home."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder
        self.environment = {**os.environ, "HOME": str(folder), "XDG_CONFIG_HOME": str(folder / "config")}
        self.environment["XDG_STATE_HOME"] = str(folder / "state")

    def attempt(self, *arguments, **environment):
        return subprocess.run(
            [self.path, *map(str, arguments)],
            cwd=self.folder,
            env={**self.environment, **environment},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )

    def run(self, *arguments, **environment):
        """The standard output of a command that must succeed."""
        result = self.attempt(*arguments, **environment)
        if result.returncode != 0:
            sys.exit(f"ringdown {' '.join(map(str, arguments))} ended with {result.returncode}:\n{result.stderr}")
        return result.stdout


def fields(value, path=""):
    """Each place in a JSON value with its type, such as "knobs[].cc: number". Nulls are left out."""
    if isinstance(value, dict):
        return {field for key, item in value.items() for field in fields(item, f"{path}.{key}".lstrip("."))}
    if isinstance(value, list):
        return {f"{path}: list"} | {field for item in value for field in fields(item, path + "[]")}
    kinds = {bool: "boolean", int: "number", float: "number", str: "string"}
    return set() if value is None else {f"{path}: {kinds[type(value)]}"}


def main(record_name, observe, compare=None):
    """Runs `compare(program, record)`, which yields a line for each broken promise, or records `observe(program)`.

    Without `compare`, `observe` gives lists of names by topic, and may come to give more but never fewer.
    """

    def losses(program, record):
        now = observe(program)
        return [f"{topic}: {x} is gone" for topic in record for x in record[topic] if x not in now.get(topic, [])]

    parser = argparse.ArgumentParser()
    parser.add_argument("program", type=lambda path: Path(path).resolve())
    parser.add_argument("--record", action="store_true", help="rewrite the record; give it only the released program")
    options = parser.parse_args()
    record = HERE / "records" / record_name
    with tempfile.TemporaryDirectory(prefix="ringdown-release-") as folder:
        program = Program(options.program, Path(folder).resolve())
        if options.record:
            lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in observe(program).items()]
            record.write_text("{\n" + ",\n".join(lines) + "\n}\n")
            return
        faults = list((compare or losses)(program, json.loads(record.read_text())))
    if faults:
        sys.exit("\n".join(faults))
