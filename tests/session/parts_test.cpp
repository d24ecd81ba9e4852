#include <bitset>
#include <random>
#include <thread>

#include "base/error.hpp"
#include "devices/jack_wiring.hpp"
#include "devices/midi_choice.hpp"
#include "session/knob_file.hpp"
#include "session/midi_queue.hpp"
#include "session/output_tap.hpp"
#include "session/reloader.hpp"
#include "session/set_list.hpp"
#include "session/tone_patch.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace ringdown {
namespace {

using Kind = MidiMessage::Kind;

/// What a stream of messages leaves down.
struct KeysAndControls {
  std::bitset<16 * 128> down;
  std::array<int, 16> pedal{};
  std::array<int, 16> bend{};

  void take(MidiMessage message) {
    const auto channel = static_cast<std::size_t>(message.channel());
    if (message.startsNote() || message.endsNote()) down[channel * 128 + message.data1] = message.startsNote();
    if (message.kind() == Kind::controller) pedal[channel] = message.data2;
    if (message.kind() == Kind::bend) bend[channel] = message.data2;
  }
};

struct PaperJack final : JackServer {
  std::string name = "ringdown";
  std::vector<std::string> present{"ringdown:out", "mixer:in"};
  std::set<std::string> peers{"mixer:in"};

  const std::string& clientName() const override { return name; }
  bool gone() const override { return false; }
  int sampleRate() const override { return 0; }
  std::uint64_t cycles() const override { return 0; }
  std::vector<std::string> ports() const override { return present; }
  std::set<std::string> peersOf(const std::string& /*port*/) const override { return peers; }
  bool wire(const std::string& /*port*/, const std::string& peer) override { return peers.insert(peer).second; }
  void unwire(const std::string& /*source*/, const std::string& /*sink*/) override {}
  std::vector<AudioDevice> audioDevices() const override { return {}; }
  std::vector<std::string> audioPortsOf(const std::string& /*device*/, Direction /*way*/) const override { return {}; }
  bool takeChanged() override { return false; }
  std::set<std::string> takeArrivals() override { return {}; }
};

}  // namespace

TEST_CASE("a flood from another thread leaves no key down that was lifted, and every control at its last value") {
  const auto queue = std::make_unique<MidiQueue>();
  KeysAndControls sent;
  KeysAndControls received;
  std::atomic<int> count = 0;
  constexpr int total = 200000;
  std::thread sender([&] {
    std::mt19937 random(1);
    constexpr std::array kinds{Kind::noteOn, Kind::noteOff, Kind::noteOff, Kind::controller, Kind::bend};
    for (; count < total; ++count) {
      const Kind kind = kinds[random() % kinds.size()];
      const auto draw = [&] { return static_cast<int>(random() % 128); };
      const int channel = draw();
      const int first = kind == Kind::controller ? 64 : draw();
      const MidiMessage message = MidiMessage::make(kind, channel, first, draw());
      sent.take(message);
      queue->push(message);
    }
  });
  const auto receive = [&](MidiMessage message) { received.take(message); };
  while (count < 3 * static_cast<int>(MidiQueue::capacity)) std::this_thread::yield();
  while (count < total) queue->drain(64, receive);
  sender.join();
  while (!queue->drain(64, receive)) continue;

  CHECK(queue->takeFlooded());
  CHECK((received.down & ~sent.down).none());
  CHECK(received.pedal == sent.pedal);
  CHECK(received.bend == sent.bend);
}

TEST_CASE("in a flood, a pedal that comes up and goes down again is heard to do both") {
  const auto queue = std::make_unique<MidiQueue>();
  for (std::size_t i = 0; i < MidiQueue::capacity; ++i) queue->push({0x90, 60, 100});
  queue->push({0xB0, 64, 0});
  queue->push({0xB0, 64, 127});
  std::vector<int> pedal;
  queue->drain(MidiQueue::capacity, [&](MidiMessage message) {
    if (message.kind() == Kind::controller) pedal.push_back(message.data2);
  });
  CHECK(pedal == std::vector{0, 127});
}

TEST_CASE("the tap gives unbroken stretches while it is written, and admits what it has overwritten") {
  OutputTap tap;
  std::thread writer([&] {
    std::array<float, 512> buffer{};
    for (float frame = 1; tap.frames() <= OutputTap::capacityFrames; tap.write(buffer)) {
      for (std::size_t i = 0; i < buffer.size(); i += 2) buffer[i] = buffer[i + 1] = frame++;
    }
  });
  bool unbroken = true;
  do {
    const std::vector<float> latest = tap.latest(1000);
    for (std::size_t i = 2; i < latest.size(); ++i) unbroken &= latest[i] == 0 || latest[i] == latest[i - 2] + 1;
  } while (tap.frames() <= OutputTap::capacityFrames);
  writer.join();
  CHECK(unbroken);
  std::array<float, 2> frame{};
  CHECK_FALSE(tap.read(0, frame));
  CHECK(tap.read(1000, frame));
  CHECK(frame[0] == 1001);
}

TEST_CASE("each keyboard is heard once, though JACK has a copy of it") {
  const MidiSource keys{"alsa", "Keystation:Keystation MIDI 1 24:0"};
  const MidiSource copy{"jack", "Midi-Bridge:Keystation:(capture_0) Keystation MIDI 1"};
  const MidiSource sequencer{"jack", "ardour:MIDI out"};
  const std::vector present{keys, copy, sequencer, MidiSource{"jack", "a2j:ringdown-midi [128] (capture): in"}};
  CHECK(chooseMidiSources(present, {}, JackBridges::skip) == std::vector{keys, sequencer});
  CHECK(chooseMidiSources(present, {"KEYSTATION"}, JackBridges::skip) == std::vector{keys});
  CHECK(chooseMidiSources(present, {"Keystation:Keystation MIDI 1 28:0"}, JackBridges::skip) == std::vector{keys});
  CHECK(chooseMidiSources(present, {"Midi-Bridge"}, JackBridges::skip) == std::vector{copy});
  CHECK(chooseMidiSources(present, {"keystation"}, JackBridges::use) == std::vector{keys, copy});
}

TEST_CASE("a JACK wire comes back with its far end, unless the player removed it") {
  PaperJack jack;
  JackWiring wiring;
  JackWiring::Clock::time_point now;
  const auto wait = [&](const std::set<std::string>& arrivals = {}) {
    wiring.update(jack, arrivals, now);
    wiring.update(jack, {}, now += std::chrono::seconds(1));
  };
  wait();
  jack.peers.clear();
  SECTION("the far end goes and returns") {
    jack.present.pop_back();
    wait();
    jack.present.emplace_back("mixer:in");
    wait();
    CHECK(jack.peers.contains("mixer:in"));
  }
  SECTION("it does so between two looks") {
    wait({"mixer:in"});
    CHECK(jack.peers.contains("mixer:in"));
  }
  SECTION("the player removes it") {
    wait();
    wiring.oweEverything();
    wait();
    CHECK(jack.peers.empty());
  }
}

TEST_CASE("a folder's patches come in the order of their numbers, without its other files") {
  const test::Scratch scratch;
  scratch.write("10 encore.json", test::tonePatch("encore"));
  scratch.write("2 ballad.JSON", test::tonePatch("ballad"));
  scratch.write("1 opener.json", R"({"name": "opener", "modules": {"half": "half.json"},
                                     "nodes": {"a": {"type": "half", "in": "input"}}, "out": "a"})");
  scratch.write("half.json", R"({"inputs": {"in": 0}, "out": "in / 2"})");
  for (const char* other : {"2 ballad.JSON.knobs", "._1 opener.json", "ringdown.schema.json", "1 opener.json~"}) {
    scratch.write(other, "not a patch");
  }
  std::vector<std::string> names;
  for (const SetListEntry& entry : loadSetList({scratch.folder()}, 48000)) names.push_back(entry.loaded.patch->name);
  CHECK(names == std::vector<std::string>{"opener", "ballad", "encore"});

  scratch.write("3.json", "{");
  scratch.write("4.json", R"({"out": "nothing"})");
  CHECK_THROWS_WITH(loadSetList({scratch.folder()}, 48000), mentions("3.json:1:") && mentions("4.json:1:"));
}

TEST_CASE("a file written as it was first read counts as saved only if its text differs from that reading") {
  const test::Scratch scratch;
  const std::string patch = R"({"modules": {"m": "m.json"}, "nodes": {"a": {"type": "m", "in": "input"}}, "out": "a"})";
  scratch.write("m.json", R"({"inputs": {"in": 0}, "out": "in / 2"})");
  std::vector<SetListEntry> setList = loadSetList({scratch.write("a.json", patch)}, 48000);
  setList[0].readAt -= std::chrono::minutes(1);

  int expected = 1;
  SECTION("nothing differs") { expected = 0; }
  SECTION("the patch differs") { scratch.write("a.json", patch + "\n"); }
  SECTION("a module differs") { scratch.write("m.json", R"({"inputs": {"in": 0}, "out": "in / 3"})"); }
  int saves = 0;
  Reloader reloader(setList, [&](std::size_t, const LoadResult&) { ++saves; });
  for (int look = 0; look < 4; ++look) reloader.poll(48000);
  CHECK(saves == expected);
}

TEST_CASE("a knob file is read as people save it") {
  const test::Scratch scratch;
  const std::string text =
      "\xEF\xBB\xBF// mine\r\n{\"Version\": 1, \"params\": {\"cutoff\": {\"value\": 1e3, \"CC\": 21},}}";
  CHECK(readKnobFile(scratch.write("a.knobs", text)) == SavedKnobs{{"cutoff", {1000, 21}}});
  CHECK(readKnobFile(scratch / "none.knobs").empty());
}

TEST_CASE("a damaged or newer knob file is named with its cause, and never overwritten") {
  const test::Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"version": 2, "future": []})", "newer"},
      {"{\"version\": 1,\n\"params\": {", "a.knobs:2:"},
      {"", "empty"},
      {R"({"params": {}})", "\"version\""},
      {R"({"version": 1, "params": {"a": {"cc": 128}}})", "0 to 127"},
      {R"({"version": 1, "params": {"a": {"value": "1,5"}}})", "must be a number"},
      {R"({"version": 1, "params": {"a": {"value": 1e999}}})", "too large"},
      {R"({"version": 1, "params": {"a": {"valu": 1}}})", "\"valu\""},
      {R"({"version": 1, "params": {"a": {}, "a": {}}})", "repeated"},
      {std::string(100000, '['), "nested"},
  };
  for (const auto& [text, cause] : cases) {
    const auto file = scratch.write("a.knobs", text);
    CHECK_THROWS_WITH(changeKnobFile(file, [](SavedKnobs& knobs) { knobs["b"].value = 1; }),
                      mentions("a.knobs:") && mentions(cause));
    CHECK(test::contentsOf(file) == text);
  }
}

}  // namespace ringdown
