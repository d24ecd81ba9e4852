#include <csignal>
#include <limits>

#include "studio.hpp"
#include "support/midi_bytes.hpp"

using namespace ringdown::test;

namespace {

using FailureCases = std::vector<std::pair<std::vector<std::string>, std::string>>;

}  // namespace

TEST_CASE_METHOD(Studio, "Wrong usage exits with 2, and names the fault and the nearest valid name") {
  SoundFile::sines(48000, 1, 10).write(folder() / "in.wav");
  const auto rendering = [](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"render", "tone.json", "-o", "out.wav"});
    return arguments;
  };
  const FailureCases cases{
      {{}, "Usage: ringdown COMMAND"},
      {{"rendre"}, R"(did you mean "render"?)"},
      {{"tone.json"}, R"(did you mean "play tone.json"?)"},
      {{"\x1B[2J"}, R"(no command "\x1B[2J")"},
      {{"render"}, "render needs PATCH"},
      {{"render", "tone.json"}, "render needs -o FILE"},
      {{"render", "tone.json", "-o", "--notes", "60"}, "-o needs a value"},
      {{"render", "tone.json", "-o", "out.mp3"}, "must end in .wav or .flac"},
      {{"render", "wire.json", "-o", "./in.wav", "--input", "in.wav"}, "would replace the input"},
      {rendering({"ring.json"}), R"(does not expect "ring.json")"},
      {rendering({"--note", "60"}), "did you mean --notes?"},
      {rendering({"-seconds", "1"}), "did you mean --seconds?"},
      {rendering({"--notes", "C4,H4"}), R"("H4" is not a note)"},
      {rendering({"--input", ""}), "the value of --input is empty"},
      {rendering({"--notes", "60", "--midi-file", "a.mid"}), "not both"},
      {rendering({"--seconds", "1,5"}), "no comma"},
      {rendering({"--seconds", "nan"}), "--seconds takes a number"},
      {rendering({"--seconds", "-1"}), "from 0 to 86400"},
      {rendering({"--seconds", "1e9"}), "from 0 to 86400"},
      {rendering({"--rate", "44.1"}), "from 8000 to 384000"},
      {rendering({"--rate", "44100.5"}), "a whole number"},
      {rendering({"--rate", "44100", "--rate", "48000"}), "--rate is given more than once"},
      {rendering({"--channel", "0"}), "from 1 to 16"},
      {rendering({"--no-limiter=no"}), "takes no value"},
  };
  const auto files = fileCount();
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = run(arguments);
    CHECK_THAT(outcome.err, mentions(message));
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
  }
  CHECK(fileCount() == files);
}

TEST_CASE_METHOD(Studio, "Bad input exits with 1, names the place, and leaves the older output as it was") {
  write("out.wav", "older");
  write("typo.json", R"({"nodes": {"a": {"type": "sinw", "freq": 1}}, "out": "a"})");
  write("cut.mid", midiFileOf({"00 90 3C 64 60 3C 00"}).substr(0, 25));
  write("endless.mid", midiFileOf({"FF FF FF 7F 90 3C 64"}));
  SoundFile late = SoundFile::sines(8000, 1, 40000);
  late.samples.back() = std::numeric_limits<float>::infinity();
  late.write(folder() / "late.wav");

  const FailureCases cases{
      {{"typo.json"}, "typo.json:1:"},
      {{"none.json"}, "none.json"},
      {{"tone.json", "--set", "levl=1"}, "level"},
      {{"tone.json", "--midi-file", "cut.mid"}, "cut.mid: byte 25, track 1: "},
      {{"tone.json", "--midi-file", "endless.mid"}, "endless.mid: it lasts 388.4 hours"},
      {{"wire.json", "--input", "cut.mid"}, "cut.mid: not a sound file"},
      {{"wire.json", "--input", "late.wav"}, "late.wav: the sample at 5.000 s"},
  };
  const auto files = fileCount();
  for (auto [arguments, message] : cases) {
    arguments.insert(arguments.begin(), {"render", "-o", "out.wav"});
    const Outcome outcome = run(arguments);
    CHECK_THAT(outcome.err, mentions(message));
    CHECK(outcome.status == 1);
    CHECK(contentsOf(folder() / "out.wav") == "older");
    CHECK(fileCount() == files);
  }
  CHECK(render({"tone.json", "--midi-file", "endless.mid", "--seconds", "0.1"}).frames() == 4800);
}

TEST_CASE_METHOD(Studio, "A signal, even a repeated one, ends a render, leaving no partial file") {
  const int signal = GENERATE(SIGINT, SIGTERM);
  write("out.flac", "older");
  const auto files = fileCount();
  Process process(ringdownWith({"render", "drone.json", "--seconds", "80000", "-o", "out.flac"}), {folder()});
  REQUIRE(eventually([&] { return fileCount() > files; }));
  const auto start = std::chrono::steady_clock::now();
  for (int repeat = 0; repeat < 1000; ++repeat) process.signal(signal);
  CHECK(process.wait().status == 128 + signal);
  CHECK(contentsOf(folder() / "out.flac") == "older");
  // If the machine stalls, a repeat may come two seconds after the first, and rightly ends the program at once.
  if (std::chrono::steady_clock::now() - start < std::chrono::seconds(1)) CHECK(fileCount() == files);
}

TEST_CASE_METHOD(Studio, "An output that runs out of room is an error") {
  const auto files = fileCount();
  const Outcome render =
      runProgram({"sh", "-c", R"(ulimit -f 100; exec "$0" render tone.json -o out.wav)", RINGDOWN_PROGRAM}, {folder()});
  CHECK(render.status == 1);
  CHECK_THAT(render.err, mentions("out.wav: cannot write it"));
  CHECK(fileCount() == files);

  const Outcome help = runProgram({"sh", "-c", R"(exec "$0" --help >&-)", RINGDOWN_PROGRAM});
  CHECK(help.status == 1);
  CHECK_THAT(help.err, mentions("cannot write to standard output"));
}
