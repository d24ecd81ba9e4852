"""run.py PROGRAM [FILTER]: runs the Catch2 program, and repeats a case if the JACK server itself hung in it.

A synchronous JACK 2 server can stop for good when a client joins or leaves on a busy machine. Our own client then
throws, before anything has been judged. A failed assertion is never repeated.
"""

import re
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as tree

SERVER_HUNG = re.compile(
    "waited in vain for (JACK to run|the MIDI to be sent)|jackd did not start|cannot join the JACK"
)
ATTEMPTS = 3


def failed_cases(filters):
    with tempfile.NamedTemporaryFile(suffix=".xml") as report:
        status = subprocess.run([sys.argv[1], *filters, "--reporter", "xml", "--out", report.name]).returncode
        cases = list(tree.parse(report.name).iter("TestCase"))
    failed = [case for case in cases if case.find("OverallResult").get("success") != "true"]
    print(f"{len(cases) - len(failed)} of {len(cases)} cases passed")
    if not cases or (status != 0 and not failed):
        sys.exit(f"{sys.argv[1]} ended with status {status}")
    return failed


def server_hung(case):
    thrown = [exception.text or "" for exception in case.iter("Exception")]
    # Catch2 reports a throw inside an assertion as that assertion's failure.
    judged = [
        each for each in case.iter("Expression") if each.get("success") != "true" and each.find("Exception") is None
    ]
    return thrown and all(SERVER_HUNG.search(text) for text in thrown) and not judged


def passes(case):
    for _ in range(ATTEMPTS - 1):
        if not server_hung(case):
            break
        print("Again, since JACK hung:", case.get("name"))
        again = failed_cases(
            [re.sub(r"([,\[\]\\*])|^(-)", lambda found: "*" if found[2] else "\\" + found[1], case.get("name"))]
        )
        if not again:
            return True
        case = again[0]
    print(tree.tostring(case, encoding="unicode"))
    return False


sys.exit(0 if all([passes(case) for case in failed_cases(sys.argv[2:])]) else 1)
