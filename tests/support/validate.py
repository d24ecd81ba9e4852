"""Prints "valid" or "invalid" for each file, against the schema that comes first."""

import json
import re
import sys

import jsonschema

STRING = r'("(?:[^"\\]|\\.)*")'


def read(path):
    """Reads JSON with comments and trailing commas, as an editor does."""
    with open(path, encoding="utf-8") as file:
        text = file.read()
    for extra in (r"//[^\n]*|/\*.*?\*/", r",(?=\s*[\]}])"):
        text = re.sub(f"{STRING}|{extra}", lambda match: match[1] or "", text, flags=re.S)
    return json.loads(text)


schema = read(sys.argv[1])
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
for name in sys.argv[2:]:
    error = jsonschema.exceptions.best_match(validator.iter_errors(read(name)))
    print("valid" if error is None else "invalid")
    if error is not None:
        print(f"{name}: {error.message}", file=sys.stderr)
