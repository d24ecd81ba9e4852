#include <complex>

#include "studio.hpp"
#include "support/midi_bytes.hpp"

using namespace ringdown::test;

namespace {

/// The amplitude at one frequency in the left channel's first half second, through a Hann window.
double amplitudeAt(const SoundFile& sound, double hz) {
  const auto length = static_cast<std::size_t>(sound.sampleRate / 2);
  std::complex<double> sum;
  for (std::size_t n = 0; n < length; ++n) {
    const double phase = 2 * std::numbers::pi * static_cast<double>(n) / sound.sampleRate;
    sum += std::polar(1 - std::cos(2 * phase), hz * phase) * static_cast<double>(sound.samples.at(2 * n));
  }
  return 2 * std::abs(sum) / static_cast<double>(length);
}

std::vector<std::size_t> framesWhereLevelChanges(const SoundFile& sound) {
  std::vector<std::size_t> frames;
  for (std::size_t n = 0; n < sound.frames(); ++n) {
    if (sound.samples[2 * n] != (n == 0 ? 0 : sound.samples[2 * n - 2])) frames.push_back(n);
  }
  return frames;
}

}  // namespace

TEST_CASE_METHOD(Studio, "A chord sounds its keys in stereo at 48 kHz, for a second or as long as it is held") {
  const SoundFile chord = render({"tone.json", "--notes", "A4, e5,45"});
  CHECK(chord.sampleRate == 48000);
  CHECK(chord.channels == 2);
  for (const double hz : {440.0, 659.255, 110.0}) CHECK(amplitudeAt(chord, hz) == Approx(0.25).epsilon(1e-3));
  CHECK(framesWhereLevelChanges(render({"gate.json", "--notes", "C4"})) == std::vector<std::size_t>{0, 48000});
  CHECK(framesWhereLevelChanges(render({"gate.json", "--notes=60", "--hold=0.0101", "--rate", "10000"})) ==
        std::vector<std::size_t>{0, 101});

  write("velocity.json", R"({"voice": {"out": "note.velocity * note.gate"}})");
  CHECK(render({"velocity.json", "--notes", "60"}).samples[100] == Approx(100.0 / 127));
}

TEST_CASE_METHOD(Studio, "--seconds gives the exact length, whatever is playing") {
  CHECK(render({"drone.json", "--seconds", "0.30001", "--rate", "100000"}).frames() == 30001);
  CHECK(render({"ring.json", "--notes", "60", "--seconds", "0.01"}).frames() == 480);
  CHECK(render({"gate.json", "--notes", "60", "--seconds", "2"}, "out.flac").frames() == 96000);
  CHECK(render({"drone.json", "--seconds", "0"}).frames() == 0);
}

TEST_CASE_METHOD(Studio, "Without --seconds a render ends just after its tail has fallen to -100 dBFS") {
  const double decaySeconds = GENERATE(0.5, 50);
  const SoundFile sound = render(
      {"ring.json", "--notes", "A4", "--hold", "0", "--rate", "8000", "--set", "fall=" + std::to_string(decaySeconds)});
  CHECK(sound.seconds() >= decaySeconds * 80 / 60);
  CHECK(sound.seconds() <= decaySeconds * 80 / 60 + 0.25);
  CHECK_THAT(said(), !mentions("faded out"));
}

TEST_CASE_METHOD(Studio, "A sound that never dies away is faded out after 30 s, with the reason") {
  write("stuck.json", R"({"voice": {"nodes": {"osc": {"type": "sine"}}, "out": "0.5 * osc"}})");
  const SoundFile sound = render({GENERATE("drone.json", "stuck.json"), "--rate", "8000", "--hold", "0"});
  CHECK(sound.seconds() == Approx(30.25).margin(0.25));
  CHECK(peakBetween(sound, 29.9, 30) == Approx(0.5).epsilon(0.01));
  CHECK(std::abs(sound.samples.back()) < 1e-3);
  CHECK_THAT(said(), mentions("faded out") && mentions("--seconds"));
}

TEST_CASE_METHOD(Studio,
                 "With no notes, a patch with voices plays middle C, or stays idle for --seconds, and says so") {
  CHECK(amplitudeAt(render({"tone.json"}), 261.6256) == Approx(0.25).epsilon(1e-3));
  CHECK_THAT(said(), mentions("No notes were given") && mentions("C4"));

  write("bass.json", R"({"voice": [{"keys": [0, 48], "channel": 3, "out": "0.01 * note.key * note.gate"}]})");
  CHECK(render({"bass.json"}).samples[100] == Approx(0.48));
  CHECK_THAT(said(), mentions("C3"));

  CHECK(peakBetween(render({"tone.json", "--seconds", "0.1"}), 0, 0.1) == 0);
  CHECK_THAT(said(), mentions("No notes were given") && mentions("silent"));
}

TEST_CASE_METHOD(Studio, "A MIDI file plays to the sample, under a tempo from another track, to its last event") {
  write("song.mid", midiFileOf({"01 90 3C 64 5F 3C 00 60 3E 64 60 3E 00 60 FF 01 00", "60 FF 51 03 03 D0 90"}));
  const SoundFile sound = render({"gate.json", "--midi-file", "song.mid"});
  CHECK(framesWhereLevelChanges(sound) == std::vector<std::size_t>{250, 24000, 36000, 48000});
  CHECK(sound.seconds() == Approx(1.3).margin(0.0501));
}

TEST_CASE_METHOD(Studio, "Every channel sounds on the one patch unless --channel picks one") {
  write("song.mid", midiFileOf({"00 90 0A 64 00 99 14 64 00 9F 28 64 60 FF 01 00"}));
  CHECK(render({"gate.json", "--midi-file", "song.mid"}).samples[100] == Approx(0.005 * (10 + 20 + 40)));
  CHECK_THAT(said(), !mentions("faded out"));  // Notes that the file leaves held end with it.
  CHECK(render({"gate.json", "--midi-file", "song.mid", "--channel", "10"}).samples[100] == Approx(0.005 * 20));
  CHECK(render({"gate.json", "--notes", "20", "--channel", "10"}).samples[100] == Approx(0.005 * 20));
  render({"gate.json", "--midi-file", "song.mid", "--channel", "2"});
  CHECK_THAT(said(), mentions("no notes on channel 2"));
}

TEST_CASE_METHOD(Studio, "Program changes in a file do nothing to a single patch") {
  write("plain.mid", midiFileOf({"00 90 3C 64 30 90 40 64 30 80 3C 00 00 80 40 00"}));
  write("programs.mid", midiFileOf({"00 C0 30 00 90 3C 64 20 C0 00 10 90 40 64 10 C0 01 20 80 3C 00 00 80 40 00"}));
  const bool same = render({"ring.json", "--midi-file", "plain.mid"}).samples ==
                    render({"ring.json", "--midi-file", "programs.mid"}).samples;
  CHECK(same);
}

TEST_CASE_METHOD(Studio, "An input sets the rate and passes through bit for bit, with no delay, at any buffer size") {
  const SoundFile input = SoundFile::sines(44100, 2, 20001);
  std::filesystem::create_directory(folder() / "prises de son");
  input.write(folder() / "prises de son/entrée.wav");
  const std::string buffer = GENERATE("1", "100", "65536");
  const SoundFile whole =
      render({"wire.json", "--input", "prises de son/entrée.wav", "--buffer", buffer}, "sortie é.wav");
  CHECK(whole.sampleRate == 44100);
  CHECK(whole.frames() >= input.frames());
  CHECK(whole.seconds() < input.seconds() + 0.2);
  CHECK(whole.distanceTo(input) == 0);

  const SoundFile longer =
      render({"wire.json", "--input", "prises de son/entrée.wav", "--buffer", buffer, "--seconds", "1"});
  CHECK(longer.distanceTo(input) == 0);
  CHECK(peakBetween(longer, 20001.5 / 44100, 1) == 0);
}

TEST_CASE_METHOD(Studio, "An input at another rate than --rate keeps its pitch and timing") {
  SoundFile::sines(44100, 2, 22050).write(folder() / "in.flac");
  const SoundFile sound = render({"wire.json", "--input", "in.flac", "--rate", "96000", "--seconds", "0.5"});
  CHECK(sound.distanceTo(SoundFile::sines(96000, 2, 48000), 4800) < 1e-6);
}

TEST_CASE_METHOD(Studio, "An effect's tail follows the whole input, even across silence") {
  write("echo.json", R"({"nodes": {"late": {"type": "delay", "in": "input", "time": 1.5}}, "out": "late"})");
  SoundFile::sines(8000, 1, 800).write(folder() / "in.wav");
  const SoundFile sound = render({"echo.json", "--input", "in.wav"});
  CHECK(peakBetween(sound, 1.5, 1.6) == Approx(0.5).epsilon(0.02));
  CHECK(sound.seconds() < 3.5);
}

TEST_CASE_METHOD(Studio, "The file is the same byte for byte at every buffer size") {
  write("both.json",
        R"({"voice": {"nodes": {"hiss": {"type": "noise"}, "ring": {"type": "resonator", "freq": "note.freq",
    "in": "0.001 * (hiss + input) * note.gate", "decay": 0.2}}, "out": "ring"}})");
  SoundFile::sines(44100, 1, 9000).write(folder() / "in.wav");
  const auto bytesWith = [&](const std::string& buffer) {
    render({"both.json", "--notes", "C4,G4", "--hold", "0.123", "--input", "in.wav", "--rate", "48000", "--buffer",
            buffer});
    return contentsOf(folder() / "out.wav");
  };
  const std::string first = bytesWith("1");
  for (const char* buffer : {"33", "1024", "100000"}) {
    INFO(buffer);
    CHECK((bytesWith(buffer) == first));
  }
}

TEST_CASE_METHOD(Studio, "The limiter holds full scale unless it is switched off, and clipped FLAC is reported") {
  CHECK(peakBetween(render({"tone.json", "--set", "level=2"}), 0, 1) <= 1);
  CHECK(peakBetween(render({"tone.json", "--set", "level=2", "--no-limiter"}), 0, 1) == Approx(2).epsilon(1e-3));
  CHECK_THAT(said(), mentions("peak 6.0 dBFS"));
  render({"tone.json", "--set", "level=2", "--no-limiter"}, "out.flac");
  CHECK_THAT(said(), mentions("clipped"));
}

TEST_CASE_METHOD(Studio, "What the patch cannot hear, and what the engine reports, go to standard error") {
  SoundFile::sines(48000, 3, 100).write(folder() / "in.wav");
  render({"drone.json", "--seconds", "0.1", "--notes", "60", "--input", "in.wav"});
  CHECK_THAT(said(),
             mentions("notes are not heard") && mentions("--input is not heard") && mentions("of its 3 channels"));
  render({"wire.json"});
  CHECK_THAT(said(), mentions("silent without --input"));

  write("runaway.json", R"({"nodes": {"spiral": {"type": "unit_delay", "in": "1 + 2 * spiral"}}, "out": "spiral"})");
  render({"runaway.json", "--seconds", "0.1"});
  CHECK_THAT(said(), mentions("spiral") && mentions("reset"));
}

#ifdef RINGDOWN_RUNS_UNDER_QEMU
TEST_CASE_METHOD(Studio, "On a processor without AVX the program runs, and renders the same sound") {
  const auto onNehalem = [&](std::vector<std::string> words) {
    words.insert(words.begin(), {"qemu-x86_64", "-cpu", "Nehalem", RINGDOWN_PROGRAM});
    const Outcome outcome = runProgram(words, {folder()});
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome.out;
  };
  CHECK_THAT(onNehalem({"--version"}), mentions("baseline"));

  onNehalem({"render", "ring.json", "--notes", "C4,E4,G4", "--seconds", "0.2", "-o", "old.wav"});
  const SoundFile native = render({"ring.json", "--notes", "C4,E4,G4", "--seconds", "0.2"});
  CHECK(peakBetween(native, 0, 0.2) == Approx(0.3));
  CHECK(SoundFile::read(folder() / "old.wav").distanceTo(native) < 1e-4);

  // Between them the factory patches reach most kernels, any of which could hold a stray instruction.
  for (const auto& entry : std::filesystem::directory_iterator(RINGDOWN_SOURCE_DIR "/patches")) {
    if (entry.path().extension() != ".json") continue;
    INFO(entry.path());
    onNehalem({"render", entry.path().stem(), "--notes", "C2,C4", "--seconds", "0.005", "-o", "old.wav"});
  }
}
#endif
