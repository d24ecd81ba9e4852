"""Released commands and flags are still there and still run, and the factory patches keep their names and params."""

import json
import re
import shlex
import shutil

from released import HERE, fields, main
from sound import write_input, write_phrase

# Every flag of every command but `play` and `demo`, which live.py runs. The exit status, then the command line.
COMMAND_LINES = """
0 --version
0 --help
0 render -h
0 check patches/organ.json lead modules/echo.json --rate 44100
0 new fresh.json
0 new copy.json --from bells
0 check fresh.json copy.json
0 patches organ
0 nodes
0 nodes resonator
0 nodes --markdown
0 schema
0 manual
0 completion bash
0 completion zsh
0 completion fish
0 render organ --notes C4,E4,67 --hold 0.1 --seconds 0.2 --set quint=0.5 --set=sub=0 -o chord.flac
0 render lead --midi-file phrase.mid --channel 1 --no-limiter --rate=22050 --buffer 64 --seconds 0.2 --output song.wav
0 render fx_echo --input input.wav --seconds 0.2 -o echo.wav
0 render manual/patch-format-2.json --notes A4 --seconds 1 --hold 1 -o strike.wav
0 response manual/patch-format-3.json --freqs 100,1000 --rate 44100
0 response manual/patch-format-3.json --plot response.svg
0 response manual/patch-format-1.json --from osc --to body --key A4 --velocity 90 --set tone=900 --hold env=0.5
0 factor --b 1,2,1 --a 1,-1.6,0.7 --form parallel --rate 44100
0 factor --sos 1,2,1,1,-1.6,0.7 --form series
0 factor --zeros -1 --poles "0.5+0.5j, 0.5-0.5j" --gain 0.25
0 factor filter.json --node it
0 fit strike.wav -o fitted.json --modes 2 --start 0.01 --seconds 0.3 --key A4 --resynth again.wav
0 fit strike.wav --output refitted.json --modes 1 --seconds 0.2
1 check missing.json
2 render organ
2 no-such-command
"""
FILES_WRITTEN = "chord.flac song.wav echo.wav response.svg fitted.json again.wav refitted.json .ringdown-schema.json"


def listed(text):
    """The first word of each entry in a table of the help."""
    return re.findall(r"^  (\w+)  ", text, re.MULTILINE)


def observe(program):
    shutil.copytree(HERE, program.folder, dirs_exist_ok=True)
    write_phrase(program.folder / "phrase.mid")
    write_input(program.folder / "input.wav")
    design = {"type": "filter", "in": "input", "b": [1, 1], "a": [1, -0.5]}
    (program.folder / "filter.json").write_text(json.dumps({"nodes": {"it": design}, "out": "it"}))
    for line in COMMAND_LINES.strip().splitlines():
        status, *words = shlex.split(line)
        result = program.attempt(*words)
        assert result.returncode == int(status), f"{line}: ended with {result.returncode}\n{result.stderr}"
    for name in FILES_WRITTEN.split():
        assert (program.folder / name).stat().st_size > 0, name

    seen = {"commands": listed(program.run("--help"))}
    for command in seen["commands"]:
        entries = re.findall(r"^  (-\S+(?: -\S+)?)", program.run(command, "--help"), re.MULTILINE)
        seen[f"flags of {command}"] = [flag for entry in entries for flag in entry.split(", ")]
    response = program.run("response", "manual/patch-format-3.json", "--json")
    seen["fields of response --json"] = sorted(fields(json.loads(response)))
    for patch in sorted(HERE.glob("patches/*.json")):
        params = re.search(r'"params": \{(.*?)^  \}', patch.read_text(), re.DOTALL | re.MULTILINE)[1]
        words = program.run("patches", patch.stem).split()
        seen[f"params of {patch.stem}"] = [name for name in re.findall(r'"(\w+)": +\{', params) if name in words]
    return seen


if __name__ == "__main__":
    main("commands.json", observe)
