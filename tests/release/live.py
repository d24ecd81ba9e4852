"""Released routes, their JSON fields, OSC addresses, program numbers, set lists and knob files, on a private JACK."""

import contextlib
import fcntl
import itertools
import json
import os
import re
import shutil
import signal
import socket
import struct
import subprocess
import sys
import time
import urllib.error
import urllib.request

from released import HERE, fields, main
from sound import write_phrase

# Only a failure waits this long.
PATIENCE_SECONDS = 120


def eventually(what, attempt):
    """The first result that is true."""
    for _ in range(PATIENCE_SECONDS * 50):
        if result := attempt():
            return result
        time.sleep(0.02)
    raise AssertionError(f"never came about: {what}")


@contextlib.contextmanager
def running(words, log, **options):
    if shutil.which("setpriv"):
        words = ["setpriv", "--pdeathsig", "TERM", *words]
    with open(log, "w") as output:
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options)
    try:
        yield process
    except BaseException:
        print(log.read_text(), file=sys.stderr)
        raise
    finally:
        process.send_signal(signal.SIGTERM)
        try:
            process.wait(PATIENCE_SECONDS)
        finally:
            process.kill()


@contextlib.contextmanager
def private_jack(program):
    """Sends the program to a server with no sound card, and to no other sound system."""
    name = "ringdown-test-release"
    (program.folder / "no-alsa.conf").touch()
    program.environment.update(
        JACK_DEFAULT_SERVER=name,
        JACK_NO_START_SERVER="1",
        JACK_NO_AUDIO_RESERVATION="1",
        PULSE_SERVER=f"unix:{program.folder}/no-pulse",
        ALSA_CONFIG_PATH=str(program.folder / "no-alsa.conf"),
    )
    with open(f"/tmp/{name}-{os.getuid()}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        words = f"jackd -n {name} -r -S -d dummy -r 48000 -p 1024".split()
        with running(words, program.folder / "jackd.log", env=program.environment) as server:
            eventually(
                "jackd starts", lambda: server.poll() is not None or "system" in program.attempt("devices").stdout
            )
            assert server.poll() is None, "jackd has ended"
            yield


class Remote:
    """The panel's routes and the OSC port of a running `play`."""

    def __init__(self, log):
        self.url = eventually("the panel's link", lambda: re.search(r"(http://127.0.0.1:\d+)/", log.read_text()))[1]
        self.osc_port = int(eventually("OSC's link", lambda: re.search(r"udp://127.0.0.1:(\d+)/", log.read_text()))[1])

    def request(self, path, body=None):
        request = urllib.request.Request(self.url + path, body, {"Content-Type": "application/json"})
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
                return reply.status, reply.read()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read()

    def get(self, route):
        status, body = self.request("/api/" + route)
        assert status == 200, f"{route}: {status} {body}"
        return json.loads(body)

    def post(self, route, expected=204, **body):
        status, text = self.request("/api/" + route, json.dumps(body).encode())
        assert status == expected, f"{route} {body}: {status} {text}"
        return text.decode()

    def osc(self, address, *arguments):
        def padded(text):
            return text.encode() + bytes(4 - len(text) % 4)

        tags = ["s" if isinstance(x, str) else "i" if isinstance(x, int) else "f" for x in arguments]
        data = b"".join(padded(x) if tag == "s" else struct.pack(">" + tag, x) for tag, x in zip(tags, arguments))
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(padded(address) + padded("," + "".join(tags)) + data, ("127.0.0.1", self.osc_port))

    def state(self):
        state = self.get("state?player=test")
        return {**state, **{knob["name"]: (knob["value"], knob["cc"], knob["learned"]) for knob in state["knobs"]}}

    def reaches(self, action=lambda: None, **wanted):
        """Waits for these fields, or knobs by name. The action is repeated, since a stall may drop a note."""

        def attempt():
            action()
            return wanted.items() <= {key: value for key, value in self.state().items() if key in wanted}.items()

        try:
            eventually(wanted, attempt)
        except AssertionError:
            print(self.state(), file=sys.stderr)
            raise

    def plays(self, *messages):
        return lambda: self.post("play", player="test", messages=messages)


@contextlib.contextmanager
def playing(program, *arguments):
    log = program.folder / "play.log"
    words = [program.path, "play", *arguments, "--panel", "0", "--osc", "0"]
    with running(words, log, cwd=program.folder, env=program.environment) as process:
        yield Remote(log)
    assert process.returncode == 0, log.read_text()


def factory_list(program):
    """The name and the params' ranges for each program number. A saved value needs its range to stay."""
    with playing(program) as remote:
        patches = []
        for slot, name in enumerate(remote.state()["set_list"]):
            remote.post("select", slot=slot)
            remote.reaches(slot=slot)
            patch = eventually(name, lambda: (patch := remote.get("patch"))["name"] == name and patch)
            patches.append([name, {param["name"]: [param["min"], param["max"]] for param in patch["params"]}])
        remote.post("select", slot=[name for name, _ in patches].index("Organ"))
        remote.reaches(quint=(0.75, 22, True))
        assert remote.state()["space"][0] == 0.5
    return patches


def check_saved_knobs(remote):
    remote.reaches(set_list=["Reed", "Drone"], slot=0)
    remote.reaches(tone=(1250, 74, True), level=(0.125, None, False), width=(0.5, 21, True))
    remote.reaches(remote.plays([0xB0, 74, 0], [0xB0, 74, 127]), tone=(8000, 74, True))


def check_routes(remote, program):
    assert b"<html" in remote.request("/")[1]
    remote.post("param", name="level", value=0.25)
    remote.reaches(level=(0.25, None, False))
    remote.post("param", 404, name="nothing", value=0)
    remote.post("param", 400, name="level")
    remote.post("select", 404, slot=9)

    remote.reaches(remote.plays([0x90, 60, 100]), held_keys=[60])
    remote.post("leave", player="test")
    remote.reaches(held_keys=[])

    remote.post("learn", name="level")
    remote.reaches(learning="level")
    remote.post("cancel-learn")
    remote.reaches(learning=None)
    remote.post("learn", name="level")
    remote.reaches(remote.plays([0xB0, 23, 120], [0xB0, 23, 121]), learning=None, level=(0.25, 23, True))
    remote.post("forget", name="width")
    remote.reaches(width=(0.5, None, False))
    assert (program.folder / remote.post("save", 200)).samefile(program.folder / "set/2-reed.json.knobs")

    eventually("a note sounds", lambda: remote.plays([0x90, 62, 100])() or remote.state()["voices"])
    remote.post("panic")
    remote.reaches(voices=0)
    remote.post("leave", player="test")

    remote.post("select", slot=1)
    remote.reaches(slot=1)

    def drone_is_heard():
        samples = struct.unpack("=1024f", remote.request("/api/sound?frames=1024")[1])
        return abs(max(samples) - 0.1) < 0.001

    eventually("/api/sound has the drone", drone_is_heard)


def check_osc(remote):
    for argument, slot in [(0, 0), ("drone", 1), ("2-REED", 0)]:
        remote.reaches(lambda: remote.osc("/patch", argument), slot=slot)
    remote.reaches(lambda: remote.osc("/param/level", 0.5), level=(0.5, 23, True))
    remote.reaches(lambda: remote.osc("/note", 64, 100), held_keys=[64])
    remote.reaches(lambda: remote.osc("/note", 64, 0), held_keys=[], voices=0)
    eventually("/note takes floats", lambda: remote.osc("/note", 65.0, 100.0) or remote.state()["voices"])
    remote.reaches(lambda: remote.osc("/panic"), voices=0)


def route_fields(remote, program):
    """With a key down, a knob that waits, a recording and a broken save, so that no released field is null."""
    seen = {route: fields(remote.get(route)) for route in ["patch", "response?node=body&layer=0&key=60"]}
    with open(program.folder / "set/2-reed.json", "a") as patch:
        patch.write("oops")
    eventually("the broken save is reported", lambda: remote.state()["diagnostics"])
    remote.post("learn", name="width")

    def full_state():
        remote.plays([0x90, 60, 100])()
        state = remote.get("state")
        may_be_missing = ["held_keys", "last_midi", "learning", "audio_device", "recorded_seconds"]
        return all(state[name] not in [None, []] for name in may_be_missing) and state

    seen["state"] = fields(eventually("every released field has a value", full_state))
    return {f"fields of /api/{route}": sorted(names) for route, names in seen.items()}


def observe(program):
    shutil.copytree(HERE / "stored", program.folder, dirs_exist_ok=True)
    write_phrase(program.folder / "phrase.mid")
    with private_jack(program):
        devices = "--api jack --output system --midi-in nothing --rate 48000 --buffer 1024 --seconds 0.1".split()
        program.run("demo", *devices)
        options = "--input default --midi-file phrase.mid --channel 1 --set quint=1 --no-limiter"
        program.run("play", "organ", *devices, *options.split())
        seen = {"factory": factory_list(program)}
        with playing(program, "set", "--record", "take.wav") as remote:
            check_saved_knobs(remote)
            check_routes(remote, program)
            check_osc(remote)
            seen.update(route_fields(remote, program))
    return seen


def compare(program, record):
    now = observe(program)
    pairs = itertools.zip_longest(record.pop("factory"), now["factory"], fillvalue=["", {}])
    for number, ((name, params), (name_now, params_now)) in enumerate(pairs):
        if name and name_now != name:
            yield f"program {number} was {name}, and is now {name_now}"
        for param, (low, high) in params.items():
            if param not in params_now or params_now[param][0] > low or params_now[param][1] < high:
                yield f"{name} no longer has {param} from {low} to {high}"
    for topic, names in record.items():
        yield from (f"{topic}: {name} is gone" for name in names if name not in now[topic])


if __name__ == "__main__":
    if not shutil.which("jackd"):
        print("Skipped: jackd is not installed")
        sys.exit(77)
    main("live.json", observe, compare)
