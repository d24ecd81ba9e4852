"""The node in docs/adding-a-node.md compiles, and with any one of these mistakes it does not.

Usage: declarations.py ROOT COMPILER_ID COMPILER
"""

import re
import subprocess
import sys
from pathlib import Path

# The text to change, what it becomes, and the message. Without one, the compiler only has to name the node.
MISTAKES = [
    ('control("depth", 1,', 'control("freq", 1,', "two inputs have one name"),
    ('control("depth", 1,', 'control("depth", 2,', "default is outside its range"),
    (".within({0, 1})", '.like("deep")', "must name an earlier input"),
    ("T in = audio();", 'T gate = signal("gate", 0, ""); T in = audio();', "audio inputs must come first"),
    ("T in = audio();", "T in = audio(); double spare = 0;", "every input must have the type T"),
    ("T in = audio();", "T in;", None),
    ("x.depth", "x.deep", None),
    ('.name = "tremolo",', "", "needs a name and a summary"),
    ('"freq": 6)",', '"freq": 6)", .ending = Ending::followsGate,', "Meaning::gate go together"),
    ("V turns;", "V turns; int count;", "state must be Precise<V> fields, then"),
    ("V turns;", "V turns; Precise<V> late;", None),
    ("V turns;", "V turns = 1;", "state starts as zeros"),
    ("struct Settings {", "struct Settings { int size;", "every field of Settings"),
    ("{ sine, square }", "{ sine = 1, square }", "an enum that counts from 0"),
    ("*settings.shape", "1", None),
    ("Config configure(", "Config configur(", "needs configure()"),
    ("V tick(", "V tic(", None),
]

PREAMBLE = '#include "node/describe.hpp"\n#include "node/node.hpp"\n'
USE = """
namespace ringdown::baseline {
const NodeType typeOfTremolo = describe<Tremolo<double>>();
const NodeKernels kernelsOfTremolo{makeKernel<Tremolo<Floats>>(), makeKernel<Tremolo<double>>()};
}
"""


def complaints(source):
    no_limit = "-ferror-limit=0" if "Clang" in sys.argv[2] else "-fmax-errors=0"
    command = [sys.argv[3], no_limit, "-std=c++20", "-fsyntax-only", f"-I{sys.argv[1]}/src", "-xc++", "-"]
    return subprocess.run(command, input=PREAMBLE + source, text=True, capture_output=True).stderr


def main():
    manual = (Path(sys.argv[1]) / "docs" / "adding-a-node.md").read_text()
    node = re.search(r"```cpp\n#pragma once\n(.*?)```", manual, re.S)[1] + USE
    if errors := complaints(node):
        sys.exit(f"The manual's node does not compile:\n{errors}")

    # One run of the compiler takes them all, each under a name of its own.
    source = ""
    for index, (right, wrong, _) in enumerate(MISTAKES):
        assert right in node, f"the manual no longer has {right}"
        source += node.replace(right, wrong).replace("Tremolo", f"Mistake{index}x")
    errors = complaints(source)
    missed = [
        wrong
        for index, (_, wrong, message) in enumerate(MISTAKES)
        if f"Mistake{index}x" not in errors or (message and message not in errors)
    ]
    if missed:
        sys.exit(f"{errors}\nNot refused as they should be: {missed}")


main()
