#include "devices/audio_choice.hpp"
#include "devices/drivers/echo_filter.hpp"
#include "devices/midi_choice.hpp"
#include "support/catch.hpp"

namespace ringdown {
namespace {

using Names = std::vector<std::string>;

Names linkedOf(const std::vector<MidiSource>& present, const MidiWishes& wishes = {},
               const std::vector<MidiSource>& refused = {}) {
  const std::vector<MidiVerdict> verdicts = judgeMidiSources(present, wishes, refused);
  Names ids;
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (verdicts[i] == MidiVerdict::link) ids.push_back(present[i].id);
  }
  return ids;
}

AudioDevice alsaCard(const std::string& name, const std::string& id) {
  return {"alsa",           "hw:" + name + ",0", 2, 2, 48000, false, false, "hw:" + id + ",0", {"hw:" + id + ",0"},
          "hw:" + id + ",0"};
}

std::string idFound(const KnownDevice& known, const std::vector<AudioDevice>& devices) {
  const AudioDevice* found = known.find(devices);
  return found == nullptr ? "away" : found->id.empty() ? found->name : found->id;
}

}  // namespace

TEST_CASE("each keyboard is heard once, though JACK has a copy of it") {
  const MidiSource keys{"alsa", "Keystation:Keystation MIDI 1", "24:0"};
  const MidiSource pads{"alsa", "Pads:Pads MIDI 1", "28:0"};
  MidiSource keysCopy{"jack", "Midi-Bridge:Keystation:(capture_0) Keystation MIDI 1", "keys copy"};
  const MidiSource padsCopy{"jack", "system:midi_capture_2", "pads copy", false, false, "in-hw-2-0-0-Pads-MIDI-1"};
  const MidiSource sequencer{"jack", "ardour:MIDI out", "ardour"};
  const MidiSource echo{"jack", "a2j:ringdown-midi [128] (capture): in", "echo"};
  const MidiSource sync{"jack", "ringdown-2-midi:sync", "sync"};
  const std::vector present{keys, pads, keysCopy, padsCopy, sequencer, echo, sync};
  CHECK(linkedOf(present) == Names{"24:0", "28:0", "ardour"});
  CHECK(linkedOf(present, {{"KEYSTATION"}}) == Names{"24:0"});
  CHECK(linkedOf(present, {{"Keystation:Keystation MIDI 1 32:0"}}) == Names{"24:0"});
  CHECK(linkedOf(present, {{"Midi-Bridge"}}) == Names{"keys copy"});
  CHECK(linkedOf({keysCopy, padsCopy}) == Names{"keys copy", "pads copy"});

  SECTION("one that ALSA refuses is reached through its own copy alone") {
    CHECK(linkedOf(present, {}, {pads}) == Names{"24:0", "28:0", "pads copy", "ardour"});
  }
  SECTION("one whose copy is wired by hand is left alone") {
    keysCopy.wiredByHand = true;
    CHECK(linkedOf({keys, pads, keysCopy, padsCopy}) == Names{"28:0"});
  }
}

TEST_CASE("a keyboard that feeds Midi Through is heard once") {
  const MidiSource keys{"alsa", "Keystation:Keystation MIDI 1", "24:0"};
  MidiSource through{"alsa", "Midi Through:Midi Through Port-0", "14:0"};
  CHECK(linkedOf({through, keys}) == Names{"14:0", "24:0"});
  CHECK_FALSE(isKeyboard(through));
  through.feeders = {"130:0"};
  CHECK(linkedOf({through, keys, {"alsa", "ringdown-clock:out", "130:0"}}) == Names{"24:0"});
  through.feeders = {"24:0"};
  CHECK(linkedOf({through, keys}) == Names{"24:0"});
  CHECK(linkedOf({through, keys}, {{"through"}}) == Names{"14:0"});
  through.wiredByHand = true;
  CHECK(linkedOf({through, keys}).empty());
}

TEST_CASE("a keyboard's note that a program passes on is dropped once, and a note-off or a pedal-up never") {
  using Bytes = std::vector<std::uint8_t>;
  using std::chrono::milliseconds;
  const LiveClock::time_point start = LiveClock::now();
  EchoFilter filter;
  for (const Bytes& lift : {Bytes{0x80, 60, 64}, Bytes{0x90, 60, 0}, Bytes{0xB0, 64, 0}}) {
    filter.hear(lift, start);
    CHECK_FALSE(filter.isEcho(lift, start));
  }
  const Bytes note{0x90, 60, 100};
  filter.hear(note, start);
  CHECK_FALSE(filter.isEcho(Bytes{0x90, 60, 101}, start));
  CHECK_FALSE(filter.isEcho(note, start + milliseconds(150)));
  CHECK(filter.isEcho(note, start + milliseconds(40)));
  CHECK_FALSE(filter.isEcho(note, start + milliseconds(40)));
}

TEST_CASE("a DAW port is connected only when it is named, and a port that the rig ignores never") {
  const std::vector<MidiSource> present{{"alsa", "Keyboard 61:Keyboard 61 MIDI", "keys"},
                                        {"alsa", "Keyboard 61:Keyboard 61 DAW", "daw"}};
  CHECK(judgeMidiSources(present, {}) == std::vector{MidiVerdict::link, MidiVerdict::dawPort});
  CHECK(linkedOf(present, {{"keyboard 61"}}) == Names{"keys"});
  CHECK(linkedOf(present, {{"61 daw"}}) == Names{"daw"});
  const auto rig = [](const std::string& port) {
    return port.ends_with("DAW") ? PortChoice::named : PortChoice::ignored;
  };
  CHECK(linkedOf(present, {{}, rig}) == Names{"daw"});
}

TEST_CASE("two keyboards of one name on Core MIDI are both connected, and afresh when one goes") {
  const std::vector<MidiSource> twins = rtMidiSources("core", {"Stage 49", "Pads", "Stage 49"});
  const std::vector<MidiSource> later = rtMidiSources("core", {"Pads", "Stage 49"});
  CHECK(linkedOf(twins).size() == 3);
  CHECK(twins[0].id != twins[2].id);
  CHECK(later[0].id == twins[1].id);
  CHECK((later[1].id != twins[0].id && later[1].id != twins[2].id));
}

TEST_CASE("a card that has gone is waited for, and never replaced by one that was there beside it") {
  const AudioDevice builtIn = alsaCard("HDA Intel", "Intel");
  const AudioDevice usb = alsaCard("USB Audio", "Audio");
  const AudioDevice twin = alsaCard("USB Audio", "Audio_1");
  const AudioDevice plugIn{"alsa", "default", 2, 2, 48000, true, true, "default", {"Default ALSA Device"}};

  SECTION("played as ALSA's default") {
    AudioDevice probed = plugIn;
    probed.cardDevice = usb.id;
    const KnownDevice known(probed, {plugIn, usb, builtIn}, "", Direction::output);
    CHECK(idFound(known, {plugIn, builtIn, alsaCard("Keyboard", "Keys")}) == "away");
    CHECK(idFound(known, {plugIn, builtIn, twin}) == twin.id);
  }
  SECTION("named by a part that others have too") {
    const KnownDevice known(usb, {usb, twin, builtIn}, "a", Direction::output);
    CHECK(idFound(known, {plugIn, builtIn, twin}) == "away");
    CHECK(idFound(known, {builtIn, twin, usb}) == usb.id);
    CHECK(idFound(known, {builtIn, alsaCard("A spare", "Spare")}) == "hw:Spare,0");
  }
}

TEST_CASE("only PulseAudio's default is followed to another device") {
  const std::string api = GENERATE("pulse", "jack", "core");
  const AudioDevice card{api, "Card", 2, 0, 48000, true};
  const KnownDevice known(card, {card, {api, "Speakers", 2}}, "", Direction::output);
  CHECK(idFound(known, {{api, "Speakers", 2, 0, 48000, true}}) == (api == "pulse" ? "Speakers" : "away"));
}

}  // namespace ringdown
