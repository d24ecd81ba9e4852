// What a plug-in plays, in buffers of any size and whatever the host does around it.
#include <fmt/format.h>

#include <cfenv>
#include <clocale>
#include <random>

#include "dsp/denormals.hpp"
#include "engine/time/timed.hpp"
#include "plugin/workshop.hpp"
#include "support/midi_bytes.hpp"

namespace ringdown::test {
namespace {

constexpr const char* gatePatch = R"({"voice": {"out": "note.gate * note.key"}})";
constexpr const char* knobPatch = R"({"params": {
  "other": {"value": 0.3, "min": 0, "max": 1, "cc": 1},
  "level": {"value": 10, "min": 0, "max": 127, "cc": 20}}, "out": ["level", "other"]})";

Playing inBuffersOf(std::vector<std::size_t> sizes) {
  return {[sizes = std::move(sizes), next = std::size_t{0}]() mutable { return sizes[next++ % sizes.size()]; }};
}

}  // namespace

TEST_CASE_METHOD(Workshop, "A note at frame 0 of a new plug-in gives the same samples as render") {
  const std::string name = GENERATE("electric_piano", "pad", "acid", "arpeggio");
  CAPTURE(name);
  succeed({"plugin", name});
  Host host(plugins());
  Instance plugin(host, "urn:ringdown:factory:" + name);
  plugin.send("90 30 64, 90 40 64");
  plugin.send("80 30 40, 80 40 40", 7200);
  CHECK(isSameSound(plugin.playAligned(14400),
                    rendered({name, "--notes", "48,64", "--hold", "0.15", "--seconds", "0.3"})));
}

TEST_CASE_METHOD(Workshop, "MPE, the pedal and SysEx reach a plug-in as they reach render") {
  // A tick is 250 frames.
  write("song.mid", midiFileOf({"00 E1 00 50 00 91 3C 64 01 92 43 50 03 D1 70 02 B2 4A 20 01 B0 40 7F 01 81 3C 40 "
                                "05 E2 00 30 02 F0 07 7F 7F 04 01 00 40 F7 40 82 43 40"}));
  succeed({"plugin", "mpe"});
  Host host(plugins());
  Instance plugin(host, "urn:ringdown:factory:mpe");
  const std::map<int, std::string> byTick{
      {0, "E1 00 50, 91 3C 64"}, {1, "92 43 50"}, {4, "D1 70"},     {6, "B2 4A 20"},
      {7, "B0 40 7F"},           {8, "81 3C 40"}, {13, "E2 00 30"}, {15, "F0 7F 7F 04 01 00 40 F7"}};
  for (const auto& entry : byTick) plugin.send(entry.second, 250 * static_cast<std::size_t>(entry.first));
  CHECK(isSameSound(plugin.playAligned(9600, inBuffersOf({100})),
                    rendered({"mpe", "--midi-file", "song.mid", "--seconds", "0.2"})));
}

TEST_CASE_METHOD(Workshop, "Buffers of any size, in place or not, give the same samples at a constant latency") {
  fadingNoise(2, 9600).write(folder() / "dry.wav");
  succeed({"plugin", "vocoder"});
  Host host(plugins());
  const Sound expected =
      rendered({"vocoder", "--input", "dry.wav", "--notes", "48", "--hold", "0.1001", "--seconds", "0.25"});
  std::mt19937 random(1);
  std::vector<std::size_t> anySizes(200);
  for (std::size_t& size : anySizes) size = random() % 4 == 0 ? random() % 3 : random() % 300;
  for (const auto& sizes : std::vector<std::vector<std::size_t>>{{0, 0, 64}, {1}, {31}, {33}, {4096}, anySizes}) {
    for (const bool isInPlace : {false, true}) {
      CAPTURE(sizes.back(), isInPlace);
      Instance plugin(host, "urn:ringdown:factory:vocoder");
      plugin.send("90 30 64");
      plugin.send("80 30 40", 4805);
      CHECK(isSameSound(plugin.playAligned(12000, {inBuffersOf(sizes).bufferFrames, soundIn("dry.wav"), isInPlace}),
                        expected));
    }
  }
}

TEST_CASE_METHOD(Workshop,
                 "A note at each offset in a buffer starts on its frame, and 2,000 controllers leave none stuck") {
  const std::string uri = exported("gate", gatePatch);
  Host host(plugins());
  Instance plugin(host, uri);
  Frames expected;
  for (int offset = 0; offset < 512; ++offset) {
    expected.push_back(1536 * offset + offset);
    plugin.send("90 3C 64", expected.back());
    plugin.send("80 3C 40", expected.back() + 500);
  }
  CHECK(onsetsIn(plugin.playAligned(1538 * 512, inBuffersOf({512})).left) == expected);

  // All on one frame, or spread over the buffer. Five thousand overflow the engine's queue.
  for (const auto& [count, frames] : {std::pair{2000, 500}, {2000, 1}, {5000, 1}}) {
    plugin.send("90 3C 64");
    CHECK(plugin.level() == 60);
    for (int sent = 0; sent < count; ++sent)
      plugin.send(fmt::format("B0 15 {:X}", sent % 128), 5 + sent * frames / count);
    plugin.send("80 3C 40", 4 + frames);
    CHECK(peak(plugin.playAligned(4).left) == 60);
    CHECK(plugin.level() == 0);
  }
}

TEST_CASE_METHOD(Workshop,
                 "Of a port and its param's controller the last to move wins, also after a save and restore") {
  const std::string uri = exported("knob", knobPatch);
  Host host(plugins());
  Instance plugin(host, uri);
  const auto restored = [&] {
    Instance later(host, uri);
    later.restore(plugin.save());
    // A project that is opened and saved again, with nothing played, keeps it too.
    Instance latest(host, uri);
    latest.restore(later.save());
    latest.deactivateAndActivate();
    const Samples sound = latest.playAligned(2048).left;
    CHECK(sound.front() == sound.back());
    return sound.back();
  };
  plugin.control("level") = 0.000123456789F;
  CHECK(plugin.playAligned(32).left[0] == 0.000123456789F);
  plugin.send("B0 14 50");
  CHECK(plugin.level() == 80);
  CHECK(plugin.level() == 80);
  CHECK(restored() == 80);
  const std::string project = plugin.save();
  plugin.deactivateAndActivate();
  CHECK(plugin.level() == 80);

  plugin.control("level") = 30;
  plugin.play(1);
  CHECK(restored() == 30);
  CHECK(plugin.level() == 30);

  SECTION("within one of the engine's blocks") {
    plugin.send("B0 14 51");
    plugin.play(3);
    plugin.control("level") = 31;
    CHECK(plugin.level() == 31);
    plugin.control("level") = 32;
    plugin.send("B0 14 52", 1);
    CHECK(plugin.level() == 82);
  }
  SECTION("a state that is restored while it plays replaces what a controller has done since") {
    const std::string plain = plugin.save();
    plugin.restore(project);
    CHECK(plugin.level() == 80);
    plugin.restore(plain);
    CHECK(plugin.level() == 30);
    plugin.send("B0 14 50");
    plugin.level();
    plugin.restore(plain);
    CHECK(plugin.level() == 30);
    plugin.restore(project);
    plugin.control("level") = 5;
    CHECK(plugin.level() == 5);
  }
  SECTION("what hosts send as they stop leaves a param on an untouched wheel alone") {
    plugin.control("other") = 0.75F;
    plugin.send("B0 40 00, B0 7B 00, B0 79 00, FF", 1);
    CHECK(plugin.play(2048).right.back() == 0.75F);
  }
}

TEST_CASE_METHOD(Workshop, "A plug-in that is activated again has no old notes, and has the same pitch at every rate") {
  const std::string uri = exported("echo", R"({"voice": {"nodes": {"o": {"type": "sine"}}, "out": "o * note.gate"},
    "nodes": {"d": {"type": "delay", "in": "voices + 0.5 * d", "time": 0.2}}, "out": ["voices", "d"]})");
  Host host(plugins());
  for (const double rate : {44100, 48000, 88200, 96000, 192000}) {
    CAPTURE(rate);
    const auto frames = static_cast<std::size_t>(rate / 4) + 1;
    Instance plugin(host, uri, rate);
    plugin.send("90 45 64");
    const Sound first = plugin.playAligned(frames);
    CHECK(std::abs(cents(frequencyOf(first.left, rate), 440)) < 0.01);
    plugin.send("B0 40 7F, E0 00 60");
    plugin.play(7);
    plugin.deactivateAndActivate();
    const Sound after = plugin.play(frames);
    CHECK(peak(after.left) + peak(after.right) == 0);
    plugin.deactivateAndActivate();
    plugin.send("90 45 64");
    CHECK(isSameSound(plugin.playAligned(frames), first));
  }
  CHECK_THROWS_WITH(Instance(host, uri, 1000), mentions("from 8000 to 384000 Hz, not 1000"));
}

TEST_CASE_METHOD(Workshop,
                 "A German locale and another floating-point mode change no sample, and the mode is left alone") {
  write("five.scl", "! five\nfive\n5\n240.5\n480.25\n720.75\n960.5\n2/1\n");
  const std::string uri = exported(
      "bar", R"({"tuning": {"scl": "five.scl"}, "params": {"fall": {"value": 0.75, "min": 0.5, "max": 2.5, "cc": 20}},
    "voice": {"nodes": {"r": {"type": "resonator", "in": "0.5 * note.trigger", "freq": "note.freq * 1.5", "decay": "fall"}}, "out": "r"},
    "nodes": {"room": {"type": "reverb", "in": "voices"}}, "out": ["voices + room.left", "log(voices) * 0 + room.right"]})");
  const auto session = [&](const std::function<void()>& enterMode, const std::function<void()>& leaveMode) {
    Host host(plugins());
    const float fall = 0.75F;
    enterMode();
    Instance plugin(host, uri);
    plugin.control("fall") = fall;
    plugin.send("B0 14 21");
    plugin.play(64);
    leaveMode();
    const std::string project = plugin.save();
    Instance later(host, uri);
    later.restore(project);
    enterMode();
    later.send("90 3E 64");
    later.deactivateAndActivate();
    Sound sound = later.playAligned(9600);
    leaveMode();
    return sound;
  };
  const Sound expected = session([] {}, [] {});

  REQUIRE(runProgram({"localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder() / "de_DE"}).status == 0);
  setenv("LOCPATH", folder().c_str(), 1);
  const bool isGerman = std::setlocale(LC_ALL, "de_DE") != nullptr;
  unsetenv("LOCPATH");
  std::optional<FlushDenormals> flush;
  bool keptMode = true;
  const Sound sound = session(
      [&] {
        flush.emplace();
        std::fesetround(FE_UPWARD);
        std::feclearexcept(FE_ALL_EXCEPT);
        feenableexcept(FE_DIVBYZERO | FE_OVERFLOW);
      },
      [&] {
        volatile float tiny = 1e-30F;
        volatile float one = 1;
        keptMode =
            keptMode && one + tiny > 1 && tiny * 1e-10F == 0 && std::fetestexcept(FE_INVALID | FE_DIVBYZERO) == 0;
        fedisableexcept(FE_ALL_EXCEPT);
        std::fesetround(FE_TONEAREST);
        flush.reset();
      });
  static_cast<void>(std::setlocale(LC_ALL, "C"));
  CHECK(isGerman);
  CHECK(keptMode);
  CHECK(isSameSound(sound, expected));
}

TEST_CASE_METHOD(Workshop, "A NaN at a port or an input, and broken MIDI, are contained") {
  const std::string uri = exported("filter", R"({"params": {"gain": 1},
    "nodes": {"low": {"type": "lowpass", "in": "gain * input", "freq": 5000}}, "out": "low"})");
  Host host(plugins());
  Instance plugin(host, uri);
  const Samples ones(4096, 1);
  const auto settlesAt = [&](const Samples& input) {
    const Samples sound = plugin.play(input.size(), {.input = {input, input}}).left;
    CHECK(std::isfinite(peak(sound)));
    return sound.back();
  };
  for (const float bad : {NAN, INFINITY, -INFINITY}) {
    plugin.control("gain") = 0.5F;
    Samples input = ones;
    input[100] = bad;
    CHECK(settlesAt(input) == Approx(0.5));
    plugin.control("gain") = bad;
    CHECK(settlesAt(ones) == Approx(0.5));
  }
  plugin.control("gain") = 3e38F;
  settlesAt(ones);
  plugin.control("gain") = 0.25F;
  plugin.send("90, 3C 64, F0 01 02, , B0 07");
  plugin.sendPosition({{"beat", NAN}, {"beatsPerMinute", -1}, {"beatUnit", 0}, {"speed", INFINITY}});
  CHECK(settlesAt(ones) == Approx(0.25));
  plugin.deactivateAndActivate();
  CHECK_THAT(host.log, mentions("gave NaN or ran away"));
}

}  // namespace ringdown::test
