#!/bin/bash
# What the suites share. They source it inside the guest, with RINGDOWN [SCENARIO...] as their arguments.
export RINGDOWN_SIMD=baseline
ringdown=$1 scenarios=("${@:2}") passes=0 failures=0 log=/run/play.log

# The left channel is a steady 1 kHz tone. The right is that tone times the number of sounding voices.
patch=/run/count.json
cat > $patch << 'JSON'
{
  "voice": {"nodes": {"env": {"type": "adsr", "attack": 0.005, "sustain": 1, "release": 0.02}}, "out": "env"},
  "nodes": {"tone": {"type": "sine", "freq": 1000}},
  "out": ["0.1 * tone", "0.1 * tone * voices"]
}
JSON

exec {never}<> <(:)
sleep() { read -rt "$1" -u "$never" || :; } # Starting a program is slow here.
check() { # NAME EXPECTED SEEN
  if [ "$2" = "$3" ]; then echo "ok    $1" && passes=$((passes + 1)) && return; fi
  echo "FAIL  $1: expected $2, saw $3"
  tail -n 4 $log | sed 's/^/        | /'
  failures=$((failures + 1))
}
run_scenarios() { # ALL...
  [ ${#scenarios[@]} -gt 0 ] || scenarios=("$@")
  for scenario in "${scenarios[@]}"; do
    [[ " $* " == *" $scenario "* ]] || { echo "There is no scenario \"$scenario\"; the choices are $*" && exit 2; }
    $scenario
  done
  echo "$passes passed, $failures failed"
  exit $((failures > 0))
}
await() {
  local i
  for ((i = 0; i < ${patience:-10} * 10; i++)); do "$@" 2> /dev/null && return; sleep 0.1; done
  false
}
said() { grep -cE -- "$1" $log; } # PATTERN
counted() { [ "$(said "$1")" -ge "${2:-1}" ]; }
says() { await counted "$@" && echo yes || echo no; } # PATTERN [TIMES]

# `through` is a command to start it with.
play() {
  : > $log
  ${through:-} "$ringdown" play "$patch" "$@" < /dev/null >> $log 2>&1 &
  player=$!
  await started
}
started() { counted '^Playing' || ended; }
ended() { ! kill -0 "$player"; }
quit() {
  kill -INT "$player" 2> /dev/null
  patience=4 await ended || kill -KILL "$player"
  wait "$player"
  status=$?
  [ -z "$VERBOSE" ] || sed 's/^/        : /' $log
}
quits_cleanly() { quit; check "$1" 0 $status; } # NAME

# Lines of left and right, from what the card (hda or usb) has played.
samples() { od -An -v -td2 -w4 -j $(($2 / 4 * 4)) "${@:3}" "/share/$1.wav" 2> /dev/null; } # CARD FIRST_BYTE [-N BYTES]
played_bytes() { stat -c %s "/share/$1.wav" 2> /dev/null || echo 0; }
# The number of voices in what the card plays next, or "silent".
voices() {
  local card=${1:-hda} from l r left=0 right=0
  sleep 0.25; from=$(played_bytes "$card"); sleep 0.08
  while read -r l r; do ((left += ${l#-}, right += ${r#-})); done < <(samples "$card" "$from" -N 384)
  if ((left < 500)); then echo silent; else echo $(((2 * right + left) / (2 * left))); fi
}
hears() { # COUNT [CARD]
  local seen
  for _ in 1 2 3 4 5 6; do seen=$(voices "${2:-}"); [ "$seen" = "$1" ] && break; done
  echo "$seen"
}
note_is_heard_once() { send "$2" 90 3c 64; check "$1" 1 "$(hears 1 >/dev/null; voices)"; send "$2" 80 3c 00; } # NAME KEYBOARD

# Twenty notes, 50 ms apart, from the sequencer's own timer. Checks how far their onsets on the card stray from that.
notes_keep_time() { # NAME CARD PLAY_ARGUMENT...
  local from spread
  echo '{"voice": {"nodes": {}, "out": "0.2 * note.gate"}}' > /run/gate.json
  { printf 'MThd\0\0\0\6\0\0\0\1\0\x64MTrk\0\0\0\xa4'
    printf '\6\x90\x3c\x64\4\x80\x3c\0%.0s' {1..20}; printf '\0\xff\x2f\0'; } > /run/even.mid
  patch=/run/gate.json play "${@:3}"; sleep 1.5
  from=$(played_bytes "$2"); aplaymidi -d 0 -p ringdown-midi /run/even.mid; sleep 0.3; quit
  spread=$(samples "$2" "$from" | awk '$1 > 1000 && NR > quiet {
      miss = NR - 2400 * notes++; quiet = NR + 2000
      if (notes == 1 || miss < low) low = miss
      if (notes == 1 || miss > high) high = miss
    } END {print notes == 20 ? high - low : notes + 0 " notes and no"}')
  check "$1: onsets spread over $spread frames" "under 1 ms" "$([[ $spread =~ ^[0-9]+$ ]] && ((spread < 48)) && echo "under 1 ms")"
}

monitor() { echo "$*" > /dev/ttyS1; }
onboard_card() { modprobe snd-hda-intel; await test -e /proc/asound/Intel; amixer -q -c Intel sset Master 100% unmute; }
plug_card() {
  modprobe -a xhci-pci snd-usb-audio; monitor device_add usb-audio,id=card,audiodev=usb,port=1
  await test -e /proc/asound/Audio && return
  echo "The USB card did not appear:"; tail -c 200 /share/monitor.out; dmesg | tail -n 5; exit 125
}
card_pulled() { ! compgen -G '/sys/bus/pci/drivers/xhci_hcd/*/usb*/*/*/sound' > /dev/null; }
pull_card() { monitor device_del card; await card_pulled; }

# A class-compliant USB MIDI keyboard: the kernel's gadget on a virtual bus, found by snd-usb-audio as a real one is.
keyboard() { # NUMBER NAME [PORTS]
  local gadget=/sys/kernel/config/usb_gadget/keys$1
  if [ ! -d "$gadget" ]; then
    modprobe dummy_hcd num=3 is_high_speed=0; modprobe -a libcomposite usb_f_midi snd-usb-audio
    mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config
    mkdir -p "$gadget"/{strings/0x409,configs/c.1,functions/midi.0}
    echo 0x1d6b > "$gadget/idVendor"; echo 0x0104 > "$gadget/idProduct"
    echo $((20 + $1)) > "$gadget/functions/midi.0/index" # The far end is a card too; keep it out of the way.
    echo "${3:-1}" | tee "$gadget"/functions/midi.0/{in,out}_ports > /dev/null
    ln -s "$gadget/functions/midi.0" "$gadget/configs/c.1"
  fi
  echo "$2" > "$gadget/strings/0x409/product"
}
plugged() { compgen -G "/sys/devices/platform/dummy_hcd.$1/usb*/*/*/sound/card*/midi*" > /dev/null; }
unplugged() { ! plugged "$1"; }
plug() { echo "dummy_udc.$1" > "/sys/kernel/config/usb_gadget/keys$1/UDC"; await plugged "$1"; sleep 0.4; }
pull() { echo > "/sys/kernel/config/usb_gadget/keys$1/UDC"; await unplugged "$1"; }
send() { local bytes; printf -v bytes '\\x%s' "${@:2}"; printf %b "$bytes" > "/dev/snd/midiC$((20 + $1))D0"; } # NUMBER HEX...

# A far cheaper keyboard, number 5, at the address 116:0. The bus above costs 8,000 interrupts a second.
virtual=/sys/bus/platform/drivers/snd_virmidi
virtual_keyboard() { modprobe snd-virmidi index=25 midi_devs=1; }
plug_virtual() { echo snd_virmidi.0 > $virtual/bind; }
pull_virtual() { echo snd_virmidi.0 > $virtual/unbind; }
