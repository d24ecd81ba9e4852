#!/bin/bash
# Plays on plain ALSA, with no sound server.
# shellcheck disable=SC2317 # The scenarios are called by name.
# shellcheck source=tests/hardware/guest.sh
. "$(dirname "$0")/guest.sh"

held() {
  local files=("/proc/$player/fd"/*) threads=("/proc/$player/task"/*)
  echo "${#files[@]} files, ${#threads[@]} threads, $(grep -c ^Client /proc/asound/seq/clients) clients"
}
running_cards() { grep -l RUNNING /proc/asound/card[0-9]*/pcm0p/sub0/status | sed 's/pcm0p.*/id/' | xargs -r cat; }
loudness() { local from; from=$(played_bytes "$1"); sleep 0.5; samples "$1" "$from" -N 19200 | awk '$1 > 300 {loud = 1} END {print loud ? "loud" : NR ? "quiet" : "stopped"}'; }

factory_patch() {
  plug_card; patch=organ play --output usb --buffer 512
  keyboard 0 "Stage 49"; plug 0
  check "before a key is pressed, the USB card runs in silence" quiet "$(loudness usb)"
  send 0 90 3c 64; check "a USB keyboard plays the factory organ through the USB card" loud "$(loudness usb)"
  quit; pull 0; pull_card
}

usb_keyboards() {
  keyboard 0 "Stage 49"; keyboard 1 "Stage 49"; keyboard 2 "Stage 61" 3
  plug 0; play
  note_is_heard_once "a USB keyboard that is there at the start" 0
  plug 1; send 0 b0 40 7f 90 3c 64; send 1 90 3c 64; check "its twin, plugged in later" 2 "$(hears 2)"
  pull 0; check "one is pulled with a key and the pedal down" 1 "$(hears 1)"
  pull 1; plug 0; note_is_heard_once "it is plugged in again" 0; pull 0
  plug 2; for port in 0 1 2; do amidi -p hw:22,0,"$port" -S "90 4$port 64"; done
  check "a keyboard with three ports" 3 "$(hears 3)"; pull 2
  keyboard 1 "Keyboard 61 DAW"; plug 1; send 1 90 5e 7f e0 00 00
  check "a DAW port is left alone, and that is said" "yes 0" "$(says 'is for a DAW') $(voices)"
  send 1 80 5e 00 e0 00 40
  quits_cleanly "Ctrl-C"
  play --midi-in "61 DAW"; note_is_heard_once "a DAW port that is named" 1; quit; pull 1
}

messages() {
  virtual_keyboard; play --output hw:HDA --buffer 512
  { printf '\xf0'; printf '\x01%.0s' {1..3000}; printf '\xf7'; } > /dev/snd/midiC25D0
  note_is_heard_once "a note after a long SysEx" 5
  send 5 f0 7f 7f 04 01 00 00 f7; check "master volume by SysEx" silent "$(hears silent)"; send 5 f0 7f 7f 04 01 7f 7f f7
  send 5 90 3c 64 fe; check "active sensing stops" "yes 0" "$(says 'active sensing') $(hears 0)"
  send 5 90 3c 64; for _ in {1..50}; do send 5 f8 f8; sleep 0.008; done; send 5 80 3c 00
  check "a note-off after MIDI clock" 0 "$(hears 0)"
  { printf '\x80\x3c\0'; printf '\xb0\x10\1%.0s' {1..250}; } > /run/burst
  send 5 90 3c 64; kill -STOP "$player"; cat /run/burst > /dev/snd/midiC25D0; kill -CONT "$player"
  check "a note-off in a burst of 251 messages is not lost" "0 0" "$(hears 0) $(said 'faster than')"
  send 5 90 3c 64; hears 1 > /dev/null
  kill -STOP "$player"; for _ in {1..10}; do cat /run/burst; done > /dev/snd/midiC25D0; kill -CONT "$player"
  check "an overrun releases the notes" "yes 0" "$(says 'faster than') $(hears 0)"
  note_is_heard_once "a note after an overrun" 5
  check "no library prints by itself" 0 "$(said 'System reports|ALSA lib|RtApi|MidiIn')"
  quit
}

timing() {
  plug_card; notes_keep_time "buffers of 128" usb --output usb; pull_card
  notes_keep_time "buffers of 1024" hda --output hw:HDA --buffer 1024
  notes_keep_time "through dmix" hda
}

# The listener has real-time priority, so that its own wake-ups add little.
clock_out() {
  local listener spread
  play --output hw:HDA --buffer 1024 --clock-out aseqdump
  check "it waits for the clock's listener" yes "$(says 'Waiting for the clock output')"; sleep 1
  for turn in first second; do
    # shellcheck disable=SC2016 # For the inner shell.
    chrt -f 60 aseqdump > >(chrt -f 61 bash -c 'while read -r line; do echo "$EPOCHREALTIME $line"; done' > /run/ticks) &
    listener=$!; sleep 2.5
    [ "$turn" = first ] || quit
    sleep 0.1; kill "$listener"; wait "$listener"; sleep 0.3
    check "the $turn listener is told where the song is" "1 1" "$(grep -c 'Song position' /run/ticks) $(grep -c Continue /run/ticks)"
  done
  spread=$(grep -A 1000 Continue /run/ticks | grep Clock | sed -n 2,73p | awk '{
      miss = 1000 * $1 - 1000 * NR / 48
      if (NR == 1 || miss < low) low = miss
      if (NR == 1 || miss > high) high = miss
    } END {printf "%.2f", NR == 72 ? high - low : 999}')
  check "72 ticks spread over $spread ms" 0 "${spread%.*}"
  check "the last message is Stop" Stop "$(grep -oE 'Clock|Stop' /run/ticks | tail -n 1)"
}

wiring() {
  local before
  virtual_keyboard; play --output hw:HDA --buffer 512
  sleep 0.5; before=$(held)
  for _ in {1..5}; do pull_virtual; sleep 0.2; plug_virtual; sleep 0.2; done
  check "five replugs leak nothing" "$before" "$(held)"
  send 5 90 3c 64; hears 1 > /dev/null
  kill -STOP "$player"; pull_virtual; plug_virtual; kill -CONT "$player"; sleep 0.5 # Stopped, to make the race certain.
  check "a keyboard that went and came back between two scans is released" 0 "$(hears 0)"
  note_is_heard_once "and plays again" 5
  aconnect 116:0 ringdown-midi; check "it can also be connected by hand" 0 $?
  sleep 0.3; note_is_heard_once "and is then heard once" 5
  aconnect -d 116:0 ringdown-midi; sleep 0.3; note_is_heard_once "and still when that wire is removed" 5
  aconnect 116:0 ringdown-midi; send 5 90 3c 64; pull_virtual; check "it is pulled with a key down" 0 "$(hears 0)"
  plug_virtual; aconnect 116:0 "Midi Through"; sleep 0.3; note_is_heard_once "a keyboard that also feeds Midi Through" 5
  aconnect "Midi Through" ringdown-midi; sleep 0.3; note_is_heard_once "and with Midi Through connected by hand" 5
  send 5 90 3c 64; hears 1 > /dev/null; pull_virtual; check "it is pulled from behind Midi Through" 0 "$(hears 0)"
  quit; play --output hw:HDA; check "it says that there is no keyboard" yes "$(says 'No MIDI keyboard')"; quit
  plug_virtual
}

busy_card() {
  aplay -q -D hw:Intel -f dat /dev/zero &
  local holder=$!
  sleep 0.5; modprobe snd-dummy
  play; quit; check "a busy card is named with its holder, and no other is taken" "1 1" "$(said 'in use by aplay') $status"
  play --wait --output hw:HDA --buffer 512; kill "$holder"; wait "$holder" 2> /dev/null
  check "--wait waits for it to be free" "yes 0" "$(says '^Waiting.*in use') $(hears 0)"; quit; rmmod snd-dummy
  mkdir -p /run/nobody; chmod 777 /run/nobody; cp "$ringdown" /run/nobody
  ringdown=/run/nobody/ringdown through="env HOME=/run/nobody setpriv --reuid 65534 --regid 65534 --clear-groups" play
  quit; check "a user without access is told the remedy" 1 "$(said 'permission.*audio group')"
}

usb_card() {
  plug_card; play --output usb --buffer 512; check "a USB card" 0 "$(hears 0 usb)"
  pull_card; check "it is pulled" "yes silent" "$(says 'Audio lost') $(voices hda)"
  timeout 1 strace -qq -e trace=openat -o /run/opened -p "$player"
  check "meanwhile it looks at the cards, and opens none" "yes 0" \
    "$(grep -q controlC /run/opened && echo yes) $(grep -c pcmC /run/opened)"
  modprobe snd-dummy; plug_card; check "it is back under another number" "yes 0" "$(says 'Audio is back') $(hears 0 usb)"
  quit; pull_card; rmmod snd-dummy
}

usb_card_first() {
  rmmod snd-hda-intel; plug_card; onboard_card
  play; check "a USB card that is card 0" 0 "$(hears 0 usb)"
  pull_card; sleep 2; check "when it is pulled, the built-in card stays silent" silent "$(voices hda)"
  keyboard 0 "Stage 49"; plug 0; sleep 1; check "and still when a keyboard becomes card 0" silent "$(voices hda)"
  plug_card; check "it plays again as card 2" "yes 0" "$(says 'Audio is back') $(hears 0 usb)"
  quit; pull_card
  play --buffer 512; check "card 0 is a keyboard" 0 "$(hears 0)"; quit; pull 0
  play --buffer 512; check "the only card is card 1" 0 "$(hears 0)"; quit
  modprobe snd-dummy index=2; play --output dummy --buffer 512; sleep 0.3
  check "without a card 0, --output opens the card that it names" Dummy "$(running_cards)"; quit
  rmmod snd-dummy snd-hda-intel; onboard_card
}

twin_cards() {
  modprobe snd-dummy enable=1,1; play --output hw:Dummy_1 --buffer 512; sleep 0.3
  check "the second of two cards of one name" Dummy_1 "$(running_cards)"; quit; rmmod snd-dummy
}

xruns() {
  local panel
  exec {panel}<> /dev/tcp/127.0.0.1/7464
  printf 'GET /api/state HTTP/1.1\r\nHost: localhost:7464\r\nConnection: close\r\n\r\n' >&"$panel"
  grep -aoP '"xruns": ?\K[0-9]+' <&"$panel"
}
reports() {
  local before
  "$ringdown" devices > "$log"; check "the default has two channels, and its card is named" 1 "$(said '"default" \(hw:Intel,0\): 2 out')"
  play; check "dmix's long buffers get a hint" yes "$(says 'less delay, add --output hw:Intel,0')"; quit
  busybox ip link set lo up; play --output hw:Intel,0 --panel; sleep 0.5
  check "which gives 128 frames" 1 "$(said '128 frames')"
  before=$(xruns); sleep 1; check "no xrun is counted while it keeps up" "$before" "$(xruns)"
  kill -STOP "$player"; sleep 0.05; kill -CONT "$player"; sleep 0.3
  check "an underrun is counted" yes "$( (($(xruns) > before)) && echo yes)"; quit
}

formats() {
  local other
  modprobe snd-aloop pcm_substreams=1 # The end that opens first sets the format for the other.
  arecord -q -D hw:Loopback,1 -f S16_LE -r 44100 -c 2 -t raw /run/take.raw &
  other=$!; sleep 0.3
  play --output Loopback,0 --buffer 512; sleep 0.6; kill "$other"; wait "$other" 2> /dev/null; quit
  check "a card with only 16 bits at 44.1 kHz plays 1 kHz" 100 "$(tail -c 17640 /run/take.raw | od -An -v -td2 -w4 |
    awk '$1 >= 0 && last < 0 {n++} {last = $1} END {print (n >= 99 && n <= 101) ? 100 : n + 0}')"
  echo '{"nodes": {"t": {"type": "sine", "freq": 1000}}, "out": ["0.1 * t", "0.3 * t"]}' > /run/three.json
  "$ringdown" render /run/three.json --seconds 0.5 -o /run/three.wav &> /dev/null
  (while aplay -q -D plughw:Loopback,0 /run/three.wav; do [ -e /run/enough ] && break; done) &
  other=$!
  echo '{"nodes": {}, "out": ["input.left", "input.right"]}' > /run/through.json
  patch=/run/through.json play --output hw:HDA --input Loopback,1 --buffer 512
  check "--input from one card to another" 3 "$(hears 3)"
  quit; patch=/run/through.json play --output Loopback,1 --input Loopback,1 --buffer 512
  check "--input and --output on one card" 3 "$(arecord -q -D plughw:Loopback,0 -f dat -s 24000 -t raw | od -An -v -td2 -w4 |
    awk '{l += $1 * $1; r += $2 * $2} END {if (l) printf "%.0f", sqrt(r / l)}')"
  quit; touch /run/enough; wait "$other"; rmmod snd-aloop
}

late_card() {
  rmmod snd-hda-intel; play --wait; quits_cleanly "Ctrl-C while waiting"
  play --wait --midi-in "Stage 49"; sleep 1.2
  check "--wait says once what it waits for" "1 1" "$(said '^Waiting for audio') $(said '^Waiting for the MIDI input')"
  onboard_card; check "the card comes" 0 "$(hears 0)"
  keyboard 0 "Stage 49"; plug 0; note_is_heard_once "the keyboard comes" 0; quit; pull 0
}

# The unit, under a user's systemd.
service() {
  local manager
  export XDG_RUNTIME_DIR=/run/user/0
  mkdir -p "$XDG_RUNTIME_DIR" /run/systemd/system ~/.config/{systemd/user,ringdown}
  mountpoint -q /sys/fs/cgroup || mount -t cgroup2 none /sys/fs/cgroup
  sed "s|@program@|$ringdown|" "$(dirname "$0")/../../cmake/packaging/ringdown.service.in" > ~/.config/systemd/user/ringdown.service
  echo "RINGDOWN_ARGS=$patch --api alsa --output \"HDA Intel\" --buffer 512" > ~/.config/ringdown/service.env
  SYSTEMD_OFFLINE=1 systemctl -q --user enable ringdown
  rmmod snd-hda-intel
  /lib/systemd/systemd --user &> "$log" &
  manager=$!
  patience=30 await systemctl -q --user is-active ringdown; onboard_card
  check "the service starts with its user, and waits for the card" 0 "$(hears 0)"
  player=$(systemctl --user show -P MainPID ringdown); kill -KILL "$player"
  check "it is silent when killed" silent "$(voices)"
  sleep 1; check "and plays again" 0 "$(hears 0)"
  kill "$manager"; wait "$manager"; rmdir /run/systemd/system
}

onboard_card
run_scenarios factory_patch usb_keyboards messages timing clock_out wiring busy_card usb_card usb_card_first twin_cards reports \
  formats late_card service
