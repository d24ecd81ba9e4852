"""check.py ROOT: includes go only up the manual's table of folders, with no cycle, and no two types share a name."""

import collections
import graphlib
import pathlib
import re
import sys

root = pathlib.Path(sys.argv[1])
table = (root / "docs/architecture.md").read_text().split("## Folders")[1]
order = re.findall(
    r"`(src/\w+|nodes)`", "".join(row.split("|")[1] for row in table.splitlines() if row.startswith("| `"))
)
sources = [
    path for top in ("src", "nodes") for path in (root / top).rglob("*.[ch]pp") if "node_modules" not in path.parts
]


def library_of(path):
    return "nodes" if path.parts[0] == "nodes" else f"src/{path.parts[1]}"


problems = []
needs = collections.defaultdict(set)
types = collections.defaultdict(set)
for source in sources:
    path, text = source.relative_to(root), source.read_text()
    for name in re.findall(r'#include "([^"]+)"', text):
        included = pathlib.Path(name if name.startswith("nodes/") else f"src/{name}")
        if order.index(library_of(included)) > order.index(library_of(path)):
            problems.append(f"{path} includes {included}, which is below it")
        # A node's own fast paths and parts belong to its family, and the registry gathers them all.
        if included.parent != path.parent and library_of(path) != "nodes":
            needs[path.parent].add(included.parent)
    if path.suffix == ".hpp" and "RINGDOWN_ISA" not in text:
        for name in re.findall(r"^(?:struct|class|enum class) (\w+)[^;\n]*\{", text, re.MULTILINE):
            types[name].add(str(path))

try:
    graphlib.TopologicalSorter(needs).prepare()
except graphlib.CycleError as cycle:
    problems.append("these folders include one another: " + " -> ".join(map(str, cycle.args[1])))
problems += [f"{name} is defined in {' and '.join(sorted(paths))}" for name, paths in types.items() if len(paths) > 1]
print("\n".join(problems) or f"{len(sources)} files in {len(order)} libraries")
sys.exit(1 if problems else 0)
