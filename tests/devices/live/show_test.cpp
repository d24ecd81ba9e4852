// A whole gig, judged from its recording.
#include "devices/live/gig.hpp"
#include "sound_file/sound_reader.hpp"

namespace ringdown::test {
namespace {

std::string gigShow(int ballad) {
  const std::string split = R"({"name": "Opener", "parts": [{"patch": "tone.json", "keyboard": "lower"},
                                                            {"patch": "tone.json", "keyboard": "upper", "transpose": 12}]})";
  return R"({"rig": {"keyboards": {"lower": {"port": "probe"}, "upper": {"port": "top"}},
                     "controls": {"next": {"cc": 80}, "volume": {"cc": 7}}},
             "songs": [)" +
         split + R"(, {"name": "Ballad", "parts": [{"patch": "tone.json", "transpose": )" + std::to_string(ballad) +
         "}]}]}";
}

/// The keys that a take holds one after another, each with its level in hundredths. Only those that last count.
std::vector<std::string> chordsIn(const std::filesystem::path& take, double& largestStep) {
  SoundReader reader(take);
  std::vector<float> left;
  for (std::array<float, 2> frame{}; reader.read(frame) == 1;) left.push_back(frame[0]);
  largestStep = std::max(largestStep, heardLargestStep(left));
  constexpr std::size_t window = 2400;
  std::vector<std::string> chords;
  std::string last;
  int repeats = 0;
  for (std::size_t at = 0; at + window <= left.size(); at += window) {
    std::string chord;
    for (const int hz : {220, 440, 880, 1760}) {
      const long level = std::lround(100 * heardLevel(std::span(left).subspan(at, window), hz, 48000));
      if (level > 0) chord += std::to_string(hz) + ":" + std::to_string(level) + " ";
    }
    repeats = chord == last ? repeats + 1 : 0;
    if (repeats == 2 && (chords.empty() || chords.back() != chord)) chords.push_back(chord);
    last = chord;
  }
  // Silence comes between steps only when the machine is slow.
  std::erase(chords, "");
  return chords;
}

void startShow(Gig& gig, const Scratch& files) {
  gig.launch({"env", "XDG_STATE_HOME=" + files.folder().string(), RINGDOWN_PROGRAM, "play", files / "show.json",
              "--resume", "--record", files / "take.wav"});
  gig.connect();
}

void playUntilKilled(const Scratch& files) {
  Gig gig;
  JackProbe& lower = *gig.probe;
  JackProbe upper(gig.server, "top");
  JackProbe foot(gig.server, "foot");
  const auto hold = [&] { lower.waitFrames(lower.framesIn(0.35)); };
  startShow(gig, files);
  for (JackProbe* keyboard : {&upper, &foot}) {
    keyboard->plugIn();
    keyboard->awaitKeyListener();
  }
  REQUIRE(gig.says("foot:keys"));

  lower.send({{0x90, 57, 100}});
  hold();
  upper.send({{0xB0, 64, 127}, {0x90, 69, 100}});
  hold();
  foot.send({{0xB0, 80, 127}, {0xB0, 80, 0}, {0xB0, 80, 127}, {0xB0, 80, 0}});
  lower.send({{0x90, 69, 100}});
  hold();
  upper.unplug();
  REQUIRE(gig.reaches(880, 0));
  hold();
  files.replace("show.json", gigShow(24));
  REQUIRE(gig.says("Reloaded the show"));
  lower.send({{0x80, 57, 0}, {0x80, 69, 0}, {0x90, 69, 100}});
  hold();
  foot.send({{0xB0, 7, 64}});
  hold();
  REQUIRE(eventually([&] {
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(files / "ringdown", absent)) {
      if (entry.path().extension() == ".knobs" && contentsOf(entry.path()).find("\"volume\": 0.5") != std::string::npos)
        return true;
    }
    return false;
  }));
  const auto recorded = std::filesystem::file_size(files / "take.wav");
  REQUIRE(
      eventually([&] { return std::filesystem::file_size(files / "take.wav") > recorded + 8 * lower.framesIn(0.5); }));
  gig.quit(SIGKILL);
  // As in a power cut. A synchronous JACK server may never get over a killed client.
  gig.server.signal(SIGKILL);
}

void playOneNoteOnResuming(const Scratch& files) {
  Gig gig;
  startShow(gig, files);
  gig.probe->send({{0x90, 57, 100}});
  gig.probe->waitFrames(gig.probe->framesIn(0.35));
  gig.probe->send({{0x80, 57, 0}});
  CHECK(gig.fallsSilent());
  CHECK(gig.quit() == 0);
}

}  // namespace

TEST_CASE("a gig goes through two keyboards, a foot switch, a pulled cable, an edit and a kill") {
  const Scratch files;
  files.write("tone.json", tonePatch());
  files.write("show.json", gigShow(0));
  playUntilKilled(files);
  playOneNoteOnResuming(files);

  using Chords = std::vector<std::string>;
  double largestStep = 0;
  CHECK(chordsIn(files / "take.wav", largestStep) ==
        Chords{"220:20 ", "220:20 880:20 ", "220:20 440:20 880:20 ", "220:20 440:20 ", "1760:20 ", "1760:5 "});
  CHECK(chordsIn(files / "take-2.wav", largestStep) == Chords{"880:5 "});
  CHECK(largestStep < 5.6 * stepOfA440);  // The three notes at the edit, all at their steepest.
}

}  // namespace ringdown::test
