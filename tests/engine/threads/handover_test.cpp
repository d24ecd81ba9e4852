// The controller and the audio thread at once, for ThreadSanitizer to watch.
#include <fmt/format.h>

#include <atomic>
#include <thread>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("edits, switches, knobs and sequences cross to a running audio thread, and the last edit is what sounds") {
  const auto version = [](int number) {
    return patchFrom(fmt::format(R"({{"params": {{"level": {{"value": 0.1, "min": 0, "max": 1, "cc": 1}}}},
        "voice": {{"polyphony": {}, "nodes": {{"osc": {{"type": "saw"}}, "late": {{"type": "delay", "in": "osc * note.gate", "time": {}}},
          "bad": {{"type": "unit_delay", "in": "(1 + 9 * bad) * (note.key > 70) * 2"}}}}, "out": "level * late + bad"}}, "out": ["voices", "{} * midi.cc7"]}})",
                                 2 + number % 3, 0.001 * (1 + number % 4), number));
  };
  Player player({version(0), version(0)});
  Engine& engine = player.engine;
  std::atomic<bool> done{false};
  double loudest = 0;
  std::thread audio([&] {
    for (int step = 0; !done; ++step) {
      player.send(fmt::format("90 {0:X} 64, B0 01 {0:X}", 60 + step % 13));
      loudest = std::max(loudest, peak(player.play(0.004)));
      std::this_thread::yield();
    }
  });
  constexpr int edits = 60;
  std::size_t reports = 0;
  for (int number = 1; number <= edits; ++number) {
    replacePatch(engine, number % 2, version(number));
    engine.select(number % 2);
    engine.setKnob({0, 0}, engine.knobValue({1, 0}));
    engine.bindController({0, 0}, number % 2);
    engine.play({{{0.001, messagesFrom("90 50 64")[0]}}, 0.004});
    if (number % 7 == 0) engine.panic();
    while (number % 3 == 0 && engine.status().sequencePlaying) std::this_thread::yield();
    reports += engine.collect().size();
  }
  done = true;
  audio.join();
  engine.handle(MidiMessage::system(MidiMessage::Kind::release), 1);
  CHECK(player.playStereo(3).right.back() == edits);
  CHECK(std::isfinite(loudest));
  CHECK(reports > 0);
}
