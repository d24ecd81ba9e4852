#!/bin/bash
# Plays on a PipeWire desktop, as PulseAudio, JACK and ALSA.
# shellcheck disable=SC2317 # The scenarios are called by name.
# shellcheck source=tests/hardware/guest.sh
. "$(dirname "$0")/guest.sh"

sink_named() { pactl list short sinks | awk -v part="$1" 'index($2, part) {print $2; found = 1} END {exit !found}'; }
has_sink() { sleep 0.4; sink_named "$1" > /dev/null; }

# PipeWire finds cards through udev, of whose rules only these few are worth the time.
start_desktop() {
  mkdir -p /run/rules /run/user/0 /run/systemd/{seats,sessions,users,machines} # WirePlumber quits without the last.
  cp /lib/udev/rules.d/{50-udev-default,78-sound-card}.rules /run/rules
  mount --bind /run/rules /lib/udev/rules.d; /lib/systemd/systemd-udevd --daemon 2> /dev/null
  udevadm trigger -s sound -c change; udevadm settle
  cp /usr/share/alsa/alsa.conf.d/*pipewire* /etc/alsa/conf.d
  export XDG_RUNTIME_DIR=/run/user/0 DBUS_SESSION_BUS_ADDRESS=unix:path=/run/user/0/bus
  dbus-daemon --session --address=$DBUS_SESSION_BUS_ADDRESS --fork
  pipewire &> /run/pipewire.log &
  await test -S /run/user/0/pipewire-0
  wireplumber &> /run/wireplumber.log &
  pipewire-pulse &> /run/pipewire-pulse.log &
  await has_sink alsa_output || { cat /run/wireplumber.log; exit 125; }
  pactl set-sink-volume @DEFAULT_SINK@ 100%
}

play_on() { # API ARGUMENT...
  case $1 in
    pulse) play "${@:2}" ;;
    jack) through=pw-jack play "${@:2}" ;;
    alsa) play --api alsa --buffer 1024 "${@:2}" ;;
  esac
}
plug_second_card() {
  plug_card; await has_sink usb; pactl set-default-sink "$(sink_named pci-)"
  pactl set-sink-volume "$(sink_named usb)" 100% # WirePlumber may start a new card at -24 dB.
}

keyboards() {
  for api in pulse jack alsa; do
    play_on "$api"
    check "$api: it starts" "1 0" "$(said "^Audio: .*\($api\)") $(hears 0)"
    send 5 b0 40 7f 90 3c 64; check "$api: a note is heard once" 1 "$(hears 1)"
    pull_virtual; check "$api: the keyboard is pulled with a key and the pedal down" 0 "$(hears 0)"
    plug_virtual; sleep 1; note_is_heard_once "$api: it is plugged in again" 5
    quits_cleanly "$api: Ctrl-C"
  done
}

timing() {
  plug_second_card
  notes_keep_time pulse usb --output "QEMU USB"
  through=pw-jack notes_keep_time jack usb --output "QEMU USB"
  pull_card
}

named_card() {
  for api in pulse jack; do
    plug_second_card; play_on "$api" --output "QEMU USB"
    check "$api: a USB card" 0 "$(hears 0 usb)"
    pull_card; sleep 1.5; check "$api: when it is pulled, the built-in card stays silent" silent "$(voices hda)"
    plug_second_card; check "$api: it is plugged in again" "yes 0" "$(says 'Audio is back') $(hears 0 usb)"
    check "$api: the loss was told once" 1 "$(said 'Audio lost')"
    quits_cleanly "$api: Ctrl-C"; pull_card
  done
}

default_card() {
  plug_second_card; play; check "with no --output, it plays on the default" 0 "$(hears 0)"
  pactl set-default-sink "$(sink_named usb)"
  check "and follows the default to the headphones" "0 silent" "$(hears 0 usb) $(hears silent)"
  pull_card; check "and back when they are pulled" 0 "$(hears 0)"; quit
}

late_card() {
  play --wait --output "QEMU USB"; check "--wait says so, and leaves the built-in card alone" "yes silent" "$(says ^Waiting) $(voices)"
  plug_second_card; check "and plays through the server when the card comes" "yes 0" "$(says '^Audio: .*pulse') $(hears 0 usb)"
  quit; pull_card
}

wiring() {
  local holder keys ours
  keyboard 0 "Stage 49"; plug 0; amidi -p hw:S49 -d > /dev/null &
  holder=$!; sleep 0.2
  play_on jack; sleep 1; note_is_heard_once "a note is heard once while another program holds another keyboard" 5
  kill "$holder"; wait "$holder" 2> /dev/null; sleep 1; note_is_heard_once "and that one plays once it is let go" 0; pull 0
  keys=$(pw-link -o | grep VirMIDI)
  pw-link "$keys" ringdown-midi:in; check "a keyboard is wired to our JACK port in a patchbay" 0 $?
  sleep 1; note_is_heard_once "and is heard once" 5; quit
  play; sleep 1
  ours=$(pw-link -i | grep -m 1 'Midi-Bridge:ringdown-midi.* in$')
  pw-link "$keys" "$ours"; check "or to our ALSA port" 0 $?
  sleep 1; note_is_heard_once "and is heard once" 5
  pw-link -d "$keys" "$ours"; pw-link "$(pw-link -o | grep -m 1 'Midi Through')" "$ours"
  sleep 1; note_is_heard_once "and still when something else is wired there instead" 5; quit
}

onboard_card; virtual_keyboard; start_desktop
run_scenarios keyboards timing named_card default_card late_card wiring
