// Steps on the host's grid. At 120 BPM a sixteenth is 6,000 frames.
#include "engine/time/timed.hpp"
#include "plugin/workshop.hpp"

namespace ringdown::test {
namespace {

/// Left: while a sequence's note is held, one more than its step. Right: the tempo.
constexpr const char* stepsPatch = R"({"tempo": 100, "nodes": {"c": {"type": "clock", "steps": 100}},
  "voice": {"sequence": {"gate": "c.gate", "key": "c.step + 1"}, "out": "note.gate * note.key"},
  "out": ["voices", "tempo.bpm"]})";

struct Daw : Workshop {
  explicit Daw(const std::string& json = stepsPatch)
      : uri(exported("steps", json)), host(plugins()), plugin(host, uri) {}

  void roll(double beats, std::size_t frame = 0, double bpm = 120, double speed = 1) {
    const double bar = std::floor(beats / 4);
    plugin.sendPosition({{"bar", bar},
                         {"barBeat", beats - 4 * bar},
                         {"beatsPerBar", 4},
                         {"beatUnit", 4},
                         {"beatsPerMinute", bpm},
                         {"frame", 123},
                         {"speed", speed}},
                        frame);
  }

  /// Each note's frame and step.
  std::map<int, int> notes(std::size_t frames) {
    sound = plugin.playAligned(frames, {[] { return 250; }});
    std::map<int, int> found;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const float level = sound.left[frame];
      if (level != 0 && (frame == 0 || level != sound.left[frame - 1]))
        found[static_cast<int>(frame)] = static_cast<int>(level) - 1;
    }
    return found;
  }

  std::string uri;
  Host host;
  Instance plugin;
  Sound sound;
};

using Notes = std::map<int, int>;

}  // namespace

TEST_CASE_METHOD(Daw, "A start at beat 0 plays step 0 on its first frame, at the host's tempo") {
  roll(0, 0, 120, 0);
  roll(0, 1001);
  CHECK(notes(14000) == Notes{{1001, 0}, {7001, 1}, {13001, 2}});
  CHECK(sound.right[0] == 120);
}

TEST_CASE_METHOD(Daw, "A start at beat 0.52 waits for the next step") {
  plugin.sendPosition({{"beat", 0.52}, {"beatsPerMinute", 120}, {"speed", 1}});
  CHECK(notes(12000) == Notes{{5520, 3}, {11520, 4}});
}

TEST_CASE_METHOD(Daw, "A loop plays its first step once each time round, and never the step after its end") {
  for (const std::size_t frame : {0, 12000, 24000}) roll(4, frame);
  CHECK(notes(30001) == Notes{{0, 16}, {6000, 17}, {12000, 16}, {18000, 17}, {24000, 16}, {30000, 17}});
}

TEST_CASE_METHOD(Daw, "A jump or a stop in the middle of a note ends it") {
  roll(0);
  roll(8, 1000);
  roll(2.0625, 2000);
  roll(2.3125, 8000, 120, 0);
  CHECK(notes(20000) == Notes{{0, 0}, {1000, 32}, {6500, 9}});
  CHECK(peak(SampleView(sound.left).subspan(2000, 4500)) == 0);
  CHECK(peak(SampleView(sound.left).subspan(8000)) == 0);
}

TEST_CASE_METHOD(Daw, "A change of tempo keeps the steps on the grid, even beyond the engine's own tempos") {
  roll(0);
  roll(0.375, 9000, 60);
  // A host may send only what has changed.
  plugin.sendPosition({{"beatsPerMinute", 600}}, 27000);
  CHECK(notes(30000) == Notes{{0, 0}, {6000, 1}, {15000, 2}, {27000, 3}, {28200, 4}, {29400, 5}});
  CHECK(sound.right[26000] == 60);
}

TEST_CASE_METHOD(Daw, "A host that rounds its position, or tells of a slower tempo late, doubles no step") {
  SECTION("in every buffer, to 1,920 ticks a beat") {
    constexpr double framesPerBeat = 48000 * 60 / 133.0;
    for (std::size_t frame = 0; frame < 200'000; frame += 7)
      roll(std::floor(1920 * static_cast<double>(frame) / framesPerBeat) / 1920, frame, 133);
    int step = 0;
    for (const auto& note : notes(200'000)) {
      CHECK(note.second == step);
      CHECK(note.first == std::ceil(step++ * framesPerBeat / 4));
    }
    CHECK(step == 37);
  }
  SECTION("just after a step") {
    roll(0);
    roll(0.21875, 6100, 60);
    CHECK(notes(20000) == Notes{{0, 0}, {6000, 1}, {19600, 2}});
  }
}

TEST_CASE_METHOD(Daw, "With no position at all the patch keeps its own tempo") {
  CHECK(notes(15000) == Notes{{0, 0}, {7200, 1}, {14400, 2}});
}

TEST_CASE_METHOD(Daw, "A host that gives only frames, or counts in eighths, is followed") {
  SECTION("frames") {
    plugin.sendPosition({{"frame", 10000}, {"speed", 1}});
    CHECK(notes(12000) == Notes{{4400, 2}, {11600, 3}});
  }
  SECTION("6/8") {
    plugin.sendPosition(
        {{"bar", 1}, {"barBeat", 1}, {"beatsPerBar", 6}, {"beatUnit", 8}, {"beatsPerMinute", 240}, {"speed", 1}});
    CHECK(notes(7000) == Notes{{0, 14}, {6000, 15}});
  }
}

TEST_CASE_METHOD(Daw, "Ardour is followed in any time signature, whichever way it counts the fraction of a beat") {
  const double unit = GENERATE(2, 8, 16);
  const bool fractionIsInQuarters = GENERATE(true, false);
  CAPTURE(unit, fractionIsInQuarters);
  for (std::size_t frame = 0; frame < 60000; frame += 256) {
    const double beats = static_cast<double>(frame) / 24000 * unit / 4;
    const double fraction = (beats - std::floor(beats)) * (fractionIsInQuarters ? 4 / unit : 1);
    plugin.sendPosition({{"bar", std::floor(beats / 6)},
                         {"barBeat", std::fmod(std::floor(beats), 6) + fraction},
                         {"beatsPerBar", 6},
                         {"beatUnit", unit},
                         {"beatsPerMinute", 120},
                         {"http://ardour.org/lv2/time#scale", 1},
                         {"speed", 1}},
                        frame);
  }
  Notes expected;
  for (int step = 0; step < 10; ++step) expected[6000 * step] = step;
  CHECK(notes(60000) == expected);
  CHECK(sound.right.back() == 120);
}

TEST_CASE_METHOD(Daw, "The host's position outlasts a new activation, and MIDI clock does not disturb it") {
  roll(0);
  plugin.play(4000);
  plugin.deactivateAndActivate();
  plugin.send("FA, F8, FC", 100);
  CHECK(notes(9000) == Notes{{2000, 1}, {8000, 2}});
}

TEST_CASE("An arpeggio waits for the host's grid, and plays on while the host is stopped") {
  Daw daw(R"({"voice": {"arp": {}, "out": "(note.key + 1) * note.gate"}})");
  daw.roll(0.125);
  daw.plugin.send("90 01 64, 90 02 64");
  daw.roll(0, 15000);
  daw.roll(0.125, 18000, 120, 0);
  daw.plugin.send("80 01 40, 80 02 40", 22000);
  CHECK(daw.notes(30000) == Notes{{3000, 1}, {9000, 2}, {15000, 1}, {21000, 2}});
  CHECK(daw.sound.left.back() == 0);
}

}  // namespace ringdown::test
