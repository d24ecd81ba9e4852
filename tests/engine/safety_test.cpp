// What keeps the sound going: containment, the limiter, shedding, and an audio path that never waits.
#include <fmt/format.h>

#include <cmath>
#include <mutex>

#include "patch/factory.hpp"
#include "patch/load/load.hpp"
#include "support/audio_thread_trap.hpp"
#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("a NaN or a runaway loop resets only its voice, and its node is named once") {
  const char* culprit = GENERATE(
      R"json({"type": "one_pole", "in": "0 * sqrt(100 - note.key) + sqrt(100 - note.key) * 1e-30", "freq": 100})json",
      R"json({"type": "unit_delay", "in": "(note.key > 100) * (note.trigger + 1.5 * bad)"})json",
      R"json({"type": "delay", "in": "(note.key > 100) * (note.trigger + 30 * bad)", "time": 0.002})json");
  const std::string patch = fmt::format(
      R"({{"voice": {{"nodes": {{"osc": {{"type": "sine"}}, "bad": {}, "tone": {{"type": "gain", "in": "0.1 * osc + bad"}}}}, "out": "tone * note.gate"}}}})",
      culprit);
  Player troubled(patch);
  Player calm(patch);
  for (Player* player : {&troubled, &calm}) player->noteOn(60);
  for (int round = 0; round < 2; ++round) {
    troubled.noteOn(110);
    CHECK(std::isfinite(peak(troubled.play(0.05))));
    calm.play(0.05);
    const std::vector<std::string> reports = troubled.engine.collect();
    REQUIRE(reports.size() == (round == 0 ? 1 : 0));
    if (round == 0) CHECK_THAT(reports[0], mentions("`bad`"));
    for (Player* player : {&troubled, &calm}) player->noteOn(64 + round);
    CHECK(errorDb(troubled.play(0.05), calm.play(0.05)) < -120);
  }
}

TEST_CASE("a NaN at the top level resets only its node, and the echo after it rings on") {
  Player player(R"json({"nodes": {"bad": {"type": "one_pole", "in": "1e-9 * sqrt(midi.cc7 - 0.5)", "freq": 100},
      "echo": {"type": "delay", "in": "input + bad", "time": 0.1}}, "out": "echo"})json");
  player.play(0.02, unitImpulse(1));
  player.send("B0 07 00");
  CHECK(player.play(0.1)[3840] == Approx(1));
  const std::vector<std::string> reports = player.engine.collect();
  REQUIRE(reports.size() == 1);
  CHECK_THAT(reports[0], mentions("`bad`"));
}

TEST_CASE("a NaN in `out` or in the audio input never reaches the output") {
  Player player(GENERATE(R"json({"out": "log(input - 1)"})json", R"json({"voice": {"out": "log(input - 1)"}})json"));
  player.noteOn(60);
  CHECK(peak(player.play(0.01, Samples(480, std::nanf("")))) == 0);
  CHECK(player.engine.collect().size() == 1);
}

TEST_CASE("with the limiter on, a runaway is stopped early and leaves no roar in the echo") {
  const std::string loop = R"json("bad": {"type": "delay", "in": "input + midi.cc7 * 3 * bad", "time": 0.003})json";
  const std::string echo = R"("echo": {"type": "delay", "in": "voices + bad + 0.9 * echo", "time": 0.05})";
  const std::string patch =
      GENERATE_COPY(R"({"nodes": {)" + loop + "," + echo + R"(}, "out": "voices + bad + echo"})",
                    R"({"voice": {"nodes": {)" + loop + R"(}, "out": "bad"}, "nodes": {"bad": {"type": "gain"}, )" +
                        echo + R"(}, "out": "voices + echo"})");
  Player player({patchFrom(patch)}, {});
  player.noteOn(60);
  CHECK(peak(player.play(0.2, unitImpulse(1))) <= 1);
  CHECK_THAT(player.engine.collect().at(0), mentions("`bad`"));
  CHECK(peak(player.play(0.5)) < 0.5);
}

TEST_CASE("in an effect too a runaway's echo is cleared, despite a NaN elsewhere, and a large control is not") {
  Player player({patchFrom(R"json({"nodes": {
      "bad": {"type": "delay", "in": "input + midi.cc7 * 3 * bad", "time": 0.003},
      "broken": {"type": "gain", "in": "1e30 * midi.cc7"},
      "echo": {"type": "delay", "in": "bad + broken + 0.9 * echo", "time": 0.05},
      "hz": {"type": "gain", "in": "900 * midi.cc7"}}, "out": ["bad + echo", "hz / 9000"]})json")},
                {});
  player.play(0.2, unitImpulse(1));
  CHECK(player.engine.collect().size() == 2);
  const Sound after = player.playStereo(0.7);
  CHECK(peak(after.left) < 0.5);
  CHECK(after.right.back() == Approx(0.1).margin(0.005));
}

TEST_CASE("a NaN in a voice with a loop leaves the controls after the voices alone") {
  Player player({patchFrom(R"json({"voice": {"nodes": {"u": {"type": "unit_delay", "in": "note.trigger + u / 2"}},
      "out": "0.1 * note.gate + 1e-9 * u * sqrt(70 - note.key)"},
    "nodes": {"hz": {"type": "one_pole", "in": "5000 * voices", "freq": 50}}, "out": "hz / 1000"})json")},
                {});
  player.noteOn(69);
  const float level = player.levelAfter(1);
  REQUIRE(level > 0.1);
  player.noteOn(80);
  const Samples after = player.play(0.2);
  CHECK(*std::min_element(after.begin(), after.end()) == Approx(level));
  CHECK(player.engine.collect().size() == 1);
}

TEST_CASE("a runaway in a voice does not hold down a loop that it never fed") {
  Player player({patchFrom(R"json({"nodes": {"hz": {"type": "unit_delay", "in": "hz + 0.01 * (440 - hz)"}},
    "voice": {"nodes": {"bad": {"type": "delay", "time": 0.003, "in": "0.001 * note.trigger + 3 * bad"}}, "out": "bad"},
    "out": ["hz / 1000", "voices"]})json")},
                {});
  player.noteOn(80);
  CHECK(player.levelAfter(0.9) == Approx(0.44).margin(0.01));
}

TEST_CASE("a cutoff that comes back from past half the sample rate makes no bang") {
  const std::string type = GENERATE("lowpass", "highpass", "allpass");
  Player player(R"json({"out": "n", "nodes": {"hiss": {"type": "noise"}, "lfo": {"type": "sine", "freq": 7},
      "n": {"in": "hiss", "freq": "mix(1000, 30000, lfo > 0)", "type": ")json" +
                type + "\"}}}");
  CAPTURE(type);
  CHECK(peak(player.play(1)) < (type == "lowpass" ? 2 : 6));
}

TEST_CASE("a voice ends though its one-pole has closed on a sound") {
  Player player(
      R"({"voice": {"out": "n", "nodes": {"n": {"type": "one_pole", "in": "note.gate", "freq": "3000 * note.gate"}}}})");
  player.noteOn(60);
  player.play(0.1);
  player.noteOff(60);
  CHECK(player.playToTheEnd(20) < 20);
}

TEST_CASE("modulation out of range is clamped and bounded") {
  Player player(R"({"voice": {"nodes": {"hiss": {"type": "noise"}, "lfo": {"type": "sine", "freq": 30},
      "n": {"type": "lowpass", "in": "hiss", "freq": "40000 * lfo", "q": "lfo.cos"}}, "out": "n"}})");
  player.noteOn(60);
  CHECK(peak(player.play(1)) < 4);
}

TEST_CASE(
    "the limiter leaves a signal under -1 dBFS bit for bit, and holds any other within full scale with no latency") {
  Player player({patchFrom(R"({"out": "input"})")}, {});
  Samples quiet = whiteNoise(9600);
  for (float& sample : quiet) sample *= 0.891F;
  CHECK(player.filter(quiet) == quiet);

  Samples loud = sineWave(48000, 55);
  for (float& sample : loud) sample *= 30;
  loud[0] = 1e9F;
  const Samples limited = player.filter(loud);
  CHECK(peak(limited) <= 1);
  CHECK(limited[0] > 0.99);
  CHECK(loudestSpurDb(between(limited, 0.3, 1), 55, 1) < -80);

  player.play(1.2);
  CHECK(player.filter(quiet) == quiet);
}

TEST_CASE("fading out reaches silence without a click") {
  Player player(R"({"out": 1})");
  player.engine.fadeOut();
  const Samples sound = player.play(0.06);
  CHECK(clickLevel(sound) < 1e-6);
  CHECK(sound.back() == 0);
  CHECK(player.engine.status().fadedOut);
}

TEST_CASE("sustained overload sheds the quietest released voices, and one late buffer sheds none") {
  Player player(
      R"json({"voice": {"nodes": {"env": {"type": "adsr", "release": 9}}, "out": "note.key * (env > 0)"}})json");
  player.send("90 01 64, 90 02 64, 90 04 64, 90 08 64");
  player.play(0.02);
  player.send("80 02 00, 80 08 00, 80 04 00");
  const auto levelUnder = [&](float load, int buffers) {
    for (; buffers > 0; --buffers) {
      player.play(64 / 48000.0);
      player.engine.reportLoad(load, 64);
    }
    return player.levelAfter(0.01);
  };
  CHECK(levelUnder(0.5, 100) == 15);
  CHECK(levelUnder(50, 1) == 15);
  CHECK(levelUnder(1, 25) == 13);
  CHECK(levelUnder(1, 200) == 1);
  CHECK(player.engine.status().shedVoices == 3);
}

TEST_CASE("a tail ends in exact zeros, never in slow denormals, and wakes for the next note") {
  Player player(
      R"({"voice": {"out": "note.trigger"}, "nodes": {"r": {"type": "resonator", "in": "voices", "freq": 500, "decay": 0.05}}, "out": "r"})");
  player.send("90 3C 64, 80 3C 00");
  const Samples first = player.play(2);
  CHECK(std::none_of(first.begin(), first.end(), [](float sample) { return std::fpclassify(sample) == FP_SUBNORMAL; }));
  CHECK(peak(between(first, 1, 2)) == 0);
  player.send("90 3C 64, 80 3C 00");
  CHECK(errorDb(player.play(2), first) < -130);
}

TEST_CASE("with buffers that are not whole blocks, the input is heard one block late and whole") {
  Player player(R"({"out": ["input.left", "input.right"]})");
  const Samples in = whiteNoise(2000);
  Samples out(in.size());
  for (std::size_t at = 0; at < in.size(); at += 100)
    player.engine.process(std::span(in).subspan(at, 100), std::span(out).subspan(at, 100));
  CHECK(std::equal(out.begin() + 2 * Engine::blockFrames, out.end(), in.begin()));
}

TEST_CASE("the trap sees an allocation and a lock") {
  std::mutex mutex;
  const AudioThreadTrap trap;
  { const std::vector<int> numbers(100); }
  const long allocations = trap.caught();
  { const std::lock_guard lock(mutex); }
  const long locks = trap.caught() - allocations;
  CHECK(allocations == (AudioThreadTrap::seesAllocations() ? 2 : 0));
  CHECK(locks == (AudioThreadTrap::seesLocks() ? 1 : 0));
}

TEST_CASE("the audio path makes no allocation or lock, through every factory patch, edits and faults") {
  std::vector<std::shared_ptr<const Patch>> setList{patchFrom(
      R"({"voice": {"polyphony": 3, "nodes": {"bad": {"type": "unit_delay", "in": "1 + 9 * bad"}}, "out": "bad"}})")};
  for (const std::string& name : factoryPatchNames()) setList.push_back(loadPatch(name, 48000).orThrow());
  Engine engine(setList);
  const std::vector<MidiMessage> gestures = messagesFrom(
      "B0 40 7F, E0 00 50, B0 01 40, D0 30, A0 30 10, B0 42 7F, B0 65 00, B0 64 00, B0 06 04, B0 40 00, B0 79 00, B0 "
      "7B 00");
  const Samples in = whiteNoise(200);
  Samples out(200);
  long caught = 0;
  double loudest = 0;
  for (std::size_t slot = 0; slot < setList.size(); ++slot) {
    engine.select(slot);
    engine.play({{{0.001, gestures[0]}}, 0.01});
    for (int step = 0; step < 48; ++step) {
      if (step == 20) replacePatch(engine, slot, setList[(slot + 1) % setList.size()]);
      if (step == 44) engine.panic();
      const AudioThreadTrap trap;
      if (step < 44) engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, 36 + step, 100), 1);
      engine.handle(gestures[step % gestures.size()], 1);
      if (step == 30) engine.handle(MidiMessage::system(MidiMessage::Kind::release), 1);
      engine.process(in, out);
      engine.reportLoad(1, 100);
      caught += trap.caught();
      loudest = std::max(loudest, peak(out));
    }
    engine.collect();
  }
  CHECK(caught == 0);
  CHECK(loudest > 0.1);
  CHECK(loudest <= 1);
}
