// Notes, pedals, changes of song, transposes and edits, mixed at random.
#include <algorithm>
#include <random>
#include <set>

#include "band.hpp"
#include "support/audio_thread_trap.hpp"

namespace ringdown::test {
namespace {

class RandomGig {
 public:
  explicit RandomGig(unsigned seed) : random_(seed), band_(R"({"songs": ["keys.json"]})", Limiting::on) {
    for (int patch = 0; patch < 3; ++patch) writePatch(patch);
    band_.editShow(someShow());
  }

  Engine& engine() { return band_.engine; }
  long violations() const { return violations_; }
  int wheel() const { return wheel_; }

  void step() {
    const int input = 1 + pick(2);
    const int key = 56 + pick(8);
    switch (pick(12)) {
      case 0: return send(0xB0, pick(2) == 0 ? 64 : 66, pick(128), 1 + pick(3));
      case 1: return send(0xB0, 1, wheel_ = pick(128), Band::pedals);
      case 2: return pick(2) == 0 ? send(0xC0, pick(4), 0, input) : send(0xB0, 80 + pick(2), 127 * pick(2), input);
      case 3: return pick(8) == 0 ? edit() : render(1 + pick(40));
      case 4:
      case 5: return render(1);
      case 6:
      case 7:
      case 8: return send(0x80, key, 64, input);
      default: return send(0x90, key, 1 + pick(127), input);
    }
  }

  /// With no panic, which could hide a stuck note.
  double letGo() {
    for (int input = 1; input <= 3; ++input) {
      for (int key = 56; key < 64; ++key) send(0x80, key, 64, input);
      for (const int pedal : {64, 66}) send(0xB0, pedal, 0, input);
    }
    return band_.playToTheEnd(2);
  }

  void render(int blocks) {
    const AudioThreadTrap trap;
    for (; blocks > 0; --blocks) engine().process({}, buffer_);
    violations_ += trap.caught();
  }

 private:
  int pick(int count) { return static_cast<int>(random_() % static_cast<unsigned>(count)); }

  void send(int kind, int first, int second, int input) {
    const AudioThreadTrap trap;
    engine().handle(MidiMessage::make(static_cast<MidiMessage::Kind>(kind), 0, first, second), input,
                    input == Band::pedals ? 0 : pick(32));
    violations_ += trap.caught();
  }

  void writePatch(int patch) {
    band_.write(fmt::format("{}.json", patch),
                fmt::format(R"({{"params": {{"wheel": {{"value": {}, "min": 0, "max": 127, "cc": 1}}}},
      "voice": {{"mode": "{}", "priority": "{}", "polyphony": {}, "nodes": {{"env": {{"type": "adsr", "gate": "{}", "release": 0.02}}}},
                "out": "0.001 * (1 + wheel) * env"}}}})",
                            pick(128), std::array{"poly", "poly", "mono", "legato"}[pick(4)],
                            std::array{"last", "low", "high"}[pick(3)], 1 + pick(8),
                            pick(2) == 0 ? "note.gate" : "note.damper < 0.5"));
  }

  std::string someShow() {
    std::vector<std::string> songs;
    for (int song = pick(4); song >= 0; --song) {
      std::vector<std::string> parts;
      for (int part = pick(3); part >= 0; --part) {
        parts.push_back(
            fmt::format(R"({{"patch": "{}.json", "keys": [{}, 127], "transpose": {}, "pedal": {}, "effects": [{}]{}}})",
                        pick(3), 52 + pick(8), pick(5), pick(4) > 0,
                        std::array{"", "", R"("late.json")", R"("double.json", "late.json")",
                                   R"("late.json", "double.json")"}[pick(5)],
                        std::array{"", R"(, "keyboard": "upper")", R"(, "keyboard": "rest")"}[pick(3)]));
      }
      songs.push_back(
          fmt::format(R"({{"name": "{}", "transpose": {}, "parts": [{}]}})", pick(5), pick(3), fmt::join(parts, ", ")));
    }
    return fmt::format(
        R"({{"songs": [{}], "master": [{}], "rig": {{"transpose": {}, "keyboards": {{"upper": {{"port": "{}"}}, "rest": {{}}}},
                           "controls": {{"next": {{"cc": 80}}, "previous": {}}}}}}})",
        fmt::join(songs, ", "), pick(2) == 0 ? "" : R"("double.json")", pick(3), pick(4) == 0 ? "Hammer" : "Stage",
        std::array{R"({"cc": 81})", R"({"cc": 81})", R"({"key": 60})", R"({"cc": 64})"}[pick(4)]);
  }

  void edit() {
    if (pick(2) == 0) writePatch(pick(3));
    if (show_.empty() || pick(2) == 0) show_ = someShow();
    band_.editShow(show_);
    engine().collect();
  }

  std::mt19937 random_;
  Band band_;
  std::string show_;
  std::array<float, 2 * std::size_t{Engine::blockFrames}> buffer_{};
  int wheel_ = -1;
  long violations_ = 0;
};

}  // namespace

TEST_CASE("any gig ends in silence, with every wheel where the hardware is, and never allocates") {
  const unsigned seed = GENERATE(range(0U, 25U));
  CAPTURE(seed);
  RandomGig gig(seed);
  for (int step = 0; step < 800; ++step) gig.step();
  CHECK(gig.letGo() < 2);
  Engine& engine = gig.engine();
  CHECK(engine.status().voices == 0);
  CHECK(engine.collect().empty());
  std::set<long> wheels;
  for (std::size_t song = 0; song < engine.show()->songs.size(); ++song) {
    engine.select(song);
    gig.render(1);
    for (const KnobId knob : engine.show()->knobsOf(song)) {
      if (engine.show()->param(knob).name == "wheel") wheels.insert(std::lround(engine.knobValue(knob)));
    }
  }
  CHECK(wheels == std::set<long>{gig.wheel()});
  CHECK(gig.violations() == 0);
}

}  // namespace ringdown::test
