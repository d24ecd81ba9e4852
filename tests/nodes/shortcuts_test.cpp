// Work that the engine leaves out must not be missed.
#include "common.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("expressions that have settled still follow a knob, a controller and a note's end, in every group") {
  const int notes = GENERATE(1, 3, 20, 40);
  Player player(R"({"params": {"level": {"value": 1, "min": 0, "max": 4}},
                    "voice": {"polyphony": 40, "out": "(note.key * level^2 + 100 * midi.cc2) * note.gate"}})");
  double keys = 0;
  for (int key = 30; key < 30 + notes; keys += key++) player.noteOn(key);
  CHECK(player.levelAfter(0.1) == Approx(keys));
  player.engine.setKnob({0, 0}, 3);
  CHECK(player.levelAfter(0.1) == Approx(9 * keys));
  player.send("B0 02 7F");
  CHECK(player.levelAfter(0.1) == Approx(9 * keys + 100 * notes));
  player.noteOff(30);
  CHECK(player.levelAfter(0.2) == Approx(9 * (keys - 30) + 100 * (notes - 1)));
}

TEST_CASE("a node that has died away answers the next strike as it did the first") {
  const Where where = GENERATE(Where::top, Where::voice);
  const std::string keys = GENERATE(R"("type": "lowpass", "freq": 900)", R"("type": "one_pole", "freq": 900)",
                                    R"("type": "resonator", "freq": 900, "decay": 0.01)",
                                    R"("type": "modes", "freq": 900, "material": "bell", "decay": 0.01)",
                                    R"("type": "delay", "time": 0.0123)");
  // Every 0.1 s, which is a whole number of blocks.
  Bench bench(where, R"("tick": {"type": "impulse", "freq": 10}, "n": {"in": "tick", )" + keys + "}", "n");
  const Samples first = bench.play(0.1);
  CAPTURE(keys, where);
  CHECK(peak(first) > 0.01);
  CHECK(peak(between(first, 0.09, 0.1)) == 0);
  CHECK(errorDb(bench.play(0.1), first) < -120);
}

TEST_CASE("a power of two is exact whether its exponent creeps, rushes, or leaves and returns within a block") {
  const double hz = GENERATE(0.5, 40.0, 1500.0);
  const Sound sound = Bench(Where::voice, fmt::format(R"("x": {{"type": "sine", "freq": {}}})", hz),
                            R"json(["x", "3 * 2^(2 * x)"])json")
                          .playStereo(0.5);
  double worst = 0;
  for (std::size_t n = 0; n < sound.left.size(); ++n)
    worst = std::max(worst, std::abs(sound.right[n] / (3 * std::exp2(2.0 * sound.left[n])) - 1));
  CHECK(worst < 4e-7);
}
