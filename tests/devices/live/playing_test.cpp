#include <termios.h>

#include "devices/live/gig.hpp"
#include "sound_file/sound_reader.hpp"

namespace ringdown::test {
namespace {

std::vector<float> leftOfFile(const std::filesystem::path& path) {
  SoundReader reader(path);
  std::vector<float> left;
  for (std::array<float, 2> frame{}; reader.read(frame) == 1;) left.push_back(frame[0]);
  return left;
}

void trimSilence(std::vector<float>& samples) {
  const auto sounds = [](float sample) { return sample != 0; };
  samples.erase(std::find_if(samples.rbegin(), samples.rend(), sounds).base(), samples.end());
  samples.erase(samples.begin(), std::find_if(samples.begin(), samples.end(), sounds));
}

}  // namespace

TEST_CASE("a note from outside sounds at its pitch within two periods, and ends after its note-off") {
  Gig gig;
  gig.play({gig.tone});
  const std::uint64_t on = gig.probe->send({{0x90, 69, 100}});
  CHECK(heardPeak(gig.probe->tape(on - 256, 256)) == 0);
  CHECK(heardPeak(gig.probe->tape(on, 2 * 256)) > 0.1);
  const std::vector<float> held = gig.probe->tape(on + 2400, 9600);
  CHECK(1200 * std::log2(heardPitch(held, 48000) / 440) == Approx(0).margin(0.1));
  CHECK(heardLevel(held, 440, 48000) == Approx(0.2).margin(0.002));
  CHECK(held == gig.probe->tape(on + 2400, 9600, JackProbe::Side::right));
  const std::uint64_t off = gig.probe->send({{0x80, 69, 0}});
  CHECK(heardPeak(gig.probe->tape(off + 2400, 2400)) < 1e-5);

  CHECK(gig.probe->wired("ringdown:outport 1", "system:playback_2"));
  CHECK(gig.quit() == 0);
  CHECK(gig.program->out().empty());
  CHECK_THAT(gig.program->err(), mentions("Audio: system (jack), 48000 Hz, 256 frames") && mentions("probe:keys") &&
                                     !mentions("ALSA lib") && !mentions("RtApi") && !mentions("MidiIn") &&
                                     !mentions("\033") && !mentions("\r"));
}

TEST_CASE("a signal fades the sound out, and the recording holds what was heard") {
  Gig gig;
  const auto earlier = gig.files.write("take.wav", "an earlier take");
  gig.play({gig.tone, "--record", earlier});
  const std::uint64_t on = gig.probe->send({{0x90, 69, 100}});
  REQUIRE(gig.reaches(440, 0.2));
  CHECK(gig.quit(GENERATE(SIGINT, SIGTERM)) == 0);
  std::vector<float> heard = gig.probe->tape(on, gig.probe->frames() + 1024 - on);
  CHECK(heardLargestStep(heard) < 1.3 * stepOfA440);

  CHECK(contentsOf(earlier) == "an earlier take");
  std::vector<float> recorded = leftOfFile(gig.files / "take-2.wav");
  trimSilence(heard);
  trimSilence(recorded);
  CHECK((recorded == heard));
}

TEST_CASE("a killed program leaves a readable recording that is short by less than a second") {
  Gig gig;
  gig.play({gig.tone, "--record", gig.files / "take.wav"});
  const std::uint64_t on = gig.probe->send({{0x90, 69, 100}});
  gig.probe->waitUntil(on + 72000);
  const std::uint64_t played = gig.probe->frames() - on;
  gig.quit(SIGKILL);
  std::vector<float> recorded = leftOfFile(gig.files / "take.wav");
  trimSilence(recorded);
  CHECK(recorded.size() + 48000 > played);
  CHECK(heardPitch(recorded, 48000) == Approx(440).margin(0.1));
}

TEST_CASE("a full disk ends the recording with a warning, and not the sound") {
  Gig gig;
  gig.launch({"sh", "-c", R"(ulimit -f 100 && exec "$@")", "sh", RINGDOWN_PROGRAM, "play", gig.tone, "--record",
              gig.files / "take.wav"});
  gig.connect();
  REQUIRE(gig.says("playing goes on"));
  gig.probe->send({{0x90, 69, 100}});
  CHECK(gig.reaches(440, 0.2));
  CHECK(gig.quit() == 0);
  CHECK(occurrences(gig.program->err(), "playing goes on") == 1);
  CHECK(SoundReader(gig.files / "take.wav").sampleRate() == 48000);
}

TEST_CASE("every way of saving is heard under a held note, with no click and no gap") {
  Gig gig;
  const auto patchWith = [](const std::string& gain) {
    return R"({"modules": {"amp": "lib/amp.json"}, "tuning": {"scl": "scale.scl"},
               "voice": {"nodes": {"osc": {"type": "sine"}, "a": {"type": "amp", "in": "osc"},
                                   "env": {"type": "adsr", "attack": 0.01, "sustain": 1, "release": 0.01}},
                         "out": "a * env * )" +
           gain + "\"}}";
  };
  gig.files.write("lib/amp.json", R"({"inputs": {"in": 0}, "out": "in"})");
  gig.files.write("scale.scl", "octaves\n1\n2/1\n");
  const auto patch = gig.files.write("patch.json", patchWith("0.1"));
  gig.play({patch});
  constexpr double middleC = 261.6256;
  const std::uint64_t on = gig.probe->send({{0x90, 60, 100}});
  REQUIRE(gig.reaches(middleC, 0.1));

  std::filesystem::rename(gig.files.write(".patch.json.swp", patchWith("0.2")), patch);
  CHECK(gig.reaches(middleC, 0.2));

  gig.files.write("patch.json", patchWith("0.15").substr(0, 40));
  REQUIRE(gig.says("patch.json:1:"));
  CHECK(gig.reaches(middleC, 0.2));
  gig.files.write("patch.json", patchWith("0.15"));
  CHECK(gig.reaches(middleC, 0.15));

  gig.files.write("lib/amp.json", R"({"inputs": {"in": 0}, "out": "in / 3"})");
  CHECK(gig.reaches(middleC, 0.05));
  const std::vector<float> all =
      gig.probe->tape(on + 2400, std::min(gig.probe->frames() - on - 2400, JackProbe::tapeFrames / 2));
  CHECK(heardLargestStep(all) < 1.1 * stepOfA440 * middleC / 440);
  CHECK(heardPitch(all, 48000) == Approx(middleC).margin(0.01));

  REQUIRE(gig.says("Reloaded", 3));
  gig.files.write("scale.scl", "fifths\n1\n3/2\n");
  REQUIRE(gig.says("Reloaded", 4));
  gig.probe->send({{0x80, 60, 0}, {0x90, 61, 100}});
  CHECK(gig.reaches(1.5 * middleC, 0.05));
  CHECK(gig.reaches(middleC, 0));
}

TEST_CASE("saving a patch unchanged leaves the output bit for bit the same") {
  Gig gig;
  const std::string text = R"({"nodes": {"n": {"type": "noise"}, "f": {"type": "lowpass", "in": "n", "freq": 900}},
                               "out": "0.1 * f"})";
  const auto patch = gig.files.write("noise.json", text);
  gig.launch(ringdownWith({"play", patch, "--record", gig.files / "live.wav"}));
  gig.files.replace("noise.json", text + "\n// a remark\n");
  REQUIRE(gig.says("sounds the same"));
  const std::size_t frames = gig.probe->frames() + 9600;  // The probe started first, so this is past the save.
  REQUIRE(eventually([&] { return std::filesystem::file_size(gig.files / "live.wav") > 2 * sizeof(float) * frames; }));
  REQUIRE(gig.quit() == 0);

  const std::string seconds = std::to_string(frames / 48000 + 1);
  REQUIRE(runRingdown({"render", patch, "--seconds", seconds, "-o", gig.files / "offline.wav"}).status == 0);
  const std::vector<float> live = leftOfFile(gig.files / "live.wav");
  const std::vector<float> offline = leftOfFile(gig.files / "offline.wav");

  REQUIRE(live.size() >= frames);
  CHECK(std::equal(live.begin(), live.begin() + static_cast<std::ptrdiff_t>(frames), offline.begin()));
}

TEST_CASE("a program change moves new notes to the next patch of a folder, while the held one sounds on") {
  Gig gig;
  gig.files.write("upper.json", tonePatch("upper", "3"));
  gig.play({gig.files.folder()});
  gig.probe->send({{0x90, 69, 100}, {0xC0, 1}, {0x90, 57, 100}});
  CHECK(gig.reaches(660, 0.2));
  CHECK(gig.reaches(440, 0.2));
  CHECK(gig.says("Playing upper (2 of 2)"));
  gig.probe->send({{0x80, 69, 0}, {0x80, 57, 0}});
  CHECK(gig.fallsSilent());
}

TEST_CASE("--midi-file plays by itself, and --seconds ends the program after that much sound") {
  Gig gig;
  using namespace std::string_literals;
  const auto song =
      gig.files.write("song.mid", "MThd\0\0\0\6\0\0\0\1\0\140MTrk\0\0\0\14\0\220\105\144\140\200\105\0\0\377\57\0"s);
  gig.launch(
      ringdownWith({"play", gig.tone, "--midi-file", song, "--seconds", "0.8", "--record", gig.files / "t.wav"}));
  CHECK(gig.program->wait().status == 0);
  const std::vector<float> take = leftOfFile(gig.files / "t.wav");
  REQUIRE(take.size() >= 38400);
  CHECK(heardLevel(std::span(take).subspan(2400, 19200), 440, 48000) == Approx(0.2).margin(0.002));
  CHECK(heardPeak(std::span(take).subspan(26400)) < 1e-5);
}

TEST_CASE("left and right stay apart through JACK, in and out") {
  Gig gig;
  gig.play({gig.files.write("swap.json", R"({"out": ["input.right", "0.5 * input.left"]})"), "--input", "default"});
  CHECK(gig.probe->wired("system:capture_2", "ringdown:inport 1"));
  gig.probe->wire("probe:tone", "ringdown:inport 1");
  CHECK(gig.reaches(JackProbe::toneHz, JackProbe::toneLevel));
  CHECK(heardPeak(gig.probe->hear(0.1, JackProbe::Side::right)) == 0);
}

TEST_CASE("a mono device gets the mean of both sides, and a mono input is heard on both") {
  Gig gig({.playbackChannels = 1, .captureChannels = 1});
  gig.launch(ringdownWith(
      {"play", gig.files.write("fx.json", R"({"out": ["input.left", "0.2 * input.right"]})"), "--input", "system"}));
  gig.probe->wire("ringdown:outport 0", "probe:left");
  gig.probe->wire("probe:tone", "ringdown:inport 0");
  CHECK(gig.reaches(JackProbe::toneHz, 0.6 * JackProbe::toneLevel));
}

TEST_CASE("a device of many channels is played on its first two, at its own rate, by each of two programs") {
  Gig gig({.sampleRate = 44100, .playbackChannels = 8});
  gig.play({gig.tone});
  Process second(tiedToThisProcess(ringdownWith({"play", gig.tone})), gig.server.launch());
  REQUIRE(waitForLine(second, "ringdown-2-midi:in"));
  CHECK(gig.probe->wired("ringdown-2:outport 1", "system:playback_2"));
  CHECK(jack_port_connected(jack_port_by_name(gig.probe->client(), "system:playback_3")) == 0);
  CHECK_THAT(gig.program->err(), mentions("44100 Hz"));
  second.signal(SIGTERM);
  CHECK(second.wait().status == 0);
}

TEST_CASE("a device that is not there is an error that lists those that are") {
  Gig gig;
  gig.probe->plugIn();
  const auto run = [&](const std::vector<std::string>& arguments) {
    return runRingdown(arguments, gig.server.launch());
  };
  const Outcome missing = run({"play", gig.tone, "--output", "Scarlett", "--record", gig.files / "take.wav"});
  CHECK(missing.status == 1);
  CHECK_THAT(missing.err, mentions("\"Scarlett\"") && mentions("system (jack)"));
  CHECK_FALSE(std::filesystem::exists(gig.files / "take.wav"));
  CHECK_THAT(run({"play", gig.tone, "--input", "Mic"}).err, mentions("\"Mic\"") && mentions("system (jack)"));
  CHECK_THAT(run({"play", gig.tone, "--rate", "44100"}).err, mentions("JACK runs at 48000 Hz"));
  CHECK_THAT(run({"play", gig.tone, "--api", "jak"}).err, mentions("the choices are jack"));

  const Outcome devices = run({"devices"});
  CHECK_THAT(devices.out, mentions("\"system\": 2 out (default), 2 in (default), 48000 Hz") && mentions("probe:keys"));
  CHECK(devices.err.empty());

  gig.probe.reset();
  gig.server.stop(SIGTERM);
  const Outcome none = run({"play", gig.tone});
  CHECK(none.status == 1);
  CHECK(occurrences(none.err, "\n") == 1);
  CHECK_THAT(none.err, mentions("No audio output"));
}

TEST_CASE("with no patch, the factory instruments are the set list") {
  Gig gig;
  std::ofstream(gig.server.launch().folder / "bass") << "A stray file of the same name as one of them.";
  gig.play({});
  CHECK_THAT(gig.program->err(), mentions("(1 of "));
  gig.probe->send({{0xC0, 12}, {0x90, 60, 100}});
  CHECK(gig.says("(13 of "));
}

TEST_CASE("the demo plays on a device, and without one writes a file that harms no other") {
  Gig gig;
  gig.launch(ringdownWith({"demo"}));
  gig.connect();
  CHECK(eventually([&] { return heardPeak(gig.probe->hear(0.1)) > 0.01; }));
  CHECK(gig.quit() == 0);

  gig.probe.reset();
  gig.server.stop(SIGTERM);
  Launch launch = gig.server.launch();
  launch.folder = gig.files.folder();
  const Outcome first = runRingdown({"demo", "--seconds", "2"}, launch);
  CHECK(first.status == 0);
  CHECK_THAT(first.err, mentions("No audio output") && mentions("demo.wav"));
  CHECK(runRingdown({"demo", "--seconds", "1"}, launch).status == 0);
  CHECK(leftOfFile(gig.files / "demo.wav").size() == 96000);
  CHECK(heardPeak(leftOfFile(gig.files / "demo-2.wav")) > 0.01);
}

TEST_CASE("a terminal plays notes and shows a status line, and is restored however the program ends") {
  Gig gig;
  const int screen = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
  REQUIRE((screen >= 0 && grantpt(screen) == 0 && unlockpt(screen) == 0));
  const std::string device = ptsname(screen);
  const int terminal = open(device.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
  const auto modes = [&] {
    termios settings{};
    tcgetattr(terminal, &settings);
    return std::pair(settings.c_lflag, settings.c_iflag);
  };
  std::string shown;
  const auto shows = [&](const std::string& text) {
    return eventually([&] {
      for (char next = 0; read(screen, &next, 1) == 1;) shown += next;
      return shown.find(text) != std::string::npos;
    });
  };
  const auto before = modes();
  Launch launch = gig.server.launch();
  launch.environment["TERM"] = "xterm";
  gig.program.emplace(std::vector<std::string>{"sh", "-c", R"(ulimit -c 0; exec "$@" <"$0" 2>"$0")", device,
                                               RINGDOWN_PROGRAM, "play", gig.tone},
                      launch);
  REQUIRE(shows("xruns"));
  CHECK((modes().first & (ECHO | ICANON)) == 0);
  gig.probe->listenTo();
  REQUIRE(write(screen, "\th", 2) == 2);
  CHECK(gig.reaches(440, 0.2));
  CHECK(shows("voices 1"));

  const int signal = GENERATE(SIGINT, SIGQUIT);
  CHECK(gig.quit(signal) == (signal == SIGINT ? 0 : 128 + signal));
  CHECK(modes() == before);
  close(terminal);
  close(screen);
}

}  // namespace ringdown::test
